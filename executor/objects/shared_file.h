#pragma once

#include "format/file/descriptor.h"

namespace reprise::executor {

// What an opaque file descriptor stands for: memory that other devices and processes can map. Its size is sealed, so
// that nobody can take pages away from under a mapping.
class SharedFile {
 public:
  SharedFile() = default;
  // Fails with VK_ERROR_OUT_OF_DEVICE_MEMORY.
  explicit SharedFile(size_t bytes);
  // Fails with VK_ERROR_INVALID_EXTERNAL_HANDLE unless it is such a file, and at least that large. The descriptor stays
  // the caller's.
  SharedFile(int descriptor, size_t bytes);

  explicit operator bool() const { return static_cast<bool>(file_); }
  int descriptor() const { return file_.get(); }
  // One for the program. Throws Error if there is no file.
  int export_descriptor() const;

 private:
  reprise::Descriptor file_;
};

}  // namespace reprise::executor
