#pragma once

#include <algorithm>
#include <atomic>
#include <vector>

#include "executor/shader/access_log.h"
#include "executor/shader/resources.h"

namespace reprise::executor {

// The device addresses of one buffer.
struct AddressRange {
  uint64_t first = 0;
  uint32_t size = 0;
  std::byte* data = nullptr;
};

// Sorted by their first addresses. `reach` is how far each, or any before it, goes, since aliased buffers may overlap.
struct AddressRanges {
  std::vector<AddressRange> ranges;
  std::vector<uint64_t> reach;
};

// What generated code needs of the thread that runs it. Compiled code is kept on disk, so it holds no address of ours,
// and calls the driver only through these pointers.
struct Runtime {
  static constexpr int kRoutineBits = 8;
  // A key's entry is the top bits of its product with this.
  static constexpr uint64_t kRoutineHash = 0x9e3779b97f4a7c15;

  struct KnownRoutine {
    uint64_t key = UINT64_MAX;
    TexelRoutine* routine = nullptr;
  };

  Runtime(Routines& routines, std::atomic<bool>& is_lost);

  // Aligned to 64. It lasts until more is asked for.
  std::byte* shared_memory(size_t bytes);

  KnownRoutine known_routines[1 << kRoutineBits];
  void (*learn_routine)(Runtime* self, uint64_t key, KnownRoutine* entry);
  // Never null. The range is empty if no buffer holds the address.
  const AddressRange* (*find_address)(Runtime* self, uint64_t address);
  // For a subgroup that waits at barriers. Subgroup 0 must ask first.
  std::byte* (*allocate_frame)(Runtime* self, uint32_t subgroup, uint32_t subgroups, uint32_t bytes);
  // Loops end when it is set.
  std::atomic<bool>* is_lost;
  const Descriptor* no_descriptor = &kNoDescriptor;

  // For shaders that are watched. The first takes the offsets in `noted_offsets`.
  static constexpr uint32_t kNotedSlots = 256;
  void (*note_bytes)(Runtime* self, uint64_t site, uint64_t which, uint32_t size, uint32_t bytes, uint32_t mask);
  void (*note_texture)(Runtime* self, uint64_t site, uint64_t element, const Texture* texture,
                       TexelArguments* arguments);
  uint32_t noted_offsets[kLanes];
  uint64_t last_noted[kNotedSlots] = {};
  uint32_t first_pixel = UINT32_MAX;  // y and x, in 16 bits each
  bool has_logged_fragments = false;  // more of them would add nothing to the log
  void forget_noted() {
    has_logged_fragments = false;
    std::fill_n(last_noted, kNotedSlots, 0);
    first_pixel = UINT32_MAX;
  }
  AccessLog log;

  Routines* routines;
  const AddressRanges* addresses = nullptr;
  struct alignas(64) Line {
    std::byte bytes[64];
  };
  std::vector<Line> shared;
  std::vector<Line> frames;
};

}  // namespace reprise::executor
