// How invocations are numbered, and the memory that a workgroup shares.
#include <numeric>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

constexpr const char* kWriteIds = R"(
    layout(local_size_x = 3, local_size_y = 5, local_size_z = 2) in;
    layout(binding = 0) buffer Out { uint ids[8][15][12]; };
    uint digits(uvec3 v) { return v.x + 6 * v.y + 36 * v.z; }
    void main() {
      uvec3 id = gl_GlobalInvocationID;
      ids[id.z][id.y][id.x] = gl_LocalInvocationIndex | digits(gl_LocalInvocationID) << 8 |
                              digits(gl_WorkGroupID) << 16 | digits(gl_NumWorkGroups) << 24;
    })";

// What kWriteIds leaves after a dispatch of (3, 2, 2) workgroups from (base, base, base).
uint32_t written_ids(uint32_t i, uint32_t base) {
  const auto digits = [](uint32_t x, uint32_t y, uint32_t z) { return x + 6 * y + 36 * z; };
  const uint32_t x = i % 12;
  const uint32_t y = i / 12 % 15;
  const uint32_t z = i / 180;
  if (x / 3 - base >= 3 || y / 5 - base >= 2 || z / 2 - base >= 2) return 0;
  return (x % 3 + y % 5 * 3 + z % 2 * 15) | digits(x % 3, y % 5, z % 2) << 8 | digits(x / 3, y / 5, z / 2) << 16 |
         digits(3, 2, 2) << 24;
}

TEST(Workgroups, NumberTheirInvocationsInThreeDimensions) {
  Gpu gpu;
  const Buffer ids = gpu.buffer(8 * 15 * 12 * 4);
  compute(gpu, {kWriteIds, {storage(ids)}, {3, 0, 2}});
  EXPECT_TRUE(holds(ids, [](uint32_t) { return 0; }));

  compute(gpu, {kWriteIds, {storage(ids)}, {3, 2, 2}});
  EXPECT_TRUE(holds(ids, [](uint32_t i) { return written_ids(i, 0); }));
}

TEST(Workgroups, MayBeCountedByAnEarlierCommand) {
  Gpu gpu;
  const Buffer ids = gpu.buffer(8 * 15 * 12 * 4);
  const Buffer counts = gpu.buffer(32);
  compute(gpu, {.glsl = kWriteIds, .bindings = {storage(ids)}, .commands = [&](VkCommandBuffer commands) {
                  const VkDispatchIndirectCommand groups = {3, 2, 2};
                  vkCmdUpdateBuffer(commands, counts.handle, 8, sizeof groups, &groups);
                  full_barrier(commands);
                  vkCmdDispatchIndirect(commands, counts.handle, 8);
                }});
  EXPECT_TRUE(holds(ids, [](uint32_t i) { return written_ids(i, 0); }));
}

TEST(Workgroups, MayStartFromABase) {
  Gpu gpu;
  const Buffer ids = gpu.buffer(8 * 15 * 12 * 4);
  const DescriptorSet set = descriptor_set(gpu, {storage(ids)});
  VkPipeline pipeline =
      compute_pipeline(gpu, compile_glsl("comp", kWriteIds), set.layout, nullptr, VK_PIPELINE_CREATE_DISPATCH_BASE_BIT);
  gpu.run([&](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdDispatchBase(commands, 1, 1, 1, 3, 2, 2);
  });
  EXPECT_TRUE(holds(ids, [](uint32_t i) { return written_ids(i, 1); }));
}

TEST(Workgroups, ShareMemoryAcrossBarriersInLoopsAndFunctions) {
  const std::string source = R"(
      layout(local_size_x_id = 0) in;
      layout(binding = 0) buffer Data { uint data[]; };
      const uint size = gl_WorkGroupSize.x;
      shared uint sums[size];
      shared uint rounds;
      void scan(uint i) {
        for (uint step = 1; step < size; step *= 2) {
          uint earlier = i >= step ? sums[i - step] : 0;
          barrier();
          sums[i] += earlier;
          barrier();
        }
      }
      void main() {
        uint i = gl_LocalInvocationIndex;
        uint kept[3] = {i, 2 * i, 3 * i};
        sums[i] = data[gl_GlobalInvocationID.x];
        if (i == size - 1) rounds = gl_WorkGroupID.x % 3;
        barrier();
        for (uint round = 0; round < rounds; ++round) scan(i);
        data[gl_GlobalInvocationID.x] = sums[size - 1 - i] + kept[i % 3];
      })";

  Gpu gpu;
  for (const uint32_t size : {5U, 16U, 100U, gpu.properties.limits.maxComputeWorkGroupSize[0]}) {
    Words sums = Random(size).words(7 * size);
    const Buffer data = gpu.buffer_of(sums);
    const VkSpecializationMapEntry entry = {0, 0, 4};
    const VkSpecializationInfo specialization = {1, &entry, 4, &size};
    compute(gpu, {.glsl = source, .bindings = {storage(data)}, .groups = {7, 1, 1}, .specialization = &specialization});

    for (uint32_t group = 0; group < 7; ++group) {
      uint32_t* first = &sums[group * size];
      for (uint32_t round = 0; round < group % 3; ++round) std::partial_sum(first, first + size, first);
    }
    EXPECT_TRUE(holds(data, [&](uint32_t n) {
      const uint32_t i = n % size;
      return sums[n - i + size - 1 - i] + i * (i % 3 + 1);
    })) << size;
  }
}

TEST(Workgroups, EachStartWithZeroedMemoryWhenAsked) {
  Gpu gpu;
  const Buffer seen = gpu.buffer(40 * 64 * 4);
  compute(gpu, {R"(
      layout(local_size_x = 40) in;
      layout(binding = 0) buffer Out { uint seen[]; };
      shared uint memory[4096] = {};
      void main() {
        uint i = gl_LocalInvocationIndex * 105;
        seen[gl_GlobalInvocationID.x] = memory[i] + 1;
        memory[i] = 77;
      })",
                {storage(seen)},
                {64, 1, 1}});
  EXPECT_TRUE(holds(seen, [](uint32_t) { return 1; }));
}

}  // namespace
}  // namespace reprise::executor_tests
