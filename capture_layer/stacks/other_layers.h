// The other Vulkan layers in the process. Overlays and recorders of video sit above this one, so the capture has their
// calls among the program's.
#pragma once

#include <vulkan/vk_layer.h>

#include <string>
#include <vector>

#include "format/api/ids.h"
#include "state/range_set.h"

namespace reprise::layer {

struct OtherLayer {
  bool holds(const void* address) const { return code.begin <= bits_of(address) && bits_of(address) < code.end; }

  std::string name;     // empty if no manifest names its library
  std::string library;  // without its folder, which may be the user's own
  state::Range code;
  bool is_above = false;
};

// To be called inside vkCreateInstance, when every layer above is on the stack. From the program down.
std::vector<OtherLayer> find_other_layers(const VkLayerInstanceLink* below);

// The return addresses of the calling thread, innermost first, from the first that is outside this layer.
std::vector<const void*> callers();

// The library that holds an address. Its `library` is empty if there is none.
OtherLayer library_at(const void* address);
bool is_loader(const OtherLayer& library);

}  // namespace reprise::layer
