// A queue's barriers, subpass dependencies and semaphore waits, for as long as they could be ordering something. Clocks
// say whether two accesses are ordered. This says by what, or what nearly did it.
#pragma once

#include <deque>

#include "analysis/memory/access.h"

namespace reprise::analysis {

// Where a program wrote a mask: `call`'s parameter `owner` has it as a member.
struct MaskPlace {
  // "pDependencyInfo.pImageMemoryBarriers[2].", with the indices put in.
  std::string path() const;

  CallIndex call{};  // none if it cannot be edited
  const char* owner = "";
  uint32_t indices[2] = {};
  MaskForm form = MaskForm::kSecond;
};

struct Dependency {
  enum class Source : uint8_t { kBarrier, kEvent, kSubpass, kImplicit, kSemaphore };

  void set_masks(const Masks& given);
  // After `set_masks`.
  void set_flags(VkDependencyFlags flags);
  // Whether its access scopes have all of the region.
  bool covers(const Region& other) const;

  Ref<const Command> command;
  Source source = Source::kBarrier;
  Tick tick = 0;  // of the accesses just before it
  Masks masks;
  Region region;  // with no resource if it is global
  bool is_by_region = false;

  // What the masks come to.
  StageMask first_scope = 0;
  StageMask second_scope = 0;
  UseMask first_accesses = 0;
  UseMask second_accesses = 0;

  // An original barrier has its stages in the command and its accesses in a structure. A semaphore wait has its first
  // scope in another call.
  MaskPlace src_stage_place;
  MaskPlace dst_stage_place;
  MaskPlace access_place;

  VkImageLayout old_layout = VK_IMAGE_LAYOUT_UNDEFINED;
  VkImageLayout new_layout = VK_IMAGE_LAYOUT_UNDEFINED;
  uint32_t src_family = VK_QUEUE_FAMILY_IGNORED;
  uint32_t dst_family = VK_QUEUE_FAMILY_IGNORED;
  uint32_t src_subpass = VK_SUBPASS_EXTERNAL;
  uint32_t dst_subpass = VK_SUBPASS_EXTERNAL;
  Ref<const Clock> signal;  // of a semaphore

  // What it has been found to order.
  struct Service {
    bool operator==(const Service&) const = default;
    void add(const Service& other);

    UseMask first = 0;
    UseMask second = 0;
    UseMask made_available = 0;
    UseMask made_visible = 0;
    bool is_link = false;  // it may be part of a chain, so that its masks cannot be judged alone
  } service;
  struct Ordered {
    Ref<const Command> first;
    Ref<const Command> second;
    Region region;
  };
  std::vector<Ordered> ordered;  // the first few, for an observer
  uint64_t ordered_count = 0;

  uint64_t signature = 0;  // the same for each execution of this barrier; 0 if it gets no advice
};

// What one dependency lacks to order two accesses by itself.
struct Shortfall {
  Shortfall(const Dependency& dependency, const Access& first, const Access& second, const Region& region);
  int count() const { return src_stage + src_access + dst_stage + dst_access + range; }

  bool src_stage = false;
  bool src_access = false;
  bool dst_stage = false;
  bool dst_access = false;
  bool range = false;
};

class DependencyLog {
 public:
  // Gives its number. They count from 1.
  uint64_t add(Dependency dependency);
  // Null once it has been retired.
  Dependency* find(uint64_t number);
  const Dependency* find(uint64_t number) const { return const_cast<DependencyLog*>(this)->find(number); }
  // Whether any since the tick is of a render pass or by region. See limited_scopes.h.
  bool has_limited_since(Tick tick) const { return last_limited_ >= std::max(tick, 1U); }

  // The numbers of those that came after the accesses with this tick.
  Range since(Tick tick) const;

  // Notes which dependencies put two accesses of this queue in order.
  void credit(const Access& first, const Access& second, const Region& region, size_t pairs_kept);
  // Takes all since the tick for parts of a chain.
  void link_since(Tick tick);

  // Removes each from batches that the host knows to be over, and hands it to `retire`.
  template <class Retire>
  void retire(Tick batches_done, Retire retire) {
    while (!entries_.empty() && entries_.front().command->batch <= batches_done) {
      retire(entries_.front());
      drop_oldest();
    }
  }

 private:
  void drop_oldest();

  std::deque<Dependency> entries_;
  uint64_t first_number_ = 1;
  Tick last_limited_ = 0;
  Range linked_;  // by number
};

}  // namespace reprise::analysis
