#pragma once

#include <map>
#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "format/codec/encoder.h"
#include "format/spool/lane_writer.h"

namespace reprise::layer {

struct Frame {
  uint64_t offset;
  uint32_t module;

  bool operator==(const Frame&) const = default;
};

struct HashFrames {
  size_t operator()(const std::vector<Frame>& frames) const;
};

using StackNumbers = std::unordered_map<std::vector<Frame>, uint32_t, HashFrames>;

// Numbers the modules and the call stacks of all threads. What is new is published on the caller's lane before any
// thread learns its number, and so comes before its first use in the file.
class StackTable {
 public:
  uint32_t number_module(const std::string& path, const std::vector<uint8_t>& build_id, format::LaneWriter& lane);
  // `layer` is the library of a layer above that made the calls for itself, or empty.
  uint32_t number_stack(const std::vector<Frame>& frames, const std::string& layer, format::LaneWriter& lane);

 private:
  std::mutex mutex_;
  std::map<std::pair<std::string, std::vector<uint8_t>>, uint32_t> modules_;
  std::map<std::string, StackNumbers> stacks_;  // by layer
  uint32_t stack_count_ = 0;
  format::Encoder encoder_;
};

}  // namespace reprise::layer
