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
  // The templates are explained in unrolled.h.
  template <const Struct* kType>
  void* decode_as(const Struct& type, size_t position);
  template <const Struct* kType>
  void read_table(const Struct& type, size_t position, std::byte* object);
  template <class Traits>
  void read_member(const Member& member, size_t field, std::byte* owner, uint32_t& length);
  template <class Traits>
  void read_single(const Member& member, size_t field, std::byte* target);
  template <class Traits>
  const std::byte* read_array(const Member& member, WireView::Vector vector, std::byte* target);
  template <class Traits>
  void finish_element(const Member& member, std::byte* element);
  template <const Struct* kType>
  void finish_struct(const Struct& type, std::byte* object);

  void begin(const WireView& wire);
  void add_slot(const Member& member, std::byte* element);
  void check_array(const Struct& type, const Member& member, std::byte* owner, uint32_t length) const;
  void stand_in_for(const Member& member, std::byte* owner);
  const char* read_string(size_t field);
  const char** read_strings(WireView::Vector vector);
  void* read_chain(size_t field);

  Arena& arena_;
  Purpose purpose_;
  WireView wire_;
  std::vector<HandleSlot> handles_;
  uint32_t depth_ = 0;
  bool in_output_ = false;
  const Member* lacking_ = nullptr;
};

}  // namespace reprise::format
