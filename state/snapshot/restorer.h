#pragma once

#include <set>

#include "state/snapshot/courier.h"
#include "state/snapshot/sample_counter.h"

namespace reprise::state {

// Puts back what a Saver saved, into objects that were just made. Its functions throw Error.
class Restorer {
 public:
  Restorer(const DeviceAccess& access, const Device& device) : courier_(access, device) {}

  void restore(const Buffer& buffer, const format::ResourceData& data);
  void restore(const Memory& memory, const format::ResourceData& data);
  void restore(const Image& image, const format::ResourceData& data);
  void restore(const Resource& resource, const format::ResourceState& state);
  // Only an occlusion query gets its old result. Others that had one get that of no work.
  void restore(const QueryPool& pool, const format::QueryState& state, bool counts_precisely);
  void set(const Event& event);

  // Blocks until all has been done.
  void finish() { courier_.run(); }

 private:
  void copy(format::Bytes bytes, VkBuffer buffer, uint64_t offset);

  Courier courier_;
  std::optional<SampleCounter> counter_;
  std::set<ObjectId> filled_;  // the images that are in the layout GENERAL
};

}  // namespace reprise::state
