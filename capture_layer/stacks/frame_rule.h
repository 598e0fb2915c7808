// Reads from a loaded module's .eh_frame how to get from a frame to its caller, on x86-64.
//
// The compiler's own unwinder does this anew for every frame, and takes a global lock for each once a JIT has
// registered code with it. It also crashes at the frame where Wine changes stacks. A rule that is a value can be kept.
#pragma once

#include <cstdint>

namespace reprise::layer {

// The registers that it takes to go on unwinding.
struct Registers {
  // Asking for `__builtin_frame_address(0)` gives a function a frame pointer, whatever the compiler's options.
  static Registers of_caller(const void* frame_address) {
    const auto* frame = static_cast<const uintptr_t*>(frame_address);
    return {.pc = frame[1], .sp = reinterpret_cast<uintptr_t>(frame + 2), .bp = frame[0]};
  }

  uintptr_t pc;
  uintptr_t sp;
  uintptr_t bp;
};

// The CFA (canonical frame address) is the caller's stack pointer. The return address is just below it.
struct FrameRule {
  enum class Cfa : uint8_t {
    kUnknown,  // the outermost frame, a signal's, or code without tables: the stack ends here
    kFromSp,
    kFromBp,
    kStoredAtBp,  // GCC's frames that are both realigned and of variable size
  };
  enum class Bp : uint8_t { kUnchanged, kStoredAtCfa, kStoredAtBp };

  // `header` is the module's .eh_frame_hdr, or null.
  static FrameRule find(const void* header, uintptr_t address);

  // Makes `registers` those of the caller. Returns false at the end of the stack.
  bool unwind(Registers& registers) const;

  Cfa cfa = Cfa::kUnknown;
  Bp bp = Bp::kUnchanged;
  int32_t cfa_offset = 0;
  int32_t bp_offset = 0;
};

}  // namespace reprise::layer
