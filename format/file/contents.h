#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "format/file/capture.h"

namespace reprise::format {

// What one pass over a capture finds. Its strings are as the capture has them: escape them before printing.
struct Contents {
  // `progress` is given the number of calls read so far.
  static Contents of(const Capture& capture, const std::function<void(uint64_t)>& progress);

  struct Device {
    ObjectId id;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory;
    std::vector<VkQueueFamilyProperties> queue_families;
    std::string driver;
    std::vector<std::string> hidden_extensions;
  };

  struct Share {
    const RecordType* type;
    uint64_t count = 0;
    uint64_t bytes = 0;  // before compression, without payloads
  };

  struct Interrupted {
    uint32_t thread;
    std::string name;
  };

  std::vector<Device> devices;  // those that the program made a device from, each once
  uint32_t threads = 0;
  uint64_t readbacks = 0;

  std::set<std::string> enabled_extensions;
  // The enabled ones whose commands, structures, values or SPIR-V the program used, and any that it used without
  // enabling.
  std::set<std::string> used_extensions;
  std::set<std::string> hidden_extensions;

  std::optional<bool> is_orderly;  // unknown for a capture without its ending
  std::vector<Interrupted> interrupted;
  std::vector<std::string> losses;
  bool has_lost_device = false;

  uint64_t written_bytes[3] = {};  // by Origin
  std::vector<Share> shares;       // the largest first
  // In the file.
  uint64_t record_bytes = 0;
  uint64_t payload_bytes = 0;
};

}  // namespace reprise::format
