#include "format/spool/segment.h"

#include <linux/futex.h>
#include <sys/mman.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>

#include "format/error.h"
#include "format/records.h"

namespace reprise::format {
namespace {

// Address space only: a lane takes memory once it is used.
constexpr size_t kSegmentSize = (1 + kLaneCount) * kLaneSize;
static_assert(sizeof(Control) <= kLaneSize);

constexpr uint32_t kBuildSignature = Control::kSignature + (kRecordIdCount << 8) + (VK_HEADER_VERSION << 20);

}  // namespace

Segment::Segment() : id_(shmget(IPC_PRIVATE, kSegmentSize, IPC_CREAT | SHM_NORESERVE | 0600)) {
  if (id_ < 0)
    throw Error("cannot make shared memory: {}; raise kernel.shmmax and kernel.shmall", system_message(errno));

  // Marked for removal at once, it goes with its last user. Linux still lets another process attach.
  try {
    attach();
  } catch (const Error&) {
    shmctl(id_, IPC_RMID, nullptr);
    throw;
  }
  shmctl(id_, IPC_RMID, nullptr);
  control().signature = kBuildSignature;
}

Segment::Segment(int id) : id_(id) {
  shmid_ds status{};
  if (shmctl(id, IPC_STAT, &status) != 0 || status.shm_segsz != kSegmentSize) {
    throw Error("the program's shared memory is out of reach");
  }
  attach();
  if (control().signature != kBuildSignature) {
    shmdt(base_);
    throw Error("the program loaded the layer of another build of Reprise");
  }
}

Segment::~Segment() {
  shmdt(base_);
}

void Segment::attach() {
  void* base = shmat(id_, nullptr, 0);
  if (reinterpret_cast<intptr_t>(base) == -1) {
    throw Error("cannot map shared memory: {}; raise the limit on address space (ulimit -v)", system_message(errno));
  }
  base_ = static_cast<std::byte*>(base);
  madvise(base_, kSegmentSize, MADV_DONTFORK);
  madvise(base_, kSegmentSize, MADV_DONTDUMP);
}

bool Segment::is_shared() const {
  shmid_ds status{};
  return shmctl(id_, IPC_STAT, &status) == 0 && status.shm_nattch > 1;
}

void Segment::ring_doorbell() const {
  control().doorbell.fetch_add(1);
  syscall(SYS_futex, &control().doorbell, FUTEX_WAKE, 1);
}

void Segment::wait_for_doorbell(uint32_t seen, std::chrono::microseconds timeout) const {
  const timespec limit{timeout.count() / 1'000'000, timeout.count() % 1'000'000 * 1000};
  syscall(SYS_futex, &control().doorbell, FUTEX_WAIT, seen, &limit);
}

}  // namespace reprise::format
