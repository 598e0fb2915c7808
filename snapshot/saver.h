#pragma once

#include "format/codec/sink.h"
#include "snapshot/contents_copier.h"

namespace reprise::snapshot {

// The part of a snapshot that only the device knows: contents, with their layouts and owners, events and queries. The
// device must be idle, and its model must follow effects. Its functions throw Error.
class Saver {
 public:
  // What differs between a running program and a replay.
  class Source {
   public:
    virtual bool wants(const state::Object& /*object*/) const { return true; }
    // Those in which it may bind something later.
    virtual state::RangeSet wanted_bytes(const state::Memory& memory) const { return state::Range{0, memory.size}; }
    // Otherwise only its layouts are saved.
    virtual bool wants_texels(const state::Image& image) const = 0;
    // Adds the bytes that the host can see, as MemoryWrites. Returns the ranges for which that is not enough.
    virtual state::RangeSet save_host_view(state::Memory& memory) = 0;

   protected:
    ~Source() = default;
  };

  Saver(state::DeviceAccess access, const state::Device& device, format::Sink& sink)
      : access_(std::move(access)), device_(device), sink_(sink) {}

  void save_all(Source& source);
  // For a swapchain's image, which can be read only once it is acquired. `acquired` may be null.
  void save_acquired(const state::Image& image, VkSemaphore acquired);

 private:
  ContentsCopier& copier();
  void save_image(const state::Image& image, bool with_texels);
  void save_subresource(const state::Image& image, const VkImageSubresource& subresource);
  void save_band(const ContentsCopier::Band& band);
  void save_buffer(const state::Buffer& buffer, const state::RangeSet& ranges);
  void save_leftovers(const state::Memory& memory, const state::RangeSet& wanted, const Source& source);
  void save_bytes(ObjectId owner, state::Range bytes, VkBuffer buffer, uint64_t offset);
  void save_parts(const state::Resource& resource, std::vector<format::PartState> parts);
  void save_queries(const state::QueryPool& pool);

  const state::DeviceAccess access_;
  const state::Device& device_;
  format::Sink& sink_;
  std::optional<ContentsCopier> copier_;
};

}  // namespace reprise::snapshot
