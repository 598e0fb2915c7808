#include "executor/objects/shared_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "executor/failure.h"

namespace reprise::executor {
namespace {

constexpr int kSeals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

}  // namespace

SharedFile::SharedFile(size_t bytes) : file_(memfd_create("reprise shared", MFD_CLOEXEC | MFD_ALLOW_SEALING)) {
  if (!file_ || ftruncate(file_.get(), static_cast<off_t>(bytes)) != 0 || fcntl(file_.get(), F_ADD_SEALS, kSeals) != 0)
    throw Failure{VK_ERROR_OUT_OF_DEVICE_MEMORY};
}

SharedFile::SharedFile(int descriptor, size_t bytes) : file_(fcntl(descriptor, F_DUPFD_CLOEXEC, 0)) {
  // A newer kernel may add a seal of its own, against execution.
  constexpr int kOfContents = kSeals | F_SEAL_WRITE | F_SEAL_FUTURE_WRITE;
  struct stat status {};
  if (!file_ || (fcntl(file_.get(), F_GET_SEALS) & kOfContents) != kSeals || fstat(file_.get(), &status) != 0 ||
      static_cast<size_t>(status.st_size) < bytes || (fcntl(file_.get(), F_GETFL) & O_ACCMODE) != O_RDWR) {
    throw Failure{VK_ERROR_INVALID_EXTERNAL_HANDLE};
  }
}

int SharedFile::export_descriptor() const {
  if (!file_) throw invalid("the object was not made to be exported");

  const int copy = fcntl(file_.get(), F_DUPFD_CLOEXEC, 0);
  if (copy < 0) throw Failure{VK_ERROR_TOO_MANY_OBJECTS};
  return copy;
}

}  // namespace reprise::executor
