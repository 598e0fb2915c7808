// The data is the specification's header, and then each shader as an EntryHeader and its words.
#include "executor/objects/pipeline_cache.h"

#include <cstring>

#include "executor/api/device.h"
#include "executor/api/properties.h"

namespace reprise::executor {
namespace {

struct EntryHeader {
  Digest source;
  Digest checksum;
  uint64_t words;
};

Digest checksum_of(const Digest& source, const SpirvWords& words) {
  return source.then_bytes(std::as_bytes(std::span(words)));
}

VkPipelineCacheHeaderVersionOne own_header() {
  const VkPhysicalDeviceProperties properties = device_properties();
  VkPipelineCacheHeaderVersionOne header{sizeof(header), VK_PIPELINE_CACHE_HEADER_VERSION_ONE, properties.vendorID,
                                         properties.deviceID};
  std::memcpy(header.pipelineCacheUUID, properties.pipelineCacheUUID, VK_UUID_SIZE);
  return header;
}

VkResult get_data(VkDevice, const PipelineCache& cache, size_t& size, void* data) {
  return cache.write(size, static_cast<std::byte*>(data));
}

void merge_caches(VkDevice, PipelineCache& cache, uint32_t count, const VkPipelineCache* others) {
  for (const VkPipelineCache other : elements(others, count)) cache.merge(get(other));
}

}  // namespace

// As the specification asks, data that is foreign or damaged is ignored.
PipelineCache::PipelineCache(const VkPipelineCacheCreateInfo& info) {
  std::span<const std::byte> rest = elements(static_cast<const std::byte*>(info.pInitialData), info.initialDataSize);
  const auto take = [&](void* into, size_t bytes) {
    if (bytes > rest.size()) return false;
    std::memcpy(into, rest.data(), bytes);
    rest = rest.subspan(bytes);
    return true;
  };

  const VkPipelineCacheHeaderVersionOne expected = own_header();
  VkPipelineCacheHeaderVersionOne header;
  if (!take(&header, sizeof(header)) || std::memcmp(&header, &expected, sizeof(header)) != 0) return;

  for (EntryHeader entry;
       take(&entry, sizeof(entry)) && entry.words != 0 && entry.words <= rest.size() / sizeof(uint32_t);) {
    SpirvWords words(entry.words);
    take(words.data(), words.size() * sizeof(uint32_t));
    if (checksum_of(entry.source, words) == entry.checksum && is_valid(words))
      shaders_[entry.source] = std::move(words);
  }
}

SpirvWords PipelineCache::find(const Digest& source) const {
  const std::lock_guard lock(mutex_);
  const auto found = shaders_.find(source);
  return found == shaders_.end() ? SpirvWords() : found->second;
}

void PipelineCache::keep(const Digest& source, const SpirvWords& prepared) {
  const std::lock_guard lock(mutex_);
  shaders_.try_emplace(source, prepared);
}

void PipelineCache::merge(const PipelineCache& other) {
  if (&other == this) return;
  const std::scoped_lock lock(mutex_, other.mutex_);
  shaders_.insert(other.shaders_.begin(), other.shaders_.end());
}

VkResult PipelineCache::write(size_t& size, std::byte* data) const {
  const size_t room = data ? size : SIZE_MAX;
  size = 0;
  const auto put = [&](const void* from, size_t bytes) {
    if (data) std::memcpy(data + size, from, bytes);
    size += bytes;
  };

  const VkPipelineCacheHeaderVersionOne header = own_header();
  if (room < sizeof(header)) return VK_INCOMPLETE;
  put(&header, sizeof(header));

  const std::lock_guard lock(mutex_);
  for (const auto& [source, words] : shaders_) {
    const EntryHeader entry{source, checksum_of(source, words), words.size()};
    if (room - size < sizeof(entry) + words.size() * sizeof(uint32_t)) return VK_INCOMPLETE;
    put(&entry, sizeof(entry));
    put(words.data(), words.size() * sizeof(uint32_t));
  }
  return VK_SUCCESS;
}

const Entries kPipelineCacheEntries = {
    REPRISE_LIFETIME_ENTRIES(PipelineCache),
    REPRISE_ENTRY(vkGetPipelineCacheData, get_data),
    REPRISE_ENTRY(vkMergePipelineCaches, merge_caches),
};

}  // namespace reprise::executor
