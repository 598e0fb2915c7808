#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "executor/jit/digest.h"

namespace reprise::executor {

// Compiled things, one to a file, shared by all processes. It never fails: what is missing, damaged or from another
// build is not found, and what cannot be written is not kept.
class DiskCache {
 public:
  // With no folder it keeps nothing.
  explicit DiskCache(std::string folder) : folder_(std::move(folder)) {}

  std::optional<std::string> find(const Digest& key) const;
  void keep(const Digest& key, std::string_view contents);

 private:
  std::string path_of(const Digest& key) const;
  void make_room() const;

  const std::string folder_;
  std::mutex mutex_;
  // Starts as if much had been written, so that each process that adds anything looks at the total once.
  uint64_t bytes_since_trim_ = UINT32_MAX;
};

}  // namespace reprise::executor
