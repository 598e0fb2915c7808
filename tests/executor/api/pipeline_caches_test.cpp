// Pipeline caches: what they save, and what they do with data that is not theirs.
#include <algorithm>
#include <random>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

// A device with a pipeline cache, which makes and runs pipelines of kCount or of other code.
class CacheUser {
 public:
  struct Outcome {
    VkResult result;
    bool is_hit;
  };

  explicit CacheUser(const Bytes& data = {}) : gpu({.invalid_on_purpose = true}), cache(new_cache(data)) {}

  VkPipelineCache new_cache(const Bytes& data) {
    return gpu.create(vkCreatePipelineCache, vkDestroyPipelineCache,
                      {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()});
  }

  Outcome create_and_run(const Words& code, VkPipelineCreateFlags flags = 0) {
    const Buffer count = gpu.buffer(4);
    const DescriptorSet set = descriptor_set(gpu, {storage(count)});
    VkPipelineCreationFeedback feedback = {};
    const VkPipelineCreationFeedbackCreateInfo request = {VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                          nullptr, &feedback};
    VkComputePipelineCreateInfo info =
        compute_info(gpu.create(vkCreateShaderModule, vkDestroyShaderModule, module_info(code)), set.layout);
    info.pNext = &request;
    info.flags = flags;

    VkPipeline pipeline = VK_NULL_HANDLE;
    const VkResult result = vkCreateComputePipelines(gpu.device, cache, 1, &info, nullptr, &pipeline);
    EXPECT_EQ(pipeline != VK_NULL_HANDLE, result == VK_SUCCESS);
    if (result == VK_SUCCESS) {
      gpu.run(dispatch_of(pipeline, set));
      EXPECT_EQ(count.read(), Words{1});
      vkDestroyPipeline(gpu.device, pipeline, nullptr);
    }
    return {result, (feedback.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT) != 0};
  }

  Bytes data() const {
    size_t size = 0;
    check(vkGetPipelineCacheData(gpu.device, cache, &size, nullptr));
    Bytes bytes(size);
    check(vkGetPipelineCacheData(gpu.device, cache, &size, bytes.data()));
    return bytes;
  }

  Gpu gpu;
  VkPipelineCache cache;
};

constexpr VkPipelineCreateFlags kNoCompiling = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;

// A shader that no cache on disk has seen. Like kCount, it turns 0 into 1.
Words unseen_shader() {
  constexpr uint32_t kMarker = 0x12345678;
  Words code = compile_glsl("comp", R"(
      layout(binding = 0) buffer Out { uint count; };
      void main() { count = max(1, count * 0x12345678u); })");
  std::replace(code.begin(), code.end(), kMarker, uint32_t{std::random_device()() | 2});
  return code;
}

TEST(PipelineCaches, CarryAPipelineToAnotherDeviceAndThroughAMerge) {
  const Words code = unseen_shader();
  CacheUser first;
  EXPECT_EQ(first.create_and_run(code, kNoCompiling).result, VK_PIPELINE_COMPILE_REQUIRED);
  EXPECT_FALSE(first.create_and_run(code).is_hit);
  EXPECT_TRUE(first.create_and_run(code).is_hit);

  EXPECT_TRUE(CacheUser(first.data()).create_and_run(code, kNoCompiling).is_hit);

  CacheUser merged;
  VkPipelineCache source = merged.new_cache(first.data());
  check(vkMergePipelineCaches(merged.gpu.device, merged.cache, 1, &source));
  EXPECT_TRUE(merged.create_and_run(code, kNoCompiling).is_hit);
}

TEST(PipelineCaches, BeginWithTheirHeaderAndSayWhenTheyDoNotFit) {
  CacheUser user;
  user.create_and_run(compile_glsl("comp", kCount));
  Bytes data = user.data();
  VkPipelineCacheHeaderVersionOne header;
  ASSERT_GE(data.size(), sizeof header);
  std::memcpy(&header, data.data(), sizeof header);
  EXPECT_EQ(header.headerSize, 32U);
  EXPECT_EQ(header.headerVersion, VK_PIPELINE_CACHE_HEADER_VERSION_ONE);
  EXPECT_EQ(header.vendorID, user.gpu.properties.vendorID);
  EXPECT_EQ(header.deviceID, user.gpu.properties.deviceID);
  EXPECT_EQ(std::memcmp(header.pipelineCacheUUID, user.gpu.properties.pipelineCacheUUID, VK_UUID_SIZE), 0);

  for (const size_t room : {size_t{31}, data.size() - 1}) {
    Bytes part(room);
    size_t size = room;
    EXPECT_EQ(vkGetPipelineCacheData(user.gpu.device, user.cache, &size, part.data()), VK_INCOMPLETE);
    EXPECT_LE(size, room < 32 ? 0 : room);
  }
}

TEST(PipelineCaches, IgnoreDataThatIsCutDamagedOrForeign) {
  const Words code = compile_glsl("comp", kCount);
  CacheUser user;
  user.create_and_run(code);
  const Bytes good = user.data();

  Random random(21);
  for (int i = 0; i < 24; ++i) {
    Bytes data = good;
    if (i % 4 == 0) data = random.bytes(1 + random.below(200));
    if (i % 4 == 1) data.resize(random.below(good.size()));
    if (i % 4 == 2) data[random.below(std::min<size_t>(good.size(), 96))] ^= std::byte{0x80};
    for (size_t at = 32 + random.below(200); i % 4 == 3 && at < data.size(); at += 7) data[at] ^= std::byte{0x55};

    user.cache = user.new_cache(data);
    EXPECT_EQ(user.create_and_run(code).result, VK_SUCCESS) << i;
  }
}

}  // namespace
}  // namespace reprise::executor_tests
