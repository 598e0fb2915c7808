#pragma once

#include <mutex>
#include <unordered_map>

#include "executor/api/handle.h"
#include "executor/shader/prepare.h"

namespace reprise::executor {

// Holds prepared SPIR-V, by the digest of its source. It never holds machine code, since its data may come from a
// capture.
struct PipelineCache {
 public:
  explicit PipelineCache(const VkPipelineCacheCreateInfo& info);

  // Empty if it is not there.
  SpirvWords find(const Digest& source) const;
  void keep(const Digest& source, const SpirvWords& prepared);
  void merge(const PipelineCache& other);
  VkResult write(size_t& size, std::byte* data) const;

 private:
  mutable std::mutex mutex_;
  std::unordered_map<Digest, SpirvWords, Digest::Hash> shaders_;
};

}  // namespace reprise::executor
