#include "executor/jit/disk_cache.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <vector>

#include "format/file/descriptor.h"

namespace reprise::executor {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kMaxBytes = 256 << 20;
constexpr uint64_t kBytesBetweenTrims = kMaxBytes / 16;
constexpr std::string_view kExtension = ".compiled";

// It follows the contents in the file.
Digest seal_of(const Digest& key, std::string_view contents) {
  return build_digest().then(key).then_bytes(std::as_bytes(std::span(contents)));
}

bool write_all(int file, const void* bytes, size_t size) {
  return write(file, bytes, size) == static_cast<ssize_t>(size);
}

}  // namespace

std::string DiskCache::path_of(const Digest& key) const {
  return folder_ + "/" + build_digest().then(key).hexadecimal() + std::string(kExtension);
}

std::optional<std::string> DiskCache::find(const Digest& key) const {
  if (folder_.empty()) return std::nullopt;

  const reprise::Descriptor file(open(path_of(key).c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status {};
  if (fstat(file.get(), &status) != 0) return std::nullopt;
  // It holds machine code, so it must be this user's own.
  const auto size = static_cast<uint64_t>(status.st_size);
  if (status.st_uid != geteuid() || size < sizeof(Digest) || size > kMaxBytes) return std::nullopt;

  std::string contents(size, '\0');
  if (read(file.get(), contents.data(), size) != status.st_size) return std::nullopt;
  Digest seal;
  std::memcpy(&seal, &contents[size - sizeof(seal)], sizeof(seal));
  contents.resize(size - sizeof(seal));
  if (seal != seal_of(key, contents)) return std::nullopt;
  return contents;
}

void DiskCache::keep(const Digest& key, std::string_view contents) {
  if (folder_.empty()) return;

  const std::lock_guard lock(mutex_);
  if (bytes_since_trim_ > kBytesBetweenTrims) {
    make_room();
    bytes_since_trim_ = 0;
  }
  bytes_since_trim_ += contents.size();

  // Another process sees the whole file or none.
  std::string partial = folder_ + "/partial-XXXXXX" + std::string(kExtension);
  const reprise::Descriptor file(mkostemps(partial.data(), kExtension.size(), O_CLOEXEC));
  if (file.get() < 0) return;

  const Digest seal = seal_of(key, contents);
  const bool is_whole =
      write_all(file.get(), contents.data(), contents.size()) && write_all(file.get(), &seal, sizeof(seal));
  if (!is_whole || rename(partial.c_str(), path_of(key).c_str()) != 0) unlink(partial.c_str());
}

// Removes the oldest of our own files until there is room for what may come before the next look.
void DiskCache::make_room() const {
  std::error_code error;
  fs::create_directories(folder_, error);

  struct File {
    time_t time;
    uint64_t size;
    fs::path path;
  };
  std::vector<File> entries;
  uint64_t total = 0;
  for (fs::directory_iterator next(folder_, error); !error && next != fs::directory_iterator(); next.increment(error)) {
    struct stat status {};
    if (next->path().extension() != kExtension || stat(next->path().c_str(), &status) != 0) continue;
    entries.push_back(
        {std::max(status.st_atime, status.st_mtime), static_cast<uint64_t>(status.st_size), next->path()});
    total += status.st_size;
  }

  std::sort(entries.begin(), entries.end(), [](const File& a, const File& b) { return a.time < b.time; });
  for (const File& entry : entries) {
    if (total <= kMaxBytes - kBytesBetweenTrims) break;
    fs::remove(entry.path, error);
    total -= entry.size;
  }
}

}  // namespace reprise::executor
