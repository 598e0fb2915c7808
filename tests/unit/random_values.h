#pragma once

#include <random>

#include "format/api/tables.h"
#include "format/codec/arena.h"

namespace reprise::format {

// Makes valid instances of any structure in the tables. They live as long as this object.
class RandomValues {
 public:
  explicit RandomValues(uint64_t seed) : engine_(seed) {}

  void* make(const Struct& type);
  // A call that did not fail.
  void* make(const RecordType& type);

 private:
  uint64_t below(uint64_t limit) { return engine_() % limit; }
  void fill(const Struct& type, std::byte* object, bool has_chain);
  void fill_member(const Member& member, std::byte* owner);
  void fill_element(const Member& member, std::byte* element);
  const char* make_string(size_t longest);
  void* make_chain();

  std::mt19937_64 engine_;
  Arena arena_;
  int depth_ = 0;
};

}  // namespace reprise::format
