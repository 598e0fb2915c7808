// Compute pipelines with one descriptor set and a few words of push constants.
#pragma once

#include "tests/programs/kit/commands.h"

namespace reprise::kit {

inline constexpr uint32_t kPushConstantSize = 16;

struct KernelOptions {
  std::span<const uint32_t> code;
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  VkDescriptorSetLayoutCreateFlags layout_flags = 0;
  const VkSpecializationInfo* specialization = nullptr;
};

VkDescriptorSetLayoutBinding compute_binding(uint32_t binding, VkDescriptorType type, uint32_t count = 1);

// Has room for a few sets of any layout that the tests use. They can be freed one by one.
Owned<VkDescriptorPool> create_descriptor_pool(const Gpu& gpu);

class Kernel {
 public:
  Kernel(const Gpu& gpu, const KernelOptions& options);

  // Points at this kernel's shader and layout, for making more pipelines like it.
  VkComputePipelineCreateInfo pipeline_info() const;
  VkDescriptorSetLayout set_layout() const { return set_layout_; }
  VkPipelineLayout layout() const { return layout_; }
  VkDescriptorPool pool() const { return pool_; }

  VkDescriptorSet allocate_set() const;
  // A new set whose bindings 0, 1, ... are whole storage buffers.
  VkDescriptorSet storage_set(const std::vector<VkBuffer>& buffers) const;

  // A null set leaves the descriptors as they are.
  void bind(VkCommandBuffer commands, VkDescriptorSet set, ByteView push_constants = {}) const;

 private:
  const Gpu& gpu_;
  Owned<VkShaderModule> shader_;
  Owned<VkDescriptorSetLayout> set_layout_;
  Owned<VkPipelineLayout> layout_;
  Owned<VkDescriptorPool> pool_;
  Owned<VkPipeline> pipeline_;
};

// The everyday kernel. For each word, binding 1 = binding 0 * factor + addend; a workgroup does kScaleGroupSize bytes.
// The factor is specialization constant 0, and the addend is the first push constant.
inline constexpr uint32_t kScaleGroupSize = 256;
inline constexpr uint32_t kDefaultFactor = 3;
KernelOptions scale_kernel();
Bytes scaled(ByteView source, uint32_t addend, uint32_t factor = kDefaultFactor);

// Runs a kernel of that kind on a new set and checks the result. `before_dispatch` may bind something else.
void require_scales(const Gpu& gpu, const Kernel& kernel,
                    const std::function<void(VkCommandBuffer)>& before_dispatch = {});

}  // namespace reprise::kit
