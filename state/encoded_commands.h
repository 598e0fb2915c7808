// Recorded commands that are decoded only if they come to matter. They hold ids, and so are resolved at each
// execution, when the descriptors and the objects that they name are as the device finds them.
#pragma once

#include "format/codec/decoder.h"
#include "format/codec/wire_buffer.h"

namespace reprise::state {

// Decodes one record at a time. Each lasts until the next.
class ScratchDecoder {
 public:
  format::Record decode(const format::RecordType& type, format::Bytes encoded) {
    arena_.reset();
    return decoder_.decode(type, encoded);
  }
  format::Arena& arena() { return arena_; }

 private:
  format::Arena arena_;
  format::Decoder decoder_{arena_, format::Purpose::kInspect};
};

class EncodedCommands {
 public:
  void add(const format::RecordType& command, format::Bytes encoded) {
    entries_.push_back({command.id, static_cast<uint32_t>(encoded.size())});
    bytes_.append(encoded);
  }

  void clear() {
    entries_.clear();
    bytes_.clear();
  }

  // Null if there is none.
  const format::RecordType* last() const {
    return entries_.empty() ? nullptr : &format::record_type(entries_.back().command);
  }

  // Calls `visit(const RecordType&, Bytes)`.
  template <class Visit>
  void for_each(Visit visit) const {
    format::Bytes rest = bytes_.bytes();
    for (const auto& [command, size] : entries_) {
      visit(format::record_type(command), rest.first(size));
      rest = rest.subspan(size);
    }
  }

 private:
  struct Entry {
    format::RecordId command;
    uint32_t size;
  };

  std::vector<Entry> entries_;
  format::WireBuffer bytes_;
};

}  // namespace reprise::state
