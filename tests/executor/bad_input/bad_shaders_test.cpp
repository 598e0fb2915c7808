// Shaders that are invalid are refused, and those that never end lose the device.
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/environment.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

constexpr const char* kSum = R"(
    layout(binding = 0) buffer Data { uint words[]; };
    void main() { for (uint i = 1; i < words[0]; ++i) words[i] += words[i - 1]; })";

VkResult try_pipeline(Gpu& gpu, const Words& code, VkPipelineLayout layout, const char* entry_point = "main") {
  const VkShaderModuleCreateInfo code_info = module_info(code);
  VkShaderModule module = VK_NULL_HANDLE;
  if (const VkResult result = vkCreateShaderModule(gpu.device, &code_info, nullptr, &module); result != VK_SUCCESS)
    return result;

  VkComputePipelineCreateInfo info = compute_info(module, layout);
  info.stage.pName = entry_point;
  VkPipeline pipeline = VK_NULL_HANDLE;
  const VkResult result = vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline);
  EXPECT_EQ(pipeline != VK_NULL_HANDLE, result == VK_SUCCESS);
  vkDestroyPipeline(gpu.device, pipeline, nullptr);
  vkDestroyShaderModule(gpu.device, module, nullptr);
  return result;
}

Words shader_with(const std::string& constants, const std::string& body) {
  return assemble(R"(
      OpCapability Shader
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main"
      OpExecutionMode %main LocalSize 1 1 1
      %void = OpTypeVoid
      %function = OpTypeFunction %void
      %float = OpTypeFloat 32
      %one = OpConstant %float 1
      )" + constants +
                  R"(
      %main = OpFunction %void None %function
      %entry = OpLabel
      )" + body + " OpReturn OpFunctionEnd");
}

TEST(BadInput, InvalidShadersAreRefused) {
  Gpu gpu({.invalid_on_purpose = true});
  VkPipelineLayout layout = descriptor_set(gpu, {storage(gpu.buffer(4))}).layout;
  const Words good = compile_glsl("comp", kSum);
  ASSERT_EQ(try_pipeline(gpu, good, layout), VK_SUCCESS);

  EXPECT_LT(try_pipeline(gpu, Random(24).words(100), layout), 0);
  EXPECT_LT(try_pipeline(gpu, good, layout, "missing"), 0);
  EXPECT_LT(try_pipeline(gpu, compile_glsl("vert", Draw().vertex_shader), layout), 0);
  for (size_t size = 1; size < good.size(); size += 7)
    EXPECT_LT(try_pipeline(gpu, Words(good.begin(), good.begin() + size), layout), 0) << size;

  for (const char* body : {"%sum = OpIAdd %float %one %one", "%sum = OpFAdd %float %sum %one", "OpStore %one %one",
                           "%call = OpFunctionCall %void %main"}) {
    EXPECT_LT(try_pipeline(gpu, shader_with("", body), layout), 0) << body;
  }
}

// The validator lets these through.
TEST(BadInput, SpecializationConstantsWithWrongOperandsAreRefused) {
  Gpu gpu({.invalid_on_purpose = true});
  VkPipelineLayout layout = descriptor_set(gpu, {storage(gpu.buffer(4))}).layout;
  const auto try_constant = [&](const std::string& operation) {
    const std::string given = "%vec2 = OpTypeVector %float 2 %pair = OpConstantComposite %vec2 %one %one ";
    return try_pipeline(gpu, shader_with(given + "%made = OpSpecConstantOp " + operation, ""), layout);
  };

  ASSERT_EQ(try_constant("%float CompositeExtract %pair 1"), VK_SUCCESS);
  for (const char* operation :
       {"%float CompositeExtract %pair 2", "%vec2 CompositeExtract %pair 1", "%vec2 CompositeInsert %pair %pair 0",
        "%vec2 CompositeInsert %one %pair 2", "%vec2 VectorShuffle %pair %pair 0 4",
        "%vec2 VectorShuffle %pair %pair 0 1 2", "%vec2 IAdd %pair %one"}) {
    EXPECT_LT(try_constant(operation), 0) << operation;
  }
}

// Some of the changes leave a valid shader.
TEST(BadInput, DamagedShadersAndWrongLayoutsDoNotCrash) {
  Gpu gpu({.invalid_on_purpose = true});
  VkPipelineLayout layout = descriptor_set(gpu, {storage(gpu.buffer(4))}).layout;
  const Words good = compile_glsl("comp", kSum);
  Random random(25);
  int refused = 0;
  for (int i = 0; i < 150; ++i) {
    Words damaged = good;
    damaged[random.below(good.size())] ^= 1U << random.below(i % 2 == 0 ? 5 : 32);
    refused += try_pipeline(gpu, damaged, layout) < 0;
  }
  EXPECT_GT(refused, 50);

  try_pipeline(gpu, good, pipeline_layout(gpu, {}));
  try_pipeline(gpu, good, descriptor_set(gpu, {{VK_DESCRIPTOR_TYPE_SAMPLER, {std::nullopt}}}).layout);
  EXPECT_EQ(try_pipeline(gpu, good, layout), VK_SUCCESS);
}

class BadInputThatNeverEnds : public testing::Test {
 protected:
  // The loss also ends waits for work that can now never run.
  static void expect_loss(Gpu& gpu, const Commands& commands) {
    VkSemaphore after = gpu.timeline_semaphore();
    VkFence fence = gpu.submit(gpu.queue(), {{}, {gpu.record(commands)}, {{after, 1}}});
    EXPECT_EQ(vkWaitForFences(gpu.device, 1, &fence, VK_TRUE, kPatience), VK_ERROR_DEVICE_LOST);

    const uint64_t never = 2;
    const VkSemaphoreWaitInfo wait = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &after, &never};
    EXPECT_EQ(vkWaitSemaphores(gpu.device, &wait, kPatience), VK_ERROR_DEVICE_LOST);
    EXPECT_EQ(vkDeviceWaitIdle(gpu.device), VK_ERROR_DEVICE_LOST);
  }

  const ScopedVariable timeout = {"REPRISE_TIMEOUT", "1"};
};

TEST_F(BadInputThatNeverEnds, InADispatchLosesTheDevice) {
  Gpu gpu({.invalid_on_purpose = true});
  expect_loss(gpu, prepare(gpu, Dispatch{R"(
      layout(local_size_x = 40) in;
      layout(binding = 0) buffer Data { uint limit, count; };
      void main() {
        while (limit == 0) {
          atomicAdd(count, 1);
          barrier();
        }
      })",
                                         {storage(gpu.buffer(8))},
                                         {1000, 1, 1}}));
}

TEST_F(BadInputThatNeverEnds, InADrawLosesTheDevice) {
  Gpu gpu({.invalid_on_purpose = true});
  const Target target = {{gpu.image({})}};
  expect_loss(gpu, [&](VkCommandBuffer commands) {
    target.begin(commands);
    prepare(gpu, target, {.fragment_shader = R"(
        layout(location = 0) out vec4 result;
        void main() { for (result = gl_FragCoord; result.x > 3; result.x = sqrt(result.x) + 3); })"})(commands);
    vkCmdEndRendering(commands);
  });
}

TEST_F(BadInputThatNeverEnds, InAVertexShaderLosesTheDeviceWithAMessageAndSparesAnother) {
  Gpu gpu({.invalid_on_purpose = true});
  Gpu other;
  const Target target = {{gpu.image({})}};
  const Commands draw = prepare(gpu, target,
                                {.vertex_shader = R"(
      layout(location = 0) in vec4 position;
      void main() { for (gl_Position = position; gl_Position.w > 0; gl_Position.w = sqrt(gl_Position.w) + 3); })",
                                 .fragment_shader = ""});

  testing::internal::CaptureStderr();
  expect_loss(gpu, [&](VkCommandBuffer commands) {
    target.begin(commands);
    draw(commands);
    vkCmdEndRendering(commands);
  });
  const std::string message = testing::internal::GetCapturedStderr();
  EXPECT_NE(message.find("REPRISE_TIMEOUT"), std::string::npos) << message;

  const Buffer count = other.buffer(4);
  compute(other, {kCount, {storage(count)}});
  EXPECT_EQ(count.read(), Words{1});
}

}  // namespace
}  // namespace reprise::executor_tests
