#include "capture_layer/stacks/stack_table.h"

namespace reprise::layer {

size_t HashFrames::operator()(const std::vector<Frame>& frames) const {
  constexpr uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  uint64_t hash = 0;
  for (const Frame& frame : frames) hash = (hash ^ frame.offset) * kGoldenRatio + frame.module;
  return hash;
}

uint32_t StackTable::number_module(const std::string& path, const std::vector<uint8_t>& build_id,
                                   format::LaneWriter& lane) {
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = modules_.try_emplace({path, build_id}, modules_.size() + 1);
  if (!is_new) return entry->second;

  const format::CodeModule module{entry->second, path.c_str(), static_cast<uint32_t>(build_id.size()), build_id.data()};
  lane.publish(module.kId, encoder_.encode(module));
  return module.module;
}

uint32_t StackTable::number_stack(const std::vector<Frame>& frames, const std::string& layer,
                                  format::LaneWriter& lane) {
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = stacks_[layer].try_emplace(frames);
  if (!is_new) return entry->second;
  entry->second = ++stack_count_;

  std::vector<format::StackFrame> stored;
  stored.reserve(frames.size());
  for (const Frame& frame : frames) stored.push_back({frame.offset, frame.module});

  const format::CallStack stack{entry->second, static_cast<uint32_t>(stored.size()), stored.data(),
                                layer.empty() ? nullptr : layer.c_str()};
  lane.publish(stack.kId, encoder_.encode(stack));
  return stack.stack;
}

}  // namespace reprise::layer
