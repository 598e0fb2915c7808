#pragma once

#include "capture_layer/memory/transfer_queue.h"
#include "capture_layer/memory/write_builder.h"
#include "state/host_memory.h"

namespace reprise::layer {

// The driver's mapping of a staged allocation, which only the layer has. It is never advised, protected or enrolled,
// and it is read only where the device may have written.
class DriverMapping {
 public:
  // `transfer` is null unless the device should copy large reads.
  DriverMapping(const state::HostMemory::Allocation& allocation, uint32_t type, TransferQueue* transfer)
      : memory(allocation), allocation_{allocation.memory, allocation.size, type}, transfer_(transfer) {}

  // Gives `visit` parts of `ranges` until it has had them all.
  void read(const state::RangeSet& ranges,
            const std::function<void(const ByteSource&, const state::RangeSet&)>& visit) const;

  const state::HostMemory memory;

 private:
  const TransferQueue::Allocation allocation_;
  TransferQueue* transfer_;
};

// A block that the device has changed. The shadow has its new bytes, and the program's pages are still to get them.
struct DeviceChange {
  std::byte* target;
  const std::byte* source;
  BlockChange change;
};

// Copies between the program's pages and the driver's mapping. Each side is compared with the shadow, so it is known
// who wrote each byte, and neither side's writes are ever lost under the other's.
class StagingCopier {
 public:
  StagingCopier(const Pages& pages, Shadow& shadow, const DriverMapping& driver)
      : pages_(pages), shadow_(shadow), driver_(driver) {}

  // Gives the device what the host has changed, and tells `builder`, if there is one. Returns the blocks that changed.
  state::RangeSet upload(const state::RangeSet& ranges, Grain grain, WriteBuilder* builder) const;
  // Gives it all the bytes, whatever it held.
  void replace(const state::RangeSet& ranges) const;

  // Gives the program what the device has changed.
  void download(const state::RangeSet& ranges, Grain grain) const;
  // Only finds that. The caller must pass the changes to `deliver_for_polling`.
  void find_device_changes(const state::RangeSet& ranges, std::vector<DeviceChange>& changes) const;

 private:
  void find_changes(const ByteSource& source, const state::RangeSet& ranges, std::vector<DeviceChange>& changes) const;

  const Pages& pages_;
  Shadow& shadow_;
  const DriverMapping& driver_;
};

// Stores changes while a thread of the program may be spinning on one of them, and will read the rest as soon as it
// sees that. Nothing says which is its flag, so the likeliest go last: small changes, and the ends of large ones.
void deliver_for_polling(std::vector<DeviceChange> changes);

}  // namespace reprise::layer
