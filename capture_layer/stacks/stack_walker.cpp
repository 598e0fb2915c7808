#include "capture_layer/stacks/stack_walker.h"

namespace reprise::layer {
namespace {

using format::RecordId;
using format::RecordType;

constexpr size_t kMostFrames = 64;

// All but the calls that only ask, name or set state. Those are most of a game's calls, and no finding is about them.
bool gets_stack(const RecordType& type) {
  using enum format::CommandKind;
  return !type.is(kQuery, kAnnotate, kBindPipeline, kBindDescriptors, kBindVertices, kBindFeedback, kBindImage,
                  kSetState, kBeginLabel, kEndLabel, kInsertLabel);
}

}  // namespace

StackWalker::StackWalker(StackTable& table, format::LaneWriter& lane, bool wants_frames)
    : table_(table), lane_(lane), wants_frames_(wants_frames) {
  for (const RecordType& type : format::kRecordTypes) {
    if (type.structure && type.is_call()) is_wanted_[static_cast<size_t>(type.id)] = gets_stack(type);
  }
}

uint32_t StackWalker::take(RecordId call, const OtherLayer* origin) {
  if (!is_wanted_[static_cast<size_t>(call)]) return 0;

  if (wants_frames_) walk();
  if (origin) return table_.number_stack(frames_, origin->library, lane_);
  if (frames_.empty()) return 0;

  const auto [entry, is_new] = stacks_.try_emplace(frames_);
  if (is_new) entry->second = table_.number_stack(frames_, {}, lane_);
  return entry->second;
}

[[gnu::noinline]] void StackWalker::walk() {
  Registers registers = Registers::of_caller(__builtin_frame_address(0));

  frames_.clear();
  Module* module = nullptr;
  while (frames_.size() < kMostFrames) {
    // A return address may be in the next line, or even the next function.
    const uintptr_t address = registers.pc - 1;
    if (!module || !module->loaded.holds(address)) module = find_module(address);
    if (!module) return frames_.push_back({address, 0});

    LoadedModule& loaded = module->loaded;
    if (!loaded.is_vulkan()) {
      if (module->number == 0) module->number = table_.number_module(loaded.path(), loaded.build_id(), lane_);
      frames_.push_back({loaded.offset_of(address), module->number});
    }
    if (!loaded.rule_at(address).unwind(registers)) return;
  }
}

// _dl_find_object takes no lock. A module that is on this thread's stack cannot be unloaded meanwhile.
StackWalker::Module* StackWalker::find_module(uintptr_t address) {
  dl_find_object place;
  if (_dl_find_object(reinterpret_cast<void*>(address), &place) != 0) return nullptr;

  const auto known = modules_.find(place.dlfo_map_start);
  if (known != modules_.end() && known->second.loaded.is_at(place)) return &known->second;
  return &modules_.insert_or_assign(place.dlfo_map_start, Module{LoadedModule(place, address)}).first->second;
}

}  // namespace reprise::layer
