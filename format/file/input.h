#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "format/codec/wire_buffer.h"
#include "format/file/descriptor.h"

namespace reprise::format {

// A file of zstd frames, open for reading from any thread. A frame that is damaged throws Malformed.
class Input {
 public:
  explicit Input(const std::filesystem::path& path);

  // Fit to print.
  const std::string& name() const { return name_; }
  uint64_t size() const { return size_; }

  // Fewer bytes than asked for only at the end of the file.
  WireBuffer read(uint64_t offset, uint64_t size) const;

  // The size of the frame that starts at `offset`, or nothing if the file ends inside it.
  std::optional<uint32_t> measure_frame(uint64_t offset) const;
  WireBuffer decompress_frame(uint64_t offset, uint32_t size) const;

 private:
  std::string name_;
  Descriptor file_;
  uint64_t size_ = 0;
};

}  // namespace reprise::format
