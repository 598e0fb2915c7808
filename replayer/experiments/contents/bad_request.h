#pragma once

#include "format/error.h"

namespace reprise::replayer::contents {

// What was asked for is not in the capture, so no other driver would do better.
class BadRequest : public Error {
 public:
  using Error::Error;
};

}  // namespace reprise::replayer::contents
