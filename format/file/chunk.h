#pragma once

#include "format/api/tables.h"
#include "format/codec/arena.h"
#include "format/codec/wire_view.h"

namespace reprise::format {

// One decompressed chunk. Its functions throw Malformed.
class Chunk {
 public:
  // Reads only the root table, which is all that a newer format version is sure to share.
  explicit Chunk(WireBuffer bytes);

  uint32_t format_version() const;
  ChunkKind kind() const;
  size_t size() const { return bytes_.size(); }
  const WireView& wire() const { return wire_; }

  // Its arrays are present and consistent with each other.
  const Sequence& read_sequence(Arena& arena) const;

  // All records of one kind.
  WireView::Vector column(const RecordType& type) const;

  // Where to decode one of them.
  size_t position_in(const WireView::Vector& column, const RecordType& type, uint32_t index) const {
    if (index >= column.length) throw Malformed("its order names more {} records than it has", type.name());
    if (type.structure->form == Form::kTable) return wire_.follow(column.position + index * sizeof(uint32_t));
    return column.position + size_t{index} * type.structure->wire_size;
  }

  Bytes payload(const PayloadPlace& place) const;

 private:
  WireBuffer bytes_;
  WireView wire_;
  WireView::Table root_;
};

}  // namespace reprise::format
