#pragma once

#include <sys/mman.h>

#include <string>

#include "format/codec/wire_buffer.h"
#include "format/error.h"
#include "format/file/input.h"
#include "format/file/output.h"

namespace reprise::fuzz {

// A file that has a path and leaves nothing behind.
class MemoryFile {
 public:
  MemoryFile() = default;
  explicit MemoryFile(format::Bytes contents) { output().write(contents); }

  std::string path() const { return fmt::format("/proc/self/fd/{}", file_.get()); }
  format::Output output() const { return format::Output::into(file_); }
  format::WireBuffer contents() const { return format::Input(path()).read(0, UINT64_MAX); }

 private:
  Descriptor file_{memfd_create("capture", MFD_CLOEXEC)};
};

}  // namespace reprise::fuzz
