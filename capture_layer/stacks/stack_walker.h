#pragma once

#include <bitset>
#include <map>

#include "capture_layer/stacks/loaded_module.h"
#include "capture_layer/stacks/other_layers.h"
#include "capture_layer/stacks/stack_table.h"

namespace reprise::layer {

// Takes one thread's call stacks. A stack that the thread has had before costs no lock and no allocation.
class StackWalker {
 public:
  // Without `wants_frames`, a stack says only which layer made the call.
  StackWalker(StackTable& table, format::LaneWriter& lane, bool wants_frames);

  // The number of the program's present stack, or 0 for a kind of call that gets none. It may take the dynamic
  // linker's lock, so the caller must not hold the recorder's.
  uint32_t take(format::RecordId call, const OtherLayer* origin);

 private:
  struct Module {
    LoadedModule loaded;
    uint32_t number = 0;  // until it is in a stack
  };

  void walk();
  Module* find_module(uintptr_t address);

  StackTable& table_;
  format::LaneWriter& lane_;
  bool wants_frames_;
  std::bitset<format::kRecordIdCount> is_wanted_;
  std::map<const void*, Module> modules_;  // by where they start
  StackNumbers stacks_;                    // of the program's own calls
  std::vector<Frame> frames_;
};

}  // namespace reprise::layer
