#include "format/file/input.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <cerrno>

#include "format/file/layout.h"
#include "format/text/escape.h"

namespace reprise::format {

Input::Input(const std::filesystem::path& path)
    : name_(printable(path.string())), file_(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)) {
  struct stat status {};
  if (!file_ || fstat(file_.get(), &status) != 0) {
    const int number = errno;
    throw Error("cannot open '{}': {}; {}", name_, system_message(number),
                number == ENOENT ? "check the path, or make a capture with 'reprise record'" : "check its permissions");
  }
  if (S_ISDIR(status.st_mode)) throw Error("'{}' is a folder; name a capture in it", name_);
  if (!S_ISREG(status.st_mode)) throw Error("'{}' is not a regular file; name a capture that is on a disk", name_);
  size_ = status.st_size;
}

WireBuffer Input::read(uint64_t offset, uint64_t size) const {
  size = offset < size_ ? std::min(size, size_ - offset) : 0;
  WireBuffer bytes;
  std::byte* first = bytes.extend(size);
  for (uint64_t done = 0; done < size;) {
    const ssize_t count = pread(file_.get(), first + done, size - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) throw Error("cannot read '{}': {}; copy it to a sound disk", name_, system_message(errno));
    if (count == 0) throw Error("'{}' shrank while it was being read; try again", name_);
    done += count;
  }
  return bytes;
}

std::optional<uint32_t> Input::measure_frame(uint64_t offset) const {
  for (uint64_t guess = 64 << 10; guess <= 4 * kLargestChunk; guess *= 4) {
    const WireBuffer bytes = read(offset, guess);
    const size_t size = ZSTD_findFrameCompressedSize(bytes.bytes().data(), bytes.size());
    if (!ZSTD_isError(size)) return static_cast<uint32_t>(size);

    const bool is_short = ZSTD_getErrorCode(size) == ZSTD_error_srcSize_wrong || bytes.size() < sizeof(uint32_t);
    if (!is_short) throw Malformed("zstd says: {}", ZSTD_getErrorName(size));
    if (bytes.size() < guess) return std::nullopt;
  }
  throw Malformed("a frame has no end");
}

WireBuffer Input::decompress_frame(uint64_t offset, uint32_t size) const {
  const WireBuffer frame = read(offset, size);
  const uint64_t content_size = ZSTD_getFrameContentSize(frame.bytes().data(), frame.size());
  if (content_size > kLargestChunk) throw Malformed("a frame has no size, or one above 1 GiB");
  // RFC 8878, section 3.1.1.1.1.
  constexpr size_t kDescriptorByte = 4;
  constexpr std::byte kHasChecksum{4};
  if ((frame.bytes()[kDescriptorByte] & kHasChecksum) != kHasChecksum) throw Malformed("a frame has no checksum");

  WireBuffer content;
  const size_t result = ZSTD_decompress(content.extend(content_size), content_size, frame.bytes().data(), frame.size());
  if (ZSTD_isError(result)) throw Malformed("zstd says: {}", ZSTD_getErrorName(result));
  if (result != content_size) throw Malformed("a frame is shorter than it says");
  return content;
}

}  // namespace reprise::format
