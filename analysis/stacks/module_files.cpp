#include "analysis/stacks/module_files.h"

#include <cxxabi.h>
#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>

#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kDebugFolder = "/usr/lib/debug";

std::string demangled(const char* name) {
  if (!std::string_view(name).starts_with("_Z")) return name;

  const std::unique_ptr<char, void (*)(void*)> text(abi::__cxa_demangle(name, nullptr, nullptr, nullptr), std::free);
  return text ? text.get() : name;
}

// Where GDB looks: "Debugging Information in Separate Files" in its manual.
std::vector<std::string> split_candidates(const fs::path& path, const BuildId& build_id, const std::string& link) {
  const std::string digits = fmt::format("{:02x}", fmt::join(build_id, ""));
  std::vector<std::string> candidates = {
      fmt::format("{}/.build-id/{}/{}.debug", kDebugFolder, digits.substr(0, 2), digits.substr(2))};
  if (link.empty()) return candidates;

  const fs::path folder = path.parent_path();
  candidates.push_back(folder / link);
  candidates.push_back(folder / ".debug" / link);
  candidates.push_back(kDebugFolder / folder.relative_path() / link);
  return candidates;
}

}  // namespace

ModuleFiles::ModuleFiles(std::string path, const BuildId& build_id) : path_(std::move(path)) {
  const std::string name = format::printable(path_);
  if (build_id.empty()) {
    problem_ = fmt::format("'{}' has no build id to know it by; link it with -Wl,--build-id and record again", name);
    return;
  }

  code_ = ElfFile::open(path_);
  const bool is_rebuilt = code_ && code_->build_id() != build_id;
  if (is_rebuilt) code_.reset();

  find_debug_info(build_id);
  if (debug_info_) return;

  if (code_) {
    problem_ = fmt::format("'{}' has no line information; build it with -g, or install its debug symbols", name);
  } else if (is_rebuilt) {
    problem_ = fmt::format("'{}' has been rebuilt since the recording; put the old build back, or record again", name);
  } else {
    problem_ = fmt::format("'{}' is missing or is no readable ELF file; put the recorded build there", name);
  }
}

void ModuleFiles::find_debug_info(const BuildId& build_id) {
  const auto use = [&](const ElfFile& file) {
    if (!debug_info_.emplace(file).has_lines()) debug_info_.reset();
    return debug_info_.has_value();
  };
  if (code_ && use(*code_)) return;

  for (const std::string& candidate : split_candidates(path_, build_id, code_ ? code_->debug_link() : "")) {
    split_ = ElfFile::open(candidate);
    if (split_ && split_->build_id() == build_id && use(*split_)) return;
  }
  split_.reset();
}

std::string ModuleFiles::symbol_at(uint64_t offset) const {
  const char* name = split_ ? split_->symbol_at(offset) : nullptr;
  if (!name && code_) name = code_->symbol_at(offset);
  return name ? demangled(name) : "";
}

const std::vector<SourceFrame>& ModuleFiles::frames_at(uint64_t offset) {
  std::vector<SourceFrame>& frames = frames_[offset];
  if (!frames.empty()) return frames;

  std::vector<DebugInfo::Place> places;
  if (debug_info_) places = debug_info_->places_at(offset);
  if (places.empty()) places.emplace_back();

  for (const DebugInfo::Place& place : places) {
    // GCC gives a function that is private to its file no linkage name, but the symbol table has it in full.
    std::string function = place.linkage_name ? demangled(place.linkage_name) : "";
    if (function.empty() && &place == &places.back()) function = symbol_at(offset);
    if (function.empty()) function = format::or_empty(place.name);
    frames.push_back({path_, offset, function, place.file, place.line});
  }
  return frames;
}

}  // namespace reprise::analysis
