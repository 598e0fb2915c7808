#pragma once

#include "format/codec/sink.h"
#include "state/snapshot/courier.h"

namespace reprise::state {

// The part of a snapshot that only the device knows: contents, with their layouts and owners, events and queries. The
// device must be idle, and its model must follow effects. Its functions throw Error.
class Saver {
 public:
  // What differs between a running program and a replay.
  class Source {
   public:
    virtual bool wants(const Object& /*object*/) const { return true; }
    // Those in which it may bind something later.
    virtual RangeSet wanted_bytes(const Memory& memory) const { return Range{0, memory.size}; }
    // Otherwise only its layouts are saved.
    virtual bool wants_texels(const Image& image) const = 0;
    // Adds the bytes that the host can see, as MemoryWrites. Returns the ranges for which that is not enough.
    virtual RangeSet save_host_view(Memory& memory) = 0;

   protected:
    ~Source() = default;
  };

  Saver(DeviceAccess access, const Device& device, format::Sink& sink)
      : access_(std::move(access)), device_(device), sink_(sink) {}

  void save_all(Source& source);
  // For a swapchain's image, which can be read only once it is acquired. `acquired` may be null.
  void save_acquired(const Image& image, VkSemaphore acquired);

 private:
  Courier& courier();
  void save_image(const Image& image, bool with_texels);
  void save_subresource(const Image& image, const VkImageSubresource& subresource);
  void save_band(const Courier::Band& band);
  void save_buffer(const Buffer& buffer, const RangeSet& ranges);
  void save_leftovers(const Memory& memory, const RangeSet& wanted, const Source& source);
  void save_bytes(ObjectId owner, Range bytes, VkBuffer buffer, uint64_t offset);
  void save_parts(const Resource& resource, std::vector<format::PartState> parts);
  void save_queries(const QueryPool& pool);

  const DeviceAccess access_;
  const Device& device_;
  format::Sink& sink_;
  std::optional<Courier> courier_;
};

}  // namespace reprise::state
