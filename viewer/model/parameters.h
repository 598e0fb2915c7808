#pragma once

#include <string>
#include <vector>

#include "format/codec/record.h"

namespace reprise::viewer {

// One line of a call's parameters.
struct Parameter {
  enum class Kind : uint8_t {
    kGroup,  // a structure or an array, whose parts follow it
    kNull,
    kNumber,
    kName,
    kString,  // from the capture, and not escaped
    kHandle,
    kBytes,
  };

  int depth;
  std::string name;
  Kind kind;
  std::string value;
  ObjectId object{};
};

// Of each array, at most `most_elements`. A few numbers that belong together share a line.
std::vector<Parameter> parameters_of(const format::Record& record, uint64_t most_elements);

}  // namespace reprise::viewer
