#pragma once

#include <set>

#include "snapshot/contents_copier.h"
#include "snapshot/sample_counter.h"

namespace reprise::snapshot {

// Puts back what a Saver saved, into objects that were just made. Its functions throw Error.
class Restorer {
 public:
  Restorer(const state::DeviceAccess& access, const state::Device& device) : copier_(access, device) {}

  void restore(const state::Buffer& buffer, const format::ResourceData& data);
  void restore(const state::Memory& memory, const format::ResourceData& data);
  void restore(const state::Image& image, const format::ResourceData& data);
  void restore(const state::Resource& resource, const format::ResourceState& state);
  // Only an occlusion query gets its old result. Others that had one get that of no work.
  void restore(const state::QueryPool& pool, const format::QueryState& state, bool counts_precisely);
  void set(const state::Event& event);

  // Blocks until all has been done.
  void finish() { copier_.run(); }

 private:
  void copy(format::Bytes bytes, VkBuffer buffer, uint64_t offset);

  ContentsCopier copier_;
  std::optional<SampleCounter> counter_;
  std::set<ObjectId> filled_;  // the images that are in the layout GENERAL
};

}  // namespace reprise::snapshot
