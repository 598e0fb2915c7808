#pragma once

#include <vector>

#include "format/codec/arena.h"
#include "format/codec/record.h"
#include "format/codec/wire_view.h"

namespace reprise::format {

enum class Purpose {
  kInspect,  // every value as it was recorded; strided arrays are packed all the same
  kCall,     // fit to pass to a driver: addresses in the recorded process are null, and strides match the arrays
};

// Turns FlatBuffers bytes into C structures, and throws Malformed when they break a rule. What it returns lives in the
// arena and may point into the bytes. Each array that is present is as long as its count says.
class Decoder {
 public:
  Decoder(Arena& arena, Purpose purpose) : arena_(arena), purpose_(purpose) {}

  // `position` is that of the struct or the table.
  Record decode(const RecordType& type, const WireView& wire, size_t position);
  void* decode(const Struct& type, const WireView& wire, size_t position);

  // The inverse of Encoder::encode.
  Record decode(const RecordType& type, Bytes encoded) {
    return decode(type, WireView(encoded), type.structure->table_start);
  }

 private:
  struct DecodedArray {
    const Member* member;
    uint32_t length;
  };

  void read_table(const Struct& type, size_t position, std::byte* object);
  void read_member(const Member& member, size_t field, std::byte* owner);
  void read_single(const Member& member, size_t field, std::byte* target);
  const std::byte* read_array(const Member& member, size_t field, std::byte* target);
  const char* read_string(size_t field);
  void* read_chain(size_t field);
  void finish_element(const Member& member, std::byte* element);
  void finish_struct(const Struct& type, std::byte* object);
  void check_arrays(const Struct& type, size_t first, std::byte* owner);

  Arena& arena_;
  Purpose purpose_;
  WireView wire_;
  std::vector<HandleSlot> handles_;
  std::vector<DecodedArray> arrays_;  // of the tables that are open; a count may follow its array
  uint32_t depth_ = 0;
  bool in_output_ = false;
};

}  // namespace reprise::format
