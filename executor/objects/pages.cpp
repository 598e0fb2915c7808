#include "executor/objects/pages.h"

#include <sys/mman.h>

#include "executor/api/properties.h"
#include "executor/capacities.h"
#include "executor/failure.h"

namespace reprise::executor {

Pages::Pages(size_t bytes, Kind kind) : advice_to_discard_(kind == Kind::kAliasable ? MADV_REMOVE : MADV_DONTNEED) {
  map(bytes, MAP_ANONYMOUS | (kind == Kind::kAliasable ? MAP_SHARED : MAP_PRIVATE), -1);
  is_huge_ = kind == Kind::kHuge;
  if (is_huge_) madvise(data(), bytes, MADV_HUGEPAGE);
}

Pages::Pages(size_t bytes, int file) : advice_to_discard_(MADV_DONTNEED) {
  map(bytes, MAP_SHARED, file);
}

void Pages::map(size_t bytes, int flags, int file) {
  void* first = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, file, 0);
  if (first == MAP_FAILED) throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
  first_ = {static_cast<std::byte*>(first), Unmap{align_up(bytes, kPageBytes)}};
}

void Pages::Unmap::operator()(std::byte* first) const {
  munmap(first, bytes);
}

void Pages::discard() const {
  if (first_) madvise(data(), size(), advice_to_discard_);
}

void Pages::keep_small(std::span<std::byte> part) const {
  if (!is_huge_) return;
  const size_t slack = (part.data() - data()) % kPageBytes;
  madvise(part.data() - slack, part.size() + slack, MADV_NOHUGEPAGE);
}

// With an old size of zero, this maps shared pages a second time.
bool Pages::alias(size_t offset, size_t bytes, const Pages& source, size_t source_offset) const {
  return mremap(source.data() + source_offset, 0, bytes, MREMAP_MAYMOVE | MREMAP_FIXED, data() + offset) != MAP_FAILED;
}

bool Pages::renew(size_t offset, size_t bytes) const {
  return mmap(data() + offset, bytes, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | MAP_PRIVATE | MAP_FIXED, -1, 0) !=
         MAP_FAILED;
}

}  // namespace reprise::executor
