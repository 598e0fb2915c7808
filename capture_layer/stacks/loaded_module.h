#pragma once

#include <dlfcn.h>

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "capture_layer/stacks/frame_rule.h"

namespace reprise::layer {

// What one thread knows of an executable or a shared library, for as long as that stays loaded.
class LoadedModule {
 public:
  // `place` is what _dl_find_object says of `address`. Takes the dynamic linker's lock.
  LoadedModule(const dl_find_object& place, uintptr_t address);

  // Whether it is still this module that is at `place`. After a dlclose, another can get the very same addresses.
  bool is_at(const dl_find_object& place) const;
  bool holds(uintptr_t address) const;

  const std::string& path() const { return path_; }
  const std::vector<uint8_t>& build_id() const { return build_id_; }
  // The Vulkan loader or a layer.
  bool is_vulkan() const { return is_vulkan_; }
  uint64_t offset_of(uintptr_t address) const { return address - bias_; }

  FrameRule rule_at(uintptr_t address);

 private:
  dl_find_object place_;
  std::string linker_name_;  // empty for the executable
  uintptr_t bias_;
  std::string path_;
  std::vector<uint8_t> build_id_;
  const uint8_t* loaded_build_id_ = nullptr;  // null unless any module at `place_` can be read there
  bool is_vulkan_;
  std::unordered_map<uintptr_t, FrameRule> rules_;
};

}  // namespace reprise::layer
