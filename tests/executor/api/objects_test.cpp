// The lives of objects, and of the pools that they come from.
#include <algorithm>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

TEST(Objects, KeepPrivateDataForEachSlot) {
  Gpu gpu;
  const auto new_slot = [&] {
    return gpu.create(vkCreatePrivateDataSlot, vkDestroyPrivateDataSlot,
                      {VK_STRUCTURE_TYPE_PRIVATE_DATA_SLOT_CREATE_INFO});
  };
  const auto data_of = [&](VkEvent event, VkPrivateDataSlot slot) {
    uint64_t data = 99;
    vkGetPrivateData(gpu.device, VK_OBJECT_TYPE_EVENT, reinterpret_cast<uint64_t>(event), slot, &data);
    return data;
  };
  VkPrivateDataSlot slot = new_slot();

  // A new object has none, even at the address of a destroyed one.
  for (int i = 0; i < 20; ++i) {
    const VkEventCreateInfo info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    VkEvent event = VK_NULL_HANDLE;
    check(vkCreateEvent(gpu.device, &info, nullptr, &event));
    EXPECT_EQ(data_of(event, slot), 0U);
    check(vkSetPrivateData(gpu.device, VK_OBJECT_TYPE_EVENT, reinterpret_cast<uint64_t>(event), slot, ~uint64_t{0}));
    EXPECT_EQ(data_of(event, slot), ~uint64_t{0});
    EXPECT_EQ(data_of(event, new_slot()), 0U);
    vkDestroyEvent(gpu.device, event, nullptr);
  }
}

TEST(Objects, OutliveTheModulesAndLayoutsThatTheyWereMadeFrom) {
  Gpu gpu;
  const Buffer count = gpu.buffer(4);
  const DescriptorSet set = descriptor_set(gpu, {storage(count)});

  const VkDescriptorSetLayoutBinding binding = {0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL};
  const VkDescriptorBindingFlags no_flags = 0;
  const VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, nullptr, 1, &no_flags};
  const VkDescriptorSetLayoutCreateInfo set_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags, 0, 1,
                                                    &binding};
  VkDescriptorSetLayout set_layout = VK_NULL_HANDLE;
  check(vkCreateDescriptorSetLayout(gpu.device, &set_info, nullptr, &set_layout));

  const VkPushConstantRange range = {VK_SHADER_STAGE_ALL, 0, 128};
  const VkPipelineLayoutCreateInfo layout_info = {
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &set_layout, 1, &range};
  VkPipelineLayout layouts[2] = {};
  for (VkPipelineLayout& layout : layouts) check(vkCreatePipelineLayout(gpu.device, &layout_info, nullptr, &layout));
  vkDestroyDescriptorSetLayout(gpu.device, set_layout, nullptr);

  Words code = compile_glsl("comp", kCount);
  const VkShaderModuleCreateInfo code_info = module_info(code);
  VkShaderModule module = VK_NULL_HANDLE;
  check(vkCreateShaderModule(gpu.device, &code_info, nullptr, &module));
  std::fill(code.begin(), code.end(), 0);

  const VkComputePipelineCreateInfo info = compute_info(module, layouts[0]);
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  vkDestroyShaderModule(gpu.device, module, nullptr);
  vkDestroyPipelineLayout(gpu.device, layouts[0], nullptr);

  VkCommandBuffer commands = gpu.record(dispatch_of(pipeline, {VK_NULL_HANDLE, layouts[1], set.handle}));
  vkDestroyPipelineLayout(gpu.device, layouts[1], nullptr);
  gpu.wait(gpu.submit(gpu.queue(), {.commands = {commands, commands}}));
  vkDestroyPipeline(gpu.device, pipeline, nullptr);
  EXPECT_EQ(count.read(), Words{2});
}

TEST(Objects, FromPoolsAreFreedResetAndUsedAgain) {
  Gpu gpu;
  const Buffer buffer = gpu.buffer(4);
  const DescriptorSet model = descriptor_set(gpu, {storage(buffer)});
  const VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 2};
  VkDescriptorPool sets = gpu.create(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                     {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr,
                                      VK_DESCRIPTOR_POOL_CREATE_FREE_DESCRIPTOR_SET_BIT, 2, 1, &size});
  const VkDescriptorSetAllocateInfo set_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, sets, 1,
                                                &model.set_layout};
  for (int i = 0; i < 50; ++i) {
    VkDescriptorSet set = VK_NULL_HANDLE;
    ASSERT_EQ(vkAllocateDescriptorSets(gpu.device, &set_info, &set), VK_SUCCESS);
    if (i % 5 != 0)
      check(i % 5 == 4 ? vkResetDescriptorPool(gpu.device, sets, 0) : vkFreeDescriptorSets(gpu.device, sets, 1, &set));
  }

  VkCommandPool pool = gpu.create(
      vkCreateCommandPool, vkDestroyCommandPool,
      {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, nullptr, VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT});
  const VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, nullptr, pool,
                                            VK_COMMAND_BUFFER_LEVEL_PRIMARY, 1};
  VkCommandBuffer commands = VK_NULL_HANDLE;
  check(vkAllocateCommandBuffers(gpu.device, &info, &commands));
  const Commands count = prepare(gpu, Dispatch{kCount, {storage(buffer)}});
  for (int round = 0; round < 4; ++round) {
    if (round == 1) check(vkResetCommandBuffer(commands, 0));
    if (round == 2) check(vkResetCommandPool(gpu.device, pool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
    vkTrimCommandPool(gpu.device, pool, 0);

    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    check(vkBeginCommandBuffer(commands, &begin));
    count(commands);
    full_barrier(commands);
    check(vkEndCommandBuffer(commands));
    gpu.wait(gpu.submit(gpu.queue(), {.commands = {commands}}));
  }
  EXPECT_EQ(buffer.read(), Words{4});
}

}  // namespace
}  // namespace reprise::executor_tests
