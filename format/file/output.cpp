#include "format/file/output.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/uio.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <vector>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::format {
namespace {

namespace fs = std::filesystem;

Descriptor create(const fs::path& path) {
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
}

[[noreturn]] void cannot_write(const fs::path& path, int number) {
  const bool is_full = number == ENOSPC || number == EDQUOT || number == EFBIG;
  throw Error("cannot write '{}': {}; {}", printable(path.string()), system_message(number),
              is_full ? "free some space, or record to another disk with -o"
                      : "name a file in a folder that you can write to with -o or REPRISE_OUTPUT");
}

}  // namespace

Output::Output(fs::path path, fs::path provisional, Descriptor file)
    : path_(std::move(path)), provisional_(std::move(provisional)), file_(std::move(file)) {}

Output::~Output() {
  if (file_ && !provisional_.empty()) unlink(provisional_.c_str());
}

Output Output::replacing(const fs::path& path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::exists(status) && !fs::is_regular_file(status)) {
    Descriptor device(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (!device) cannot_write(path, errno);
    return {path, {}, std::move(device)};
  }
  if (fs::exists(status) && access(path.c_str(), W_OK) != 0) cannot_write(path, errno);

  const fs::path target = fs::exists(status) && fs::is_symlink(path, ignored) ? fs::canonical(path, ignored) : path;
  for (int attempt = 0;; ++attempt) {
    const fs::path provisional = target.parent_path() / fmt::format(".reprise-{}-{}", getpid(), attempt);
    if (Descriptor file = create(provisional)) return {target, provisional, std::move(file)};
    if (errno != EEXIST) cannot_write(path, errno);
  }
}

Output Output::fresh(const fs::path& path, uint32_t process_id) {
  std::error_code ignored;
  const bool exists = fs::exists(path, ignored);
  if (exists && !fs::is_regular_file(path, ignored)) return replacing(path);

  // An empty file, as mktemp makes, is as good as none. The lock settles which of two processes gets it.
  Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666));
  if (!file && !exists) cannot_write(path, errno);
  const bool is_taken = !file || (flock(file.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
                        lseek(file.get(), 0, SEEK_END) != 0;
  return is_taken ? beside(path, process_id) : Output(path, path, std::move(file));
}

Output Output::beside(const fs::path& path, uint32_t process_id) {
  // A process keeps its id across exec, so one id may need several names.
  for (int attempt = 1;; ++attempt) {
    const std::string repeat = attempt == 1 ? "" : fmt::format("-{}", attempt);
    fs::path named = path;
    named.replace_extension(fmt::format(".{}{}{}", process_id, repeat, path.extension().string()));
    if (Descriptor file = create(named)) return {named, named, std::move(file)};
    if (errno != EEXIST) cannot_write(named, errno);
  }
}

Output Output::into(const Descriptor& file) {
  const fs::path path = fmt::format("/proc/self/fd/{}", file.get());
  Descriptor own(open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC));
  if (!own) cannot_write(path, errno);
  return {path, {}, std::move(own)};
}

void Output::write(std::span<const Bytes> parts) {
  std::vector<iovec> vectors;
  for (const Bytes part : parts) vectors.push_back({const_cast<std::byte*>(part.data()), part.size()});

  for (std::span<iovec> rest = vectors; !rest.empty();) {
    const ssize_t written = writev(file_.get(), rest.data(), static_cast<int>(std::min<size_t>(rest.size(), IOV_MAX)));
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) cannot_write(path_, errno);
    size_ += written;

    size_t done = written;
    for (; !rest.empty() && done >= rest.front().iov_len; rest = rest.subspan(1)) done -= rest.front().iov_len;
    if (done != 0) rest.front() = {static_cast<std::byte*>(rest.front().iov_base) + done, rest.front().iov_len - done};
  }
}

void Output::keep() {
  if (!provisional_.empty() && rename(provisional_.c_str(), path_.c_str()) != 0) cannot_write(path_, errno);
  provisional_.clear();
}

fs::path numbered(const fs::path& path, uint32_t number) {
  if (number == 1) return path;
  return path.parent_path() / fmt::format("{}-{}{}", path.stem().string(), number, path.extension().string());
}

}  // namespace reprise::format
