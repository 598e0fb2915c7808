#pragma once

#include "format/codec/wire_buffer.h"
#include "format/error.h"

namespace reprise::format {

// Bytes that break the rules of the format. Whoever knows the file and the place catches it and adds them.
class Malformed : public Error {
 public:
  using Error::Error;
};

// Reads a FlatBuffer that nobody has vouched for: every access is checked. Position 0 stands for an absent field.
class WireView {
 public:
  struct Table {
    size_t position;
    size_t vtable;
    size_t field_count;
  };

  struct Vector {
    size_t position = 0;  // of the first element
    uint32_t length = 0;
  };

  WireView() = default;
  explicit WireView(Bytes bytes) : bytes_(bytes) {}

  const std::byte* at(size_t position, size_t size) const {
    if (position > bytes_.size() || size > bytes_.size() - position) out_of_bounds();
    return bytes_.data() + position;
  }

  template <class T>
  T get(size_t position) const {
    return load<T>(at(position, sizeof(T)));
  }

  // What the offset in `field` points to.
  size_t follow(size_t field) const { return field + get<uint32_t>(field); }

  Table table(size_t position) const {
    const size_t vtable = position - get<int32_t>(position);
    const size_t vtable_size = get<uint16_t>(vtable);
    if (vtable_size < 2 * sizeof(uint16_t)) out_of_bounds();
    at(vtable, vtable_size);
    return {position, vtable, vtable_size / sizeof(uint16_t) - 2};
  }

  size_t field(const Table& table, size_t id) const {
    if (id >= table.field_count) return 0;
    const auto offset = load<uint16_t>(bytes_.data() + table.vtable + sizeof(uint16_t) * (2 + id));
    return offset == 0 ? 0 : table.position + offset;
  }

  Vector vector(size_t field, size_t element_size) const {
    if (field == 0) return {};
    const size_t position = follow(field);
    const auto length = get<uint32_t>(position);
    at(position + sizeof(uint32_t), length * element_size);
    return {position + sizeof(uint32_t), length};
  }

 private:
  [[noreturn, gnu::noinline]] static void out_of_bounds() { throw Malformed("an offset points outside its chunk"); }

  Bytes bytes_;
};

}  // namespace reprise::format
