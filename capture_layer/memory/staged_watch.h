#pragma once

#include "capture_layer/memory/staging_copier.h"
#include "capture_layer/memory/watch.h"

namespace reprise::layer {

// An allocation whose mapping the program never sees. It gets pages of the layer's instead: what it changes there is
// copied to the driver wherever it releases work, and what the device writes is copied back when it may look. Nothing
// is mapped or set aside until it is needed. Staging goes on when nothing is being recorded, since the program depends
// on it.
class StagedWatch final : public Watch {
 public:
  // `transfer` is null unless the device should copy large reads.
  StagedWatch(Watches& owner, state::Memory& memory, const state::HostMemory::Allocation& allocation, uint32_t type,
              TransferQueue* transfer);

  std::byte* map() override;
  bool shows_driver_mapping() const override { return !is_open(); }
  void collect(ThreadLog& log, const state::RangeSet& suspects) override;
  void doubt(ThreadLog& log) override;
  state::RangeSet wake(ThreadLog& log) override;

  // Makes zeros of all that nothing has written, as they are in a replay.
  void clear_untouched(const state::RangeSet& ranges);
  // For the timer: what pending work may write where the program can see it, and what it has written there so far.
  state::RangeSet pollable() const;
  void find_device_changes(const state::RangeSet& ranges, std::vector<DeviceChange>& changes) {
    copier().find_device_changes(ranges, changes);
  }

 private:
  void refresh(const state::RangeSet& ranges) override;
  void reconcile(ThreadLog& log, const state::RangeSet& ranges) override;
  void reveal(ThreadLog& log, const state::RangeSet& revealed, const state::RangeSet& newly_aliased) override;
  void before_device_writes(const state::WrittenRanges& written) override;

  // Null if the driver refuses.
  const DriverMapping* driver();
  StagingCopier copier() { return {*pages_, *shadow_, *driver_}; }
  state::RangeSet upload(ThreadLog& log, const state::RangeSet& ranges, Grain grain);

  const state::HostMemory::Allocation allocation_;
  const uint32_t type_;
  TransferQueue* const transfer_;

  std::optional<DriverMapping> driver_;
  std::optional<Pages> pages_;
  state::RangeSet untouched_;  // the driver's bytes there may be anything, and nothing depends on them yet
};

}  // namespace reprise::layer
