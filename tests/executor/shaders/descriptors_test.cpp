// The ways to write, choose and push descriptors, and push constants.
#include <optional>

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

// Element n of each array holds n, times a power of ten of the array's own. `index` chooses one from `i`.
void expect_indexing(Gpu& gpu, const std::string& index, const std::function<int(int i)>& expected_index) {
  std::vector<std::vector<Binding>> arrays(5);
  for (int n = 0; n < 4; ++n) {
    const auto image = [&](int scale) {
      return gpu.image({.width = 1U + n, .height = 1}, [&](int, int) { return splat(n * scale); }).view;
    };
    arrays[0].push_back(storage(gpu.buffer_of({splat(n)})));
    arrays[1].push_back(uniform(gpu.buffer_of({splat(n * 10)})));
    arrays[2].push_back(sampled(image(100), gpu.sampler()));
    arrays[3].push_back(storage(image(1000)));
    arrays[4].push_back(uniform(gpu.view(gpu.buffer_of({splat(n * 10000)}), VK_FORMAT_R32_SFLOAT)));
  }

  const std::vector<Vec4> results = evaluate(
      gpu,
      R"(
      layout(binding = 0) buffer Storage { vec4 v; } storages[4];
      layout(binding = 1) uniform Uniform { vec4 v; } uniforms[4];
      layout(binding = 2) uniform sampler2D textures[4];
      layout(binding = 3, rgba32f) uniform image2D images[4];
      layout(binding = 4) uniform samplerBuffer texels[4];
      #define N )" +
          index + "\n",
      "storages[N].v.x + uniforms[N].v.x + textureLod(textures[N], p.xy, 0).x + imageLoad(images[N], ivec2(0)).x + "
      "texelFetch(texels[N], 0).x, textureSize(textures[N], 0).x, 0, 0",
      std::vector<Vec4>(128),
      {array_of(arrays[0]), array_of(arrays[1]), array_of(arrays[2]), array_of(arrays[3]), array_of(arrays[4])});
  EXPECT_TRUE(
      shows({128, results}, [&](int i, int) { return vec4(11111 * expected_index(i), 1 + expected_index(i)); }));
}

TEST(Descriptors, AreChosenByAConstant) {
  Gpu gpu;
  expect_indexing(gpu, "2", [](int) { return 2; });
}

TEST(Descriptors, AreChosenByAUniformIndex) {
  Gpu gpu;
  require(gpu.features.shaderSampledImageArrayDynamicIndexing, "dynamic indexing");
  expect_indexing(gpu, "gl_WorkGroupID.x", [](int i) { return i / 32; });
}

TEST(Descriptors, AreChosenByEachInvocation) {
  Gpu gpu;
  require(gpu.features12.descriptorIndexing, "descriptorIndexing");
  expect_indexing(gpu, "nonuniformEXT(i * 7 % 11 % 4)", [](int i) { return i * 7 % 11 % 4; });
}

TEST(Descriptors, MayBePartiallyBoundVariableInCountAndUpdatedLate) {
  Gpu gpu;
  require(gpu.features12.descriptorIndexing && gpu.features12.descriptorBindingVariableDescriptorCount,
          "descriptorIndexing");
  const Buffer early = gpu.buffer(4);
  const Buffer late = gpu.buffer(4);
  Binding array = {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, std::vector<std::optional<Descriptor>>(1000),
                   VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT |
                       VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT};
  array.elements[3] = storage(early).elements[0];
  const DescriptorSet set = descriptor_set(gpu, {array});
  VkPipeline pipeline = compute_pipeline(gpu, compile_glsl("comp", R"(
      layout(local_size_x = 50) in;
      layout(binding = 0) buffer Counter { uint count; } counters[];
      void main() {
        uint i = gl_GlobalInvocationID.x;
        if (i == 3 || i == 999) counters[nonuniformEXT(i)].count += i;
      })"),
                                         set.layout);

  VkCommandBuffer recorded = gpu.record([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdDispatch(commands, 20, 1, 1);
  });
  array.elements[999] = storage(late).elements[0];
  write_binding(gpu, set.handle, 0, array);
  gpu.wait(gpu.submit(gpu.queue(), {.commands = {recorded}}));

  EXPECT_EQ(early.read(), Words{3});
  EXPECT_EQ(late.read(), Words{999});
}

// Appends a word from each of two uniform blocks to the list at binding 0, whose first word is its length.
constexpr const char* kAppend = R"(
    layout(binding = 0) buffer List { uint count; uint list[]; };
    layout(binding = 1) uniform Block { uvec4 words; } blocks[2];
    void main() {
      list[count++] = blocks[0].words.x;
      list[count++] = blocks[1].words.y;
    })";

void dispatch_and_wait(VkCommandBuffer commands) {
  vkCmdDispatch(commands, 1, 1, 1);
  full_barrier(commands);
}

TEST(Descriptors, TakeDynamicOffsetsInBindingOrder) {
  Gpu gpu;
  const Buffer lists = gpu.buffer(256 + 20);
  const Buffer numbers = gpu.buffer_of(counting(1024));
  const DescriptorSet set =
      descriptor_set(gpu, {of_type(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC, storage(lists, 0, 20)),
                           of_type(VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC,
                                   array_of({uniform(numbers, 0, 16), uniform(numbers, 256, 16)}))});
  VkPipeline pipeline = compute_pipeline(gpu, compile_glsl("comp", kAppend), set.layout);

  gpu.run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE, {256, 512, 0});
    dispatch_and_wait(commands);
    set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE, {256, 0, 1024});
    dispatch_and_wait(commands);
  });
  const Words words = lists.read();
  EXPECT_EQ(Words(words.begin() + 64, words.end()), (Words{4, 128, 65, 0, 321}));
}

TEST(Descriptors, ArePushedDirectlyAndThroughTemplates) {
  Gpu gpu;
  const auto push = gpu.function<PFN_vkCmdPushDescriptorSetKHR>("vkCmdPushDescriptorSetKHR");
  const auto push_template =
      gpu.function<PFN_vkCmdPushDescriptorSetWithTemplateKHR>("vkCmdPushDescriptorSetWithTemplateKHR");
  const VkDescriptorSetLayoutBinding bindings[] = {{0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, VK_SHADER_STAGE_ALL},
                                                   {1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 2, VK_SHADER_STAGE_ALL}};
  VkPipelineLayout layout =
      pipeline_layout(gpu, {gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                                       {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr,
                                        VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR, 2, bindings})});
  VkPipeline pipeline = compute_pipeline(gpu, compile_glsl("comp", kAppend), layout);

  const VkDescriptorUpdateTemplateEntry entry = {
      1, 1, 1, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, sizeof(VkDescriptorBufferInfo), 0};
  VkDescriptorUpdateTemplate second_block =
      gpu.create(vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                 {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1, &entry,
                  VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_PUSH_DESCRIPTORS_KHR, VK_NULL_HANDLE,
                  VK_PIPELINE_BIND_POINT_COMPUTE, layout});

  const Buffer list = gpu.buffer(20);
  const Buffer numbers = gpu.buffer_of(counting(1024));
  gpu.run([&](VkCommandBuffer commands) {
    VkDescriptorBufferInfo infos[] = {{list.handle, 0, 20}, {numbers.handle, 256, 16}, {numbers.handle, 512, 16}};
    const VkWriteDescriptorSet writes[] = {{VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, nullptr, 0, 0, 1,
                                            bindings[0].descriptorType, nullptr, &infos[0]},
                                           {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, nullptr, 1, 0, 2,
                                            bindings[1].descriptorType, nullptr, &infos[1]}};
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    push(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 0, 2, writes);
    dispatch_and_wait(commands);

    infos[1].offset = 1024;
    push_template(commands, second_block, layout, 0, infos);
    dispatch_and_wait(commands);
  });
  EXPECT_EQ(list.read(), (Words{4, 64, 129, 64, 257}));
}

TEST(Descriptors, AreWrittenByTemplatesCopiedAndSpillIntoTheNextBinding) {
  Gpu gpu;
  const Buffer result = gpu.buffer(12);
  const Buffer numbers = gpu.buffer_of(counting(1024));
  const std::vector<Binding> bindings = {array_of({uniform(numbers), uniform(numbers)}), uniform(numbers),
                                         storage(result)};
  const DescriptorSet written = descriptor_set(gpu, bindings);
  const DescriptorSet copied = descriptor_set(gpu, bindings);

  const VkDescriptorUpdateTemplateEntry entry = {
      0, 1, 2, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 0, 2 * sizeof(VkDescriptorBufferInfo)};
  VkDescriptorUpdateTemplate every_other =
      gpu.create(vkCreateDescriptorUpdateTemplate, vkDestroyDescriptorUpdateTemplate,
                 {VK_STRUCTURE_TYPE_DESCRIPTOR_UPDATE_TEMPLATE_CREATE_INFO, nullptr, 0, 1, &entry,
                  VK_DESCRIPTOR_UPDATE_TEMPLATE_TYPE_DESCRIPTOR_SET, written.set_layout});
  const VkDescriptorBufferInfo infos[] = {{numbers.handle, 256, 16}, {}, {numbers.handle, 512, 16}};
  vkUpdateDescriptorSetWithTemplate(gpu.device, written.handle, every_other, infos);
  const VkCopyDescriptorSet copy = {
      VK_STRUCTURE_TYPE_COPY_DESCRIPTOR_SET, nullptr, written.handle, 0, 1, copied.handle, 0, 0, 2};
  vkUpdateDescriptorSets(gpu.device, 0, nullptr, 1, &copy);

  VkPipeline pipeline = compute_pipeline(gpu, compile_glsl("comp", R"(
      layout(binding = 0) uniform Pair { uint word; } pair[2];
      layout(binding = 1) uniform Single { uint word; } single;
      layout(binding = 2) buffer Out { uint result[3]; };
      void main() { result = uint[](pair[0].word, pair[1].word, single.word); })"),
                                         copied.layout);
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    copied.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_EQ(result.read(), (Words{64, 128, 0}));
}

TEST(Descriptors, HoldInlineBlocksAndImmutableSamplersInASecondSet) {
  Gpu gpu;
  const Buffer result = gpu.buffer(16);
  const Image ramp = gpu.image({VK_FORMAT_R8_UNORM, 2, 1}, [](int x, int) { return splat(x); });
  const DescriptorSet first =
      descriptor_set(gpu, {storage(result), of_type(VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, storage(ramp.view))});

  VkSampler linear = gpu.sampler({.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
  const VkDescriptorSetLayoutBinding bindings[] = {
      {7, VK_DESCRIPTOR_TYPE_SAMPLER, 1, VK_SHADER_STAGE_ALL, &linear},
      {2, VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 24, VK_SHADER_STAGE_ALL}};
  VkDescriptorSetLayout set_layout =
      gpu.create(vkCreateDescriptorSetLayout, vkDestroyDescriptorSetLayout,
                 {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 2, bindings});
  const VkDescriptorPoolSize sizes[] = {{VK_DESCRIPTOR_TYPE_SAMPLER, 1}, {VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK, 24}};
  const VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
      VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, nullptr, 1};
  VkDescriptorPool pool = gpu.create(vkCreateDescriptorPool, vkDestroyDescriptorPool,
                                     {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, &blocks, 0, 1, 2, sizes});
  const VkDescriptorSetAllocateInfo allocation = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, pool, 1,
                                                  &set_layout};
  VkDescriptorSet second = VK_NULL_HANDLE;
  check(vkAllocateDescriptorSets(gpu.device, &allocation, &second));

  const auto write_block = [&](uint32_t offset, const std::vector<float>& values) {
    const auto size = static_cast<uint32_t>(values.size() * 4);
    const VkWriteDescriptorSetInlineUniformBlock data = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
                                                         nullptr, size, values.data()};
    const VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &data, second, 2, offset, size,
                                        VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK};
    vkUpdateDescriptorSets(gpu.device, 1, &write, 0, nullptr);
  };
  write_block(0, {1, 2, 3, 4, 0.5, 0.5});
  write_block(4, {20});

  VkPipelineLayout layout = pipeline_layout(gpu, {first.set_layout, set_layout});
  VkPipeline pipeline = compute_pipeline(gpu, compile_glsl("comp", R"(
      layout(set = 0, binding = 0) buffer Out { vec4 result; };
      layout(set = 0, binding = 1) uniform texture2D ramp;
      layout(set = 1, binding = 2) uniform Inline { vec4 numbers; vec2 place; };
      layout(set = 1, binding = 7) uniform sampler linear;
      void main() { result = vec4(numbers.xyz, textureLod(sampler2D(ramp, linear), place, 0).x); })"),
                                         layout);

  // Set 0 is bound with another layout that is compatible for it, and stays bound.
  gpu.run([&](VkCommandBuffer commands) {
    first.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_COMPUTE, layout, 1, 1, &second, 0, nullptr);
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
  });
  EXPECT_TRUE(is_near(result.vectors()[0], {1, 20, 3, 0.5}, splat(0.01)));
}

TEST(PushConstants, ChangeInPartBetweenDispatches) {
  Gpu gpu;
  const Buffer list = gpu.buffer(20);
  VkPipelineLayout layout = pipeline_layout(gpu, {});
  compute(gpu, {.glsl = R"(
      layout(binding = 0) buffer List { uint count; uint list[]; };
      layout(push_constant) uniform Push { uint words[32]; };
      void main() {
        list[count++] = words[31];
        list[count++] = words[words[0]];
      })",
                .bindings = {storage(list)},
                .push_constants = counting(32, 5),
                .commands = [&](VkCommandBuffer commands) {
                  dispatch_and_wait(commands);
                  const uint32_t word = 99;
                  vkCmdPushConstants(commands, layout, VK_SHADER_STAGE_ALL, 20, 4, &word);
                  dispatch_and_wait(commands);
                }});
  EXPECT_EQ(list.read(), (Words{4, 36, 10, 36, 99}));
}

}  // namespace
}  // namespace reprise::executor_tests
