#include "tests/sync/scenario/barriers.h"

#include "tests/sync/scenario/commands.h"
#include "tests/sync/scenario/scenario.h"

namespace reprise::sync {
namespace {

void replace_bits(uint64_t& mask, uint64_t old_bits, uint64_t new_bits) {
  if ((mask & old_bits) != 0) mask = (mask & ~old_bits) | new_bits;
}

// Barriers as the calls of synchronization2 take them.
struct DependencyInfo {
  explicit DependencyInfo(const Barriers& barriers, VkDependencyFlags flags = 0) {
    for (const Barrier& barrier : barriers) add(barrier);

    info = {
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
        .dependencyFlags = flags,
        .memoryBarrierCount = count(globals),
        .pMemoryBarriers = globals.data(),
        .bufferMemoryBarrierCount = count(buffers),
        .pBufferMemoryBarriers = buffers.data(),
        .imageMemoryBarrierCount = count(images),
        .pImageMemoryBarriers = images.data(),
    };
  }

  void add(const Barrier& barrier) {
    const Scope& from = barrier.source;
    const Scope& to = barrier.destination;
    if (barrier.buffer) {
      buffers.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, nullptr, from.stages, from.accesses, to.stages,
                         to.accesses, barrier.source_family, barrier.destination_family, barrier.buffer.handle,
                         barrier.buffer.offset, barrier.buffer.size});
    } else if (barrier.image) {
      images.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2, nullptr, from.stages, from.accesses, to.stages,
                        to.accesses, barrier.image.layout, barrier.new_layout, barrier.source_family,
                        barrier.destination_family, barrier.image.handle, barrier.image.range});
    } else {
      globals.push_back(
          {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, nullptr, from.stages, from.accesses, to.stages, to.accesses});
    }
  }

  std::vector<VkMemoryBarrier2> globals;
  std::vector<VkBufferMemoryBarrier2> buffers;
  std::vector<VkImageMemoryBarrier2> images;
  VkDependencyInfo info{};
};

// Barriers as the calls of Vulkan 1.0 take them, with one pair of stage masks for all.
struct OriginalBarriers {
  explicit OriginalBarriers(const Barriers& barriers) {
    for (const Barrier& barrier : barriers) add(barrier);
  }

  void add(const Barrier& barrier) {
    source |= in_original_bits(barrier.source).stages;
    destination |= in_original_bits(barrier.destination).stages;

    const auto from = static_cast<VkAccessFlags>(in_original_bits(barrier.source).accesses);
    const auto to = static_cast<VkAccessFlags>(in_original_bits(barrier.destination).accesses);
    if (barrier.buffer) {
      buffers.push_back({VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, nullptr, from, to, barrier.source_family,
                         barrier.destination_family, barrier.buffer.handle, barrier.buffer.offset,
                         barrier.buffer.size});
    } else if (barrier.image) {
      images.push_back({VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER, nullptr, from, to, barrier.image.layout,
                        barrier.new_layout, barrier.source_family, barrier.destination_family, barrier.image.handle,
                        barrier.image.range});
    } else if (from != 0 || to != 0) {
      globals.push_back({VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, from, to});
    }
  }

  VkPipelineStageFlags source = 0;
  VkPipelineStageFlags destination = 0;
  std::vector<VkMemoryBarrier> globals;
  std::vector<VkBufferMemoryBarrier> buffers;
  std::vector<VkImageMemoryBarrier> images;
};

}  // namespace

Barrier Barrier::handing_over(Family from, Family to) const {
  Barrier transfer = *this;
  transfer.source_family = from;
  transfer.destination_family = to;
  return transfer;
}

Barrier order(Stages source, Stages destination) {
  return memory({source}, {destination});
}

Barrier memory(Scope source, Scope destination) {
  return {source, destination};
}

Barrier on(const Buffer& buffer, Scope source, Scope destination) {
  return {source, destination, buffer};
}

Barrier transition(const Image& image, VkImageLayout new_layout, Scope source, Scope destination) {
  return {source, destination, {}, image, new_layout};
}

Scope in_original_bits(Scope scope) {
  replace_bits(scope.stages, kCopy | kBlit | kClear, kTransfer);
  replace_bits(scope.stages, kIndexInput | kAttributeInput, kVertexInput);
  replace_bits(scope.accesses, VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_SAMPLED_READ_BIT,
               VK_ACCESS_2_SHADER_READ_BIT);
  replace_bits(scope.accesses, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, VK_ACCESS_2_SHADER_WRITE_BIT);
  return scope;
}

void Commands::barriers(const Barriers& barriers, Form form) {
  // Inside a render pass, only a dependency by region is allowed.
  const VkDependencyFlags flags = target_.pass != VK_NULL_HANDLE ? VK_DEPENDENCY_BY_REGION_BIT : 0;
  if (form == Form::kSecond) {
    const DependencyInfo dependency(barriers, flags);
    vkCmdPipelineBarrier2(handle_, &dependency.info);
    return;
  }

  const OriginalBarriers all(barriers);
  vkCmdPipelineBarrier(handle_, all.source, all.destination, flags, count(all.globals), all.globals.data(),
                       count(all.buffers), all.buffers.data(), count(all.images), all.images.data());
}

void Commands::set_event(VkEvent event, const Barriers& barriers, Form form) {
  if (form == Form::kSecond) {
    const DependencyInfo dependency(barriers);
    vkCmdSetEvent2(handle_, event, &dependency.info);
  } else {
    vkCmdSetEvent(handle_, event, OriginalBarriers(barriers).source);
  }
}

void Commands::wait_event(VkEvent event, const Barriers& barriers, Form form) {
  if (form == Form::kSecond) {
    const DependencyInfo dependency(barriers);
    vkCmdWaitEvents2(handle_, 1, &event, &dependency.info);
    return;
  }

  const OriginalBarriers all(barriers);
  vkCmdWaitEvents(handle_, 1, &event, all.source, all.destination, count(all.globals), all.globals.data(),
                  count(all.buffers), all.buffers.data(), count(all.images), all.images.data());
}

}  // namespace reprise::sync
