// Graphics queue: copies the picture to mapped memory for the host.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "tests/demo/gpu/buffer.h"
#include "tests/demo/gpu/commands.h"
#include "tests/demo/gpu/image.h"
#include "tests/demo/passes/frame.h"

namespace reprise::demo {

class ReadbackPass {
 public:
  ReadbackPass(const Device& device, const Image& picture);

  void record(Commands& commands, const Frame& frame) const;

  // Packed RGBA rows, top first. Call it after the slot's fence; they last until the slot's next submit.
  std::span<const std::byte> read(uint32_t slot) const;

 private:
  const Image& picture_;
  std::vector<Buffer> buffers_;
};

}  // namespace reprise::demo
