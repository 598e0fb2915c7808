#pragma once

#include <functional>
#include <map>

#include "format/codec/record.h"

namespace reprise::replayer {

// Vulkan lets a device choose which depth formats it has. One that it lacks is replaced by the nearest that it has with
// the same aspects. The model keeps the recorded ones.
class DepthFormats {
 public:
  // Returns whether the format needs a stand-in and now has one.
  bool fit(VkFormat recorded, const std::function<bool(VkFormat)>& is_offered);

  bool is_identity() const { return stand_ins_.empty(); }
  const std::map<VkFormat, VkFormat>& stand_ins() const { return stand_ins_; }
  VkFormat stand_in(VkFormat recorded) const;

  // Edits every format in a decoded call.
  void translate(const format::Record& record) const;

 private:
  std::map<VkFormat, VkFormat> stand_ins_;
};

}  // namespace reprise::replayer
