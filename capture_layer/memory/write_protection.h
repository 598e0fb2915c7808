// The kernel's asynchronous write-protection (Linux 6.7). A write to a protected page, from the program or from a
// system call, raises no signal and waits for nobody: the kernel lifts the protection, and that is how the page is
// found.
#pragma once

#include <memory>

#include "format/file/descriptor.h"
#include "state/range_set.h"

namespace reprise::layer {

inline constexpr uint64_t kPageSize = 4096;
inline constexpr uint64_t kHugePageSize = 2 << 20;

// Ranges here are addresses, in whole pages. Each function returns false if the kernel refused.
class WriteProtection {
 public:
  // Null where the kernel or a sandbox does not allow it.
  static std::shared_ptr<const WriteProtection> open();

  // Only for the layer's own anonymous pages. They start unprotected.
  bool enroll(state::Range pages) const;

  bool protect(state::Range pages) const { return set_protection(pages, true); }
  bool unprotect(state::Range pages) const { return set_protection(pages, false); }

  // Adds the pages that are not protected.
  bool find_unprotected(state::Range pages, state::RangeSet& found) const;
  // Adds those that have been read or written. It is slow where most have.
  bool find_populated(state::Range pages, state::RangeSet& found) const;

 private:
  bool set_protection(state::Range pages, bool is_on) const;
  bool scan(state::Range pages, uint64_t all_of, uint64_t any_of, state::RangeSet& found) const;

  Descriptor faults_;
  Descriptor page_map_;
};

}  // namespace reprise::layer
