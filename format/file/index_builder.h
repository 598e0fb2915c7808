#pragma once

#include <map>
#include <string>
#include <vector>

#include "format/codec/wire_buffer.h"
#include "format/records.h"

namespace reprise::format {

// Builds the index: while writing, and again from a scan when a file has none.
class IndexBuilder {
 public:
  // Returns false if this says nothing new.
  bool add(const Requirement& requirement);

  // The size-prefixed FlatBuffer.
  WireBuffer finish(std::span<const ChunkEntry> chunks, uint64_t calls, uint64_t frames) const;

 private:
  struct Details {
    int64_t number;
    bool needed;
    std::string providers;
  };

  std::map<std::pair<RequirementKind, std::string>, Details> requirements_;
};

}  // namespace reprise::format
