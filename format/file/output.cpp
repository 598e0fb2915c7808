#include "format/file/output.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/uio.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <thread>
#include <vector>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::format {
namespace {

namespace fs = std::filesystem;

Descriptor create(const fs::path& path, mode_t mode = 0666) {
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
}

[[noreturn]] void cannot_write(const fs::path& path, int number) {
  const bool is_full = number == ENOSPC || number == EDQUOT || number == EFBIG;
  throw Error("cannot write '{}': {}; {}", printable(path.string()), system_message(number),
              is_full ? "free some space, or record to another disk with -o"
                      : "name a file in a folder that you can write to with -o or REPRISE_OUTPUT");
}

// Opening a named pipe in the usual way would wait for a reader for ever. One that is started alongside gets a moment.
Descriptor open_stream(const fs::path& path) {
  const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(2);
  while (true) {
    Descriptor stream(open(path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC));
    if (stream && fcntl(stream.get(), F_SETFL, 0) == 0) return stream;

    const int number = errno;
    std::error_code ignored;
    if (number != ENXIO || !fs::is_fifo(path, ignored)) cannot_write(path, number);
    if (std::chrono::steady_clock::now() > limit) {
      throw Error("cannot write '{}': it is a pipe that nothing reads; start its reader first, or name a file with -o",
                  printable(path.string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

// Calls `make(name)` with hidden names beside `target` until one is free, and returns that.
template <class Make>
fs::path with_hidden_name(const fs::path& target, Make make) {
  for (int attempt = 0;; ++attempt) {
    fs::path name = target.parent_path() / fmt::format(".reprise-{}-{}", getpid(), attempt);
    if (make(name)) return name;
    if (errno != EEXIST) cannot_write(target, errno);
  }
}

// The new file is private until then. A group that cannot be kept gets no access.
void copy_permissions(const struct stat& old, const Descriptor& file) {
  const bool has_group = fchown(file.get(), old.st_uid, old.st_gid) == 0 || fchown(file.get(), -1, old.st_gid) == 0;
  fchmod(file.get(), old.st_mode & (has_group ? 0777 : 0707));
}

}  // namespace

Output::Output(Kind kind, fs::path path, Descriptor file, fs::path provisional)
    : kind_(kind), path_(std::move(path)), provisional_(std::move(provisional)), file_(std::move(file)) {}

Output::~Output() {
  if (file_ && kind_ == Kind::kProvisional) unlink(provisional_.c_str());
}

Output Output::replacing(const fs::path& path) {
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) return {Kind::kStream, path, open_stream(path)};
  if (exists && access(path.c_str(), W_OK) != 0) cannot_write(path, errno);

  std::error_code ignored;
  const fs::path target = exists && fs::is_symlink(path, ignored) ? fs::canonical(path, ignored) : path;
  const mode_t mode = exists ? 0600 : 0666;
  Output output(Kind::kUnnamed, target,
                Descriptor(open((target.parent_path() / ".").c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, mode)));

  // NFS and FAT have no files without names.
  if (!output.file_) {
    output.provisional_ = with_hidden_name(
        target, [&](const fs::path& name) { return static_cast<bool>(output.file_ = create(name, mode)); });
    output.kind_ = Kind::kProvisional;
  }
  if (exists) copy_permissions(old, output.file_);
  return output;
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
  return is_taken ? beside(path, process_id) : Output(Kind::kProvisional, path, std::move(file), path);
}

Output Output::beside(const fs::path& path, uint32_t process_id) {
  // A process keeps its id across exec, so one id may need several names.
  for (int attempt = 1;; ++attempt) {
    const std::string repeat = attempt == 1 ? "" : fmt::format("-{}", attempt);
    fs::path named = path;
    named.replace_extension(fmt::format(".{}{}{}", process_id, repeat, path.extension().string()));
    if (Descriptor file = create(named)) return {Kind::kProvisional, named, std::move(file), named};
    if (errno != EEXIST) cannot_write(named, errno);
  }
}

Output Output::into(const Descriptor& file) {
  const fs::path path = fmt::format("/proc/self/fd/{}", file.get());
  Descriptor own(open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC));
  if (!own) cannot_write(path, errno);
  return {Kind::kKept, path, std::move(own)};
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
  if (kind_ == Kind::kUnnamed) {
    // A link cannot replace a file.
    const std::string own = fmt::format("/proc/self/fd/{}", file_.get());
    provisional_ = with_hidden_name(path_, [&](const fs::path& name) {
      return linkat(AT_FDCWD, own.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
    });
    kind_ = Kind::kProvisional;
  }
  if (kind_ != Kind::kProvisional) return;

  if (rename(provisional_.c_str(), path_.c_str()) != 0) cannot_write(path_, errno);
  kind_ = Kind::kKept;
}

fs::path numbered(const fs::path& path, uint32_t number) {
  if (number == 1) return path;
  return path.parent_path() / fmt::format("{}-{}{}", path.stem().string(), number, path.extension().string());
}

}  // namespace reprise::format
