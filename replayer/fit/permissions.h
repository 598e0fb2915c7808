#pragma once

#include <map>
#include <string_view>

#include "format/codec/record.h"

namespace reprise::replayer {

// Programs make resources that allow all that the device has. A replay takes away what its own device does not know.
// If the program ever did such a thing, a command, a layout or a shader shows it.
class Permissions {
 public:
  // For a value of an extension that the device lacks. Returns whether the replay can do without it.
  bool waive(const format::Requirement& requirement);

  // Edits the flags of buffers and images in a decoded call.
  void translate(const format::Record& record) const;

 private:
  std::map<std::string_view, VkFlags> unknown_bits_;  // by the name of their enumeration
};

}  // namespace reprise::replayer
