#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <vector>

#include "executor/texture/surface.h"

namespace reprise::executor {

// Decodes some rows of one slice of blocks.
void decode_rows(VkFormat format, const Surface& blocks, const Surface& texels, uint32_t slice, uint32_t first_row,
                 uint32_t rows);

// Decodes each level of a compressed image when it is first read. Most of a game's texels never are, and their memory
// is then not touched. From then on, whoever writes blocks of that level decodes them too. For any thread.
class LazyDecoder {
 public:
  struct Level {
    Surface blocks;
    Surface texels;
  };

  // `decoded` has a bit for each level. It is in the image's memory, so that aliases agree on it, and any value that it
  // starts with is right.
  LazyDecoder(VkFormat format, std::vector<Level> levels, uint32_t& decoded)
      : format_(format), levels_(std::move(levels)), decoded_(decoded) {}

  // Makes the routines that sample a view ask for its levels.
  void attach(Texture& texture, uint32_t first_level);
  // Blocks until the level is decoded. All the threads that wait share the work.
  void require(uint32_t level);
  // To be asked after writing blocks. Blocks while a level is being decoded.
  bool is_decoded(uint32_t level);

 private:
  struct Job {
    uint32_t level;
    uint32_t taken = 0;  // of its bands
    uint32_t done = 0;
  };

  bool has(uint32_t level) const { return (decoded_ >> level & 1) != 0; }

  const VkFormat format_;
  const std::vector<Level> levels_;
  uint32_t& decoded_;
  std::mutex mutex_;
  std::condition_variable job_ended_;
  std::optional<Job> job_;
};

}  // namespace reprise::executor
