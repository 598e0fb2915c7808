#pragma once

#include "capture_layer/memory/watch.h"

namespace reprise::layer {

// An allocation in which the program and the device have the very same bytes: pages of the layer's that were imported,
// or memory that the program shares with another process or API, which must see its writes with no Vulkan call.
//
// A changed byte cannot say who wrote it, so that is decided by where it is:
//   - where pending work writes every byte, the host has no business: it is not looked at until the work is done;
//   - where pending work may write some bytes, a change is ambiguous;
//   - anywhere else, it was the host.
class DirectWatch final : public Watch {
 public:
  enum class Kind {
    kOwnPages,        // the layer's, which start as zeros
    kExported,        // the driver's mapping, which has been cleared
    kFromDescriptor,  // the driver's mapping, with whatever the exporter put there
    kHostPointer,     // the program's own pages
  };

  DirectWatch(Watches& owner, state::Memory& memory, Kind kind, const ByteSource& view,
              std::shared_ptr<Pages> pages = {});

  // For memory that has contents from the start.
  void adopt_contents(ThreadLog& log);
  // They must outlive the allocation.
  const std::shared_ptr<Pages>& pages() const { return pages_; }
  // Whether the work that was submitted last has visibly begun to write.
  bool shows_newest_writes() const;

  std::byte* map() override;
  bool shows_driver_mapping() const override { return kind_ != Kind::kOwnPages; }
  void collect(ThreadLog& log, const state::RangeSet& suspects) override;
  void before_flush(ThreadLog& log, state::Range range) override;
  void doubt(ThreadLog& log) override;
  state::RangeSet wake(ThreadLog& log) override;
  void sleep() override { shadow_.reset(); }

 private:
  void refresh(const state::RangeSet& ranges) override { shadow_->refresh(view_, ranges); }
  void reconcile(ThreadLog& log, const state::RangeSet& ranges) override;
  void reveal(ThreadLog& log, const state::RangeSet& revealed, const state::RangeSet& newly_aliased) override;

  void start();
  void report_opaque_images(ThreadLog& log) const;
  state::RangeSet store(ThreadLog& log, const state::RangeSet& ranges, format::Origin origin,
                        WriteBuilder::Precision precision);

  const Kind kind_;
  const std::shared_ptr<Pages> pages_;
};

}  // namespace reprise::layer
