// A library to preload that stands in for a small disk, since mounting one takes privileges. No file under the folder
// REPRISE_TEST_DISK grows past REPRISE_TEST_DISK_SIZE bytes: a write is cut short there, and the next fails with
// ENOSPC.
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

bool is_on_small_disk(int file) {
  const char* folder = std::getenv("REPRISE_TEST_DISK");
  if (folder == nullptr) return false;

  char link[64];
  char path[PATH_MAX];
  std::snprintf(link, sizeof(link), "/proc/self/fd/%d", file);
  const ssize_t length = readlink(link, path, sizeof(path));
  return length > 0 && std::string_view(path, length).starts_with(folder);
}

// Shortens `size` to what fits at `offset`. Returns false, with errno set, if nothing does.
bool make_fit(off_t offset, size_t& size) {
  const off_t room = std::atoll(std::getenv("REPRISE_TEST_DISK_SIZE")) - offset;
  if (room <= 0) {
    errno = ENOSPC;
    return false;
  }

  size = std::min<size_t>(size, room);
  return true;
}

}  // namespace

extern "C" __attribute__((visibility("default"))) ssize_t write(int file, const void* data, size_t size) {
  if (is_on_small_disk(file) && !make_fit(lseek(file, 0, SEEK_CUR), size)) return -1;
  return syscall(SYS_write, file, data, size);
}

// On the small disk it writes only the first part, as writev may.
extern "C" __attribute__((visibility("default"))) ssize_t writev(int file, const iovec* parts, int count) {
  if (count > 0 && is_on_small_disk(file)) return write(file, parts->iov_base, parts->iov_len);
  return syscall(SYS_writev, file, parts, count);
}

extern "C" __attribute__((visibility("default"))) ssize_t pwrite(int file, const void* data, size_t size,
                                                                 off_t offset) {
  if (is_on_small_disk(file) && !make_fit(offset, size)) return -1;
  return syscall(SYS_pwrite64, file, data, size, offset);
}
