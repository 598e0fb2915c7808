#include "analysis/stacks/call_stacks.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "analysis/stacks/module_files.h"
#include "format/codec/record.h"
#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

struct Module {
  ModuleFiles& files() {
    if (!opened) opened = std::make_unique<ModuleFiles>(path, build_id);
    return *opened;
  }

  std::string path;
  BuildId build_id;
  std::unique_ptr<ModuleFiles> opened;
};

bool is_language_runtime(std::string_view path) {
  constexpr std::string_view kNames[] = {"libc.so", "libstdc++.so", "libc++.so", "libgcc_s.so", "ld-linux"};
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return std::any_of(std::begin(kNames), std::end(kNames),
                     [&](std::string_view known) { return name.starts_with(known); });
}

}  // namespace

// The numbers come from the capture, so none is an index.
struct CallStacks::Tables {
  void note_event(const format::Record& record);

  std::map<uint32_t, Module> modules;
  std::unordered_map<StackId, std::vector<format::StackFrame>> stacks;
  std::unordered_map<StackId, std::string> layers;
  std::unordered_map<uint32_t, StackId> next_stacks;  // by thread
};

void CallStacks::Tables::note_event(const format::Record& record) {
  if (const auto* caller = record.get_if<format::Caller>()) {
    const StackId stack{caller->stack};
    next_stacks[record.thread] = stacks.contains(stack) ? stack : StackId::kNone;
  } else if (const auto* stack = record.get_if<format::CallStack>(); stack && stack->stack != 0) {
    const auto frames = elements(stack->frames, stack->frame_count);
    stacks.try_emplace(StackId{stack->stack}, frames.begin(), frames.end());
    if (stack->layer) layers.try_emplace(StackId{stack->stack}, stack->layer);
  } else if (const auto* module = record.get_if<format::CodeModule>(); module && module->module != 0) {
    const auto id = elements(module->build_id, module->build_id_size);
    modules.try_emplace(module->module, Module{std::string(format::or_empty(module->path)), {id.begin(), id.end()}});
  }
}

CallStacks::CallStacks() : tables_(std::make_unique<Tables>()) {}
CallStacks::CallStacks(CallStacks&&) noexcept = default;
CallStacks& CallStacks::operator=(CallStacks&&) noexcept = default;
CallStacks::~CallStacks() = default;

StackId CallStacks::note(const format::Record& record) {
  if (!record.type->is_call()) {
    tables_->note_event(record);
    return StackId::kNone;
  }
  if (tables_->next_stacks.empty()) return StackId::kNone;
  return std::exchange(tables_->next_stacks[record.thread], StackId::kNone);
}

std::vector<SourceFrame> CallStacks::resolve(StackId stack) const {
  const auto found = tables_->stacks.find(stack);
  if (found == tables_->stacks.end()) return {};

  std::vector<SourceFrame> resolved;
  for (const format::StackFrame& frame : found->second) {
    const auto module = tables_->modules.find(frame.module);
    if (module == tables_->modules.end()) {
      resolved.push_back({.offset = frame.offset});
      continue;
    }
    // Where the program has no lines, one of the C library's would pass for the place of the call.
    if (is_language_runtime(module->second.path)) {
      resolved.push_back({module->second.path, frame.offset});
      continue;
    }
    const std::vector<SourceFrame>& frames = module->second.files().frames_at(frame.offset);
    resolved.insert(resolved.end(), frames.begin(), frames.end());
  }
  return resolved;
}

std::string CallStacks::layer_of(StackId stack) const {
  const auto found = tables_->layers.find(stack);
  return found == tables_->layers.end() ? std::string() : found->second;
}

std::vector<std::string> CallStacks::problems() const {
  std::vector<std::string> problems;
  for (auto& [number, module] : tables_->modules) {
    if (is_language_runtime(module.path)) continue;

    const std::string& problem = module.files().problem();
    const bool is_said = std::find(problems.begin(), problems.end(), problem) != problems.end();
    if (!problem.empty() && !is_said) problems.push_back(problem);
  }
  return problems;
}

}  // namespace reprise::analysis
