#pragma once

#include <memory>

#include "format/file/chunk.h"
#include "format/file/input.h"

namespace reprise::format {

// A capture file, open for reading from any thread. A RecordStream reads its records.
class Capture {
 public:
  // Throws Error for a file that is missing, foreign, damaged or too new. One that is cut opens up to its last chunk.
  explicit Capture(const std::filesystem::path& path);

  // Fit to print.
  const std::string& name() const { return input_.name(); }
  uint64_t size() const { return input_.size(); }
  uint32_t format_version() const { return first_chunk_->format_version(); }
  // Whether the recorder finished it.
  bool is_complete() const { return is_complete_; }
  // What to tell the user of one that is not.
  std::string incomplete_text() const;

  const Header& header() const { return *header_; }
  uint64_t calls() const { return index_->calls; }
  // How many it holds. Those of a partial capture keep their numbers.
  uint64_t frames() const { return index_->frames; }
  uint64_t first_frame() const { return std::max<uint64_t>(header_->first_frame, 1); }
  uint64_t last_frame() const { return first_frame() + frames() - 1; }
  // "3 frames", or "3 frames (10-12)".
  std::string frames_text() const;
  // Whether it starts with a snapshot, whose records are in frame 0.
  bool is_partial() const { return header_->first_frame != 0; }
  // Whether a chunk that ends in frame `from` may be followed by one that starts in `to`, without a frame's end.
  bool ends_snapshot(uint64_t from, uint64_t to) const { return from == 0 && to == first_frame(); }
  std::span<const ChunkEntry> chunks() const { return elements(index_->chunks, index_->chunk_count); }
  std::span<const Requirement> requirements() const {
    return elements(index_->requirements, index_->requirement_count);
  }

  std::shared_ptr<const Chunk> load(const ChunkEntry& entry) const;

  // The message for a fault in the chunk that starts at `offset`.
  Error damaged(uint64_t offset, const Malformed& fault) const;

 private:
  void read_header();
  bool read_index();
  void scan();
  void decode_index(WireBuffer bytes);
  void check_index() const;
  void refuse_unknown() const;

  Input input_;
  Arena arena_;
  std::shared_ptr<const Chunk> first_chunk_;
  const Header* header_ = nullptr;
  WireBuffer index_bytes_;
  const Index* index_ = nullptr;
  bool is_complete_ = false;
};

// For an output that is not itself a capture, so that none takes the place of an input. Throws Error.
void refuse_to_replace_capture(const std::filesystem::path& output);

}  // namespace reprise::format
