#include "capture_layer/memory/write_protection.h"

#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#include <span>

namespace reprise::layer {
namespace {

using state::Range;

// From the kernel's interface, which Debian 12's headers predate.
constexpr uint64_t kFeatureProtectUnpopulated = 1 << 13;
constexpr uint64_t kFeatureAsynchronous = 1 << 15;
constexpr uint64_t kScanCheckAsynchronous = 1 << 1;
constexpr uint64_t kPageIsWritten = 1 << 1;
constexpr uint64_t kPageIsPresent = 1 << 3;
constexpr uint64_t kPageIsSwapped = 1 << 4;

struct PageRegion {
  uint64_t start;
  uint64_t end;
  uint64_t categories;
};

struct ScanRequest {
  uint64_t size = sizeof(ScanRequest);
  uint64_t flags;
  uint64_t start;
  uint64_t end;
  uint64_t walk_end;
  PageRegion* regions;
  uint64_t region_capacity;
  uint64_t max_pages;
  uint64_t category_inverted;
  uint64_t category_mask;
  uint64_t category_any_of_mask;
  uint64_t return_mask;
};

constexpr unsigned long kPagemapScan = _IOWR('f', 16, ScanRequest);

uffdio_range range_of(Range pages) {
  return {pages.begin, pages.size()};
}

}  // namespace

std::shared_ptr<const WriteProtection> WriteProtection::open() {
  auto result = std::make_shared<WriteProtection>();
  result->faults_ = Descriptor(static_cast<int>(syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY)));
  result->page_map_ = Descriptor(::open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC));

  uffdio_api api{.api = UFFD_API, .features = kFeatureAsynchronous | kFeatureProtectUnpopulated};
  const bool works = result->faults_ && result->page_map_ && ioctl(result->faults_.get(), UFFDIO_API, &api) == 0;
  return works ? result : nullptr;
}

bool WriteProtection::enroll(Range pages) const {
  uffdio_register request{.range = range_of(pages), .mode = UFFDIO_REGISTER_MODE_WP};
  return ioctl(faults_.get(), UFFDIO_REGISTER, &request) == 0;
}

bool WriteProtection::set_protection(Range pages, bool is_on) const {
  uffdio_writeprotect request{.range = range_of(pages), .mode = is_on ? UFFDIO_WRITEPROTECT_MODE_WP : 0};
  return ioctl(faults_.get(), UFFDIO_WRITEPROTECT, &request) == 0;
}

bool WriteProtection::find_unprotected(Range pages, state::RangeSet& found) const {
  return scan(pages, kPageIsWritten, 0, found);
}

bool WriteProtection::find_populated(Range pages, state::RangeSet& found) const {
  return scan(pages, 0, kPageIsPresent | kPageIsSwapped, found);
}

bool WriteProtection::scan(Range pages, uint64_t all_of, uint64_t any_of, state::RangeSet& found) const {
  PageRegion regions[256];
  while (!pages.empty()) {
    ScanRequest request{
        .flags = kScanCheckAsynchronous,
        .start = pages.begin,
        .end = pages.end,
        .regions = regions,
        .region_capacity = std::size(regions),
        .category_mask = all_of,
        .category_any_of_mask = any_of,
        .return_mask = all_of | any_of,
    };
    const int count = ioctl(page_map_.get(), kPagemapScan, &request);
    if (count < 0 || request.walk_end <= pages.begin) return false;

    for (const PageRegion& region : std::span(regions, count)) found.add({region.start, region.end});
    pages.begin = request.walk_end;
  }
  return true;
}

}  // namespace reprise::layer
