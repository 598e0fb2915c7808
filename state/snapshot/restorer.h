#pragma once

#include <set>

#include "state/snapshot/courier.h"

namespace reprise::state {

// Puts back what a Saver saved, into objects that were just made. Its functions throw Error.
class Restorer {
 public:
  Restorer(const DeviceAccess& access, const Device& device) : courier_(access, device) {}

  void restore(const Buffer& buffer, const format::ResourceData& data);
  void restore(const Image& image, const format::ResourceData& data);
  void restore(const Resource& resource, const format::ResourceState& state);
  // No call can give a query its old result, so those that had one get that of no work.
  void restore(const QueryPool& pool, const format::QueryState& state);
  void set(const Event& event);

  // Blocks until all has been done.
  void finish() { courier_.run(); }

 private:
  Courier courier_;
  std::set<ObjectId> filled_;  // the images that are in the layout GENERAL
};

}  // namespace reprise::state
