// Every way of filling a descriptor set, with garbage in each member that the descriptor's type leaves unread.
#include <array>
#include <cstddef>
#include <cstdint>

#include "gather.comp.h"
#include "inline_block.comp.h"
#include "tests/programs/kit/compute.h"
#include "tests/programs/kit/garbage.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

constexpr VkDeviceSize kSlot = 256;
constexpr auto kGarbageLayout = static_cast<VkImageLayout>(kGarbageCount);

// The descriptors of gather.comp, as a template reads them: out of order, and with gaps.
struct Descriptors {
  struct Padded {
    VkDescriptorBufferInfo range;
    void* gap = kGarbage;
  };

  Padded uniforms[3];
  VkBufferView texels;
  VkDescriptorImageInfo image;
  VkDescriptorImageInfo sampler;
  VkDescriptorImageInfo combined;
  VkDescriptorBufferInfo result;
};

// The first entry spills from binding 5 into binding 6.
constexpr VkDescriptorUpdateTemplateEntry kEntries[] = {
    {5, 0, 3, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, offsetof(Descriptors, uniforms), sizeof(Descriptors::Padded)},
    {0, 0, 1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, offsetof(Descriptors, result), 0},
    {3, 0, 1, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, offsetof(Descriptors, image), 0},
    {1, 0, 1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, offsetof(Descriptors, combined), 0},
    {4, 0, 1, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, offsetof(Descriptors, texels), 0},
    {2, 0, 1, VK_DESCRIPTOR_TYPE_SAMPLER, offsetof(Descriptors, sampler), 0},
};

// The kernel that copies a word from behind each descriptor, and the resources to point them at. Binding 1 has an
// immutable sampler.
class Gather {
 public:
  explicit Gather(const Gpu& gpu, VkDescriptorSetLayoutCreateFlags flags = 0)
      : gpu_(gpu),
        source_(gpu, pattern(4 * kSlot, 1)),
        result_(gpu, 6 * sizeof(uint32_t)),
        image_(gpu, {1, 1}),
        sampler_(gpu.create(VkSamplerCreateInfo{})),
        texels_(gpu.create(
            VkBufferViewCreateInfo{.buffer = source_, .format = VK_FORMAT_R32_UINT, .offset = 3 * kSlot, .range = 4})),
        kernel_(gpu, {gather_comp, bindings(), flags}) {
    const Commands commands(gpu);
    commands.upload(source_, image_, image_.extent);
    commands.run();
  }

  const Kernel& kernel() const { return kernel_; }

  Descriptors descriptors() const {
    return {
        .uniforms = {{{source_, 2 * kSlot, 16}}, {{source_, kSlot, 16}}, {{source_, 0, 16}}},
        .texels = texels_,
        .image = {kGarbage, image_.view, VK_IMAGE_LAYOUT_GENERAL},
        .sampler = {sampler_, kGarbage, kGarbageLayout},
        .combined = {kGarbage, image_.view, VK_IMAGE_LAYOUT_GENERAL},
        .result = {result_, 0, VK_WHOLE_SIZE},
    };
  }

  std::vector<VkWriteDescriptorSet> writes(VkDescriptorSet set) const {
    const Descriptors all = descriptors();
    std::vector<VkWriteDescriptorSet> list;
    for (const VkDescriptorSetLayoutBinding& binding : bindings()) {
      list.push_back({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding.binding, 0, binding.descriptorCount,
                      binding.descriptorType, kGarbage, kGarbage, kGarbage});
    }

    list[0].pBufferInfo = fenced(all.result);
    list[1].pImageInfo = fenced(all.combined);
    list[2].pImageInfo = fenced(all.sampler);
    list[3].pImageInfo = fenced(all.image);
    list[4].pTexelBufferView = fenced(all.texels);
    list[5].pBufferInfo = fenced<VkDescriptorBufferInfo[2]>({all.uniforms[0].range, all.uniforms[1].range});
    list[6].pBufferInfo = fenced(all.uniforms[2].range);
    return list;
  }

  // Binds `set` unless it is null, lets `push` record more, runs the kernel and checks each word.
  void require_gathers(VkDescriptorSet set, const std::function<void(VkCommandBuffer)>& push = {}) const {
    const Commands commands(gpu_);
    kernel_.bind(commands, set);
    if (push) push(commands);
    vkCmdDispatch(commands, 1, 1, 1);
    commands.run();

    const std::array<size_t, 6> slots{0, 0, 3, 2, 1, 0};
    for (size_t i = 0; i < slots.size(); ++i) {
      require_bytes(result_.bytes.subspan(4 * i, 4), source_.bytes.subspan(slots[i] * kSlot, 4));
    }
  }

 private:
  std::vector<VkDescriptorSetLayoutBinding> bindings() const {
    constexpr VkShaderStageFlags kStage = VK_SHADER_STAGE_COMPUTE_BIT;
    return {
        {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, kStage, kGarbage},
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, kStage, sampler_.address()},
        {2, VK_DESCRIPTOR_TYPE_SAMPLER, 1, kStage, nullptr},
        {3, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1, kStage, kGarbage},
        {4, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1, kStage, kGarbage},
        {5, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 2, kStage, kGarbage},
        {6, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, kStage, kGarbage},
    };
  }

  const Gpu& gpu_;
  Buffer source_;
  Buffer result_;
  Image image_;
  Owned<VkSampler> sampler_;
  Owned<VkBufferView> texels_;
  Kernel kernel_;
};

REPRISE_SCENARIO(descriptor_writes) {
  const Gpu gpu;
  const Gather gather(gpu);

  VkDescriptorSet set = gather.kernel().allocate_set();
  const std::vector<VkWriteDescriptorSet> writes = gather.writes(set);
  vkUpdateDescriptorSets(gpu, writes.size(), writes.data(), 0, kGarbage);
  gather.require_gathers(set);
}

// Binding 1 of the copy has an immutable sampler, and its source is gone.
REPRISE_SCENARIO(carried_descriptor_copies) {
  const Gpu gpu;
  const Gather gather(gpu);
  VkDescriptorSet original = gather.kernel().allocate_set();
  VkDescriptorSet set = gather.kernel().allocate_set();
  const std::vector<VkWriteDescriptorSet> writes = gather.writes(original);
  std::vector<VkCopyDescriptorSet> copies;
  copies.reserve(writes.size());
  for (const VkWriteDescriptorSet& each : writes) {
    copies.push_back({VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, original, each.dstBinding, 0, set,
                      each.dstBinding, 0, each.descriptorCount});
  }
  vkUpdateDescriptorSets(gpu, writes.size(), writes.data(), copies.size(), copies.data());
  check(vkFreeDescriptorSets(gpu, gather.kernel().pool(), 1, &original));
  round_trip(gpu);
  gather.require_gathers(set);
}

// One pushed write runs on into binding 1, whose buffer is then filled with no barrier between.
REPRISE_SCENARIO(race_behind_a_pushed_write) {
  const Gpu gpu({.extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME}});
  KernelOptions options = scale_kernel();
  options.layout_flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR;
  const Kernel kernel(gpu, options);
  const Buffer source(gpu, Bytes(kScaleGroupSize));
  const Buffer result(gpu, kScaleGroupSize);
  const VkDescriptorBufferInfo both[] = {{source, 0, VK_WHOLE_SIZE}, {result, 0, VK_WHOLE_SIZE}};
  const VkWriteDescriptorSet write{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   nullptr,
                                   VK_NULL_HANDLE,
                                   0,
                                   0,
                                   2,
                                   VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                   nullptr,
                                   both};

  const Commands commands(gpu);
  kernel.bind(commands, VK_NULL_HANDLE, bytes_of(0));
  REPRISE_FIND(gpu, vkCmdPushDescriptorSetKHR)(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel.layout(), 0, 1, &write);
  vkCmdDispatch(commands, 1, 1, 1);
  vkCmdFillBuffer(commands, result, 0, VK_WHOLE_SIZE, 0);
  commands.run();
  round_trip(gpu);
}

// The set that the shader writes through is a copy of one that has since been freed.
REPRISE_SCENARIO(descriptor_copies) {
  const Gpu gpu;
  const Kernel kernel(gpu, scale_kernel());
  const Buffer source(gpu, pattern(kScaleGroupSize, 1));
  const Buffer result(gpu, kScaleGroupSize);

  VkDescriptorSet original = kernel.storage_set({source, result});
  VkDescriptorSet set = kernel.allocate_set();
  const VkCopyDescriptorSet both_bindings{VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, original, 0, 0, set, 0, 0, 2};
  vkUpdateDescriptorSets(gpu, 0, kGarbage, 1, &both_bindings);
  check(vkFreeDescriptorSets(gpu, kernel.pool(), 1, &original));

  const Commands commands(gpu);
  kernel.bind(commands, set, bytes_of(uint32_t{5}));
  vkCmdDispatch(commands, 1, 1, 1);
  commands.run();
  require_bytes(result.bytes, scaled(source.bytes, 5));
}

// Calls the command by its extension's name.
REPRISE_SCENARIO(descriptor_template) {
  const Gpu gpu({.extensions = {VK_KHR_DESCRIPTOR_UPDATE_TEMPLATE_EXTENSION_NAME}});
  const Gather gather(gpu);
  const Owned<VkDescriptorUpdateTemplate> recipe = gpu.create(VkDescriptorUpdateTemplateCreateInfo{
      .descriptorUpdateEntryCount = std::size(kEntries),
      .pDescriptorUpdateEntries = kEntries,
      .templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET,
      .descriptorSetLayout = gather.kernel().set_layout(),
      .pipelineLayout = kGarbage,
      .set = kGarbageCount,
  });

  VkDescriptorSet set = gather.kernel().allocate_set();
  REPRISE_FIND(gpu, vkUpdateDescriptorSetWithTemplateKHR)(gpu, set, recipe, fenced(gather.descriptors()));
  gather.require_gathers(set);
}

REPRISE_SCENARIO(push_descriptors) {
  const Gpu gpu({.extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME}});
  const Gather gather(gpu, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);

  gather.require_gathers(VK_NULL_HANDLE, [&](VkCommandBuffer commands) {
    const std::vector<VkWriteDescriptorSet> writes = gather.writes(kGarbage);
    const auto push = REPRISE_FIND(gpu, vkCmdPushDescriptorSetKHR);
    // The second keeps what the first wrote.
    push(commands, VK_PIPELINE_BIND_POINT_COMPUTE, gather.kernel().layout(), 0, 1, writes.data());
    push(commands, VK_PIPELINE_BIND_POINT_COMPUTE, gather.kernel().layout(), 0, writes.size() - 1, &writes[1]);
  });
}

REPRISE_SCENARIO(push_descriptor_template) {
  const Gpu gpu({.extensions = {VK_KHR_PUSH_DESCRIPTOR_EXTENSION_NAME}});
  const Gather gather(gpu, VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR);
  const Owned<VkDescriptorUpdateTemplate> recipe = gpu.create(VkDescriptorUpdateTemplateCreateInfo{
      .descriptorUpdateEntryCount = std::size(kEntries),
      .pDescriptorUpdateEntries = kEntries,
      .templateType = VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR,
      .descriptorSetLayout = kGarbage,
      .pipelineBindPoint = VK_PIPELINE_BIND_POINT_COMPUTE,
      .pipelineLayout = gather.kernel().layout(),
  });

  gather.require_gathers(VK_NULL_HANDLE, [&](VkCommandBuffer commands) {
    const auto push = REPRISE_FIND(gpu, vkCmdPushDescriptorSetWithTemplateKHR);
    push(commands, recipe, gather.kernel().layout(), 0, fenced(gather.descriptors()));
  });
}

// Counts and offsets are in bytes, and the stride is ignored. A write fills one half and a template the other.
REPRISE_SCENARIO(inline_uniform_block) {
  constexpr VkDescriptorType kType = VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
  const Gpu gpu;
  const Kernel kernel(
      gpu, {inline_block_comp, {compute_binding(0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER), compute_binding(1, kType, 16)}});
  const Buffer result(gpu, 16);
  VkDescriptorSet set = kernel.storage_set({result});
  const Bytes block = pattern(16, 1);

  const VkWriteDescriptorSetInlineUniformBlock low_half{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                        nullptr, 8, fence_off(ByteView(block).first(8))};
  const VkWriteDescriptorSet update{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &low_half, set, 1, 0, 8, kType, kGarbage, kGarbage, kGarbage};
  vkUpdateDescriptorSets(gpu, 1, &update, 0, nullptr);

  const VkDescriptorUpdateTemplateEntry high_half{1, 8, 8, kType, 8, kGarbageCount};
  const Owned<VkDescriptorUpdateTemplate> recipe = gpu.create(VkDescriptorUpdateTemplateCreateInfo{
      .descriptorUpdateEntryCount = 1,
      .pDescriptorUpdateEntries = &high_half,
      .descriptorSetLayout = kernel.set_layout(),
  });
  vkUpdateDescriptorSetWithTemplate(gpu, set, recipe, fence_off(block));

  const Commands commands(gpu);
  kernel.bind(commands, set);
  vkCmdDispatch(commands, 1, 1, 1);
  commands.run();
  require_bytes(result.bytes, block);
}

// The shader writes where the dynamic offset says, and the host writes the bytes before that meanwhile.
REPRISE_SCENARIO(dynamic_offset) {
  constexpr uint32_t kOffset = 3 * kPage;
  const Gpu gpu;
  KernelOptions options = scale_kernel();
  options.bindings[1].descriptorType = VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
  const Kernel kernel(gpu, options);
  const Buffer source(gpu, pattern(kScaleGroupSize, 1));
  Bytes expected(kTrackedSize, 0x11);
  const Buffer ring(gpu, expected);

  VkDescriptorSet set = kernel.storage_set({source});
  const VkDescriptorBufferInfo window{ring, 0, kScaleGroupSize};
  const VkWriteDescriptorSet update{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,    nullptr, set,    1, 0, 1,
                                    VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, nullptr, &window};
  vkUpdateDescriptorSets(gpu, 1, &update, 0, nullptr);

  const Commands commands(gpu);
  kernel.bind(commands, VK_NULL_HANDLE, bytes_of(uint32_t{5}));
  vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, kernel.layout(), 0, 1, &set, 1, &kOffset);
  vkCmdDispatch(commands, 1, 1, 1);
  commands.submit();
  write(ring.bytes, 0, Bytes(kOffset, 0x22));
  commands.wait();

  write(expected, 0, Bytes(kOffset, 0x22));
  write(expected, kOffset, scaled(source.bytes, 5));
  require_device_sees(gpu, ring, expected);
}

}  // namespace
}  // namespace reprise::scenarios
