// Indices, addresses and ranges that name nothing give zeros, and never a wild access.
#include <algorithm>

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"

namespace reprise::executor_tests {
namespace {

constexpr uint32_t kGuard = 0xa5a5a5a5;

// Just outside 64 words, and so far outside that a byte offset wraps round to the inside.
const Words kBadIndices = {64,         65,         100,  4096, 1 << 20, 1 << 28, 1 << 30, (1 << 30) + 1,
                           0x7fffffff, 0x80000000, -64U, -1U};

// 64 words of 7 between 64 words of guard on either side.
struct Guarded {
  explicit Guarded(Gpu& gpu) : buffer(gpu.buffer_of(Words(192, kGuard))) {
    std::fill_n(reinterpret_cast<uint32_t*>(buffer.data + 256), 64, 7);
  }

  testing::AssertionResult is_intact() const {
    return holds(buffer, [](uint32_t i) { return i / 64 == 1 ? 7 : kGuard; });
  }

  Buffer buffer;
};

// Runs `statements` with each bad index as `bad`: first one in each invocation, and then each as a uniform value.
// They should OR all that they read into `seen`. Returns the OR of those.
uint32_t try_bad_indices(Gpu& gpu, const std::string& declarations, const std::string& statements,
                         std::vector<Binding> bindings) {
  const std::string source = declarations + R"(
      layout(local_size_x = 12) in;
      layout(binding = )" + std::to_string(bindings.size()) +
                             R"() buffer Trial { uint all_seen; uint indices[]; };
      void attempt(int bad) {
        uint seen = 0;
        )" + statements + R"(
        atomicOr(all_seen, seen);
      }
      void main() {
        attempt(int(indices[gl_LocalInvocationIndex]));
        attempt(int(indices[gl_WorkGroupID.x]));
      })";

  Words trial = kBadIndices;
  trial.insert(trial.begin(), 0);
  const Buffer buffer = gpu.buffer_of(trial);
  bindings.push_back(storage(buffer));
  compute(gpu, {source, bindings, {12, 1, 1}});

  const Words after = buffer.read();
  EXPECT_EQ(Words(after.begin() + 1, after.end()), kBadIndices);
  return after[0];
}

// The parameter says whether the device has robustness enabled, which should make no difference.
class OutOfRange : public testing::TestWithParam<bool> {
 protected:
  Gpu gpu = Gpu({.robust = GetParam(), .invalid_on_purpose = true});
};

INSTANTIATE_TEST_SUITE_P(BadInput, OutOfRange, testing::Bool(),
                         [](const auto& test) { return test.param ? "Robust" : "Plain"; });

TEST_P(OutOfRange, BufferAccessesReadZeroAndWriteNothing) {
  const Guarded data(gpu);
  EXPECT_EQ(try_bad_indices(gpu, R"(
      layout(binding = 0) buffer Words { uint words[]; };
      layout(binding = 1) uniform Vectors { uvec4 vectors[1024]; };)",
                            R"(
      seen = words[bad] | vectors[bad].y | atomicAdd(words[bad], 1);
      words[bad] = 1;)",
                            {storage(data.buffer, 256, 256), uniform(data.buffer, 256, 256)}),
            0U);
  EXPECT_TRUE(data.is_intact());
}

TEST_P(OutOfRange, InvocationsPastTheEndOfABufferLeaveTheOthersAlone) {
  const Guarded data(gpu);
  const Buffer seen = gpu.buffer(96 * 4);
  compute(gpu, {R"(
      layout(local_size_x = 96) in;
      layout(binding = 0) buffer Words { uint words[]; };
      layout(binding = 1) buffer Seen { uint seen[]; };
      void main() {
        uint i = gl_LocalInvocationIndex;
        seen[i] = words[i - 5];
        words[i - 5] = 7;
      })",
                {storage(data.buffer, 256, 256), storage(seen)}});
  EXPECT_TRUE(holds(seen, [](uint32_t i) { return i - 5 < 64 ? 7 : 0; }));
  EXPECT_TRUE(data.is_intact());
}

TEST_P(OutOfRange, TexelsReadZeroAndWriteNothing) {
  const Guarded data(gpu);
  const Image image = gpu.image({.format = VK_FORMAT_R32_UINT, .layers = 3, .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY},
                                [](int, int) { return splat(7); });
  VkImageView middle = gpu.view(image, {.first_layer = 1, .layers = 1});
  VkBufferView texels = gpu.view(data.buffer, image.format, 256, 256);
  EXPECT_EQ(try_bad_indices(gpu, R"(
      layout(binding = 0, r32ui) uniform uimage2DArray image;
      layout(binding = 1) uniform usampler2DArray sampled;
      layout(binding = 2, r32ui) uniform uimageBuffer texels;
      layout(binding = 3) uniform usamplerBuffer uniform_texels;)",
                            R"(
      ivec3 places[] = {ivec3(bad, 0, 0), ivec3(0, bad, 0), ivec3(0, 0, bad), ivec3(0, 0, 1), ivec3(32, 0, 0)};
      for (int i = 0; i < places.length(); ++i) {
        seen |= imageLoad(image, places[i]).x | texelFetch(sampled, places[i], 0).x | imageAtomicAdd(image, places[i], 1);
        imageStore(image, places[i], uvec4(1));
      }
      seen |= texelFetch(sampled, ivec3(0), bad).x;
      seen |= imageLoad(texels, bad).x | texelFetch(uniform_texels, bad).x | imageAtomicAdd(texels, bad, 1);
      imageStore(texels, bad, uvec4(1));)",
                            {storage(middle), sampled(middle, gpu.sampler()), storage(texels), uniform(texels)}),
            0U);
  EXPECT_TRUE(is_all(gpu.read(image), {7, 0, 0, 1}));
  EXPECT_TRUE(data.is_intact());
}

// An index may be clamped here, so a read may also give an element of the array: 1, never the 2 of its neighbours.
TEST_P(OutOfRange, PrivateAndSharedArraysKeepTheirNeighbours) {
  EXPECT_LE(try_bad_indices(gpu, "shared uint before[64], middle[64], after[64];", R"(
      uint first[8], second[8], third[8];
      for (int i = 0; i < 64; ++i) {
        before[i] = after[i] = first[i % 8] = third[i % 8] = 2;
        middle[i] = second[i % 8] = 1;
      }
      uvec4 vector = uvec4(1);
      barrier();
      seen = middle[bad] | second[bad] | vector[bad];
      barrier();
      middle[bad] = second[bad] = vector[bad] = 1;
      barrier();
      for (int i = 0; i < 64; ++i) seen |= 4 * uint(before[i] + after[i] + first[(i + bad) & 7] + third[(i + bad) & 7] != 8);
      barrier();)",
                            {}),
            1U);
}

TEST_P(OutOfRange, PushConstantsAndDescriptorIndicesReachNothingElse) {
  const Guarded data(gpu);
  const Binding zeros = storage(gpu.buffer(256));
  EXPECT_EQ(try_bad_indices(gpu, R"(
      layout(binding = 0) buffer Before { uint word; } before;
      layout(binding = 1) buffer Element { uint word; } elements[2];
      layout(binding = 2) buffer After { uint word; } after;
      layout(push_constant) uniform Push { uint pushed[4]; };)",
                            R"(
      seen = elements[nonuniformEXT(bad)].word | elements[nonuniformEXT(2 + (bad & 1))].word | (before.word ^ after.word);
      elements[nonuniformEXT(bad)].word = 0;
      elements[nonuniformEXT(2 + (bad & 1))].word = pushed[bad] & 0;
      if (pushed[bad] == 0xa5a5a5a5) seen = 1;)",
                            {storage(data.buffer, 256, 256), array_of({zeros, zeros}), storage(data.buffer, 256, 256)}),
            0U);
  EXPECT_TRUE(data.is_intact());
}

// The bound range holds 64 vertices. An index past the end of its buffer names vertex 0, plus the offset.
TEST_P(OutOfRange, VerticesAndIndicesReadZero) {
  const Guarded data(gpu);
  const Buffer indices = gpu.buffer_of(Words{63, 64, 1000, 1 << 28, 1 << 30, 0x7fffffff});
  const Buffer seen = gpu.buffer(8);
  render(gpu, {.vertex_shader = R"(
      layout(location = 0) in uint value;
      layout(binding = 0) buffer Seen { uint inside, outside; };
      void main() {
        if (uint(gl_VertexIndex) < 64) atomicOr(inside, value); else atomicOr(outside, value);
        gl_Position = vec4(0, 0, 0, 1);
        gl_PointSize = 1;
      })",
               .fragment_shader = "",
               .bindings = {storage(seen)},
               .vertex_bindings = {{0, 4}},
               .attributes = {{0, 0, VK_FORMAT_R32_UINT}},
               .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST,
               .commands = [&](VkCommandBuffer commands) {
                 const VkDeviceSize range = 256;
                 vkCmdBindVertexBuffers2(commands, 0, 1, &data.buffer.handle, &range, &range, nullptr);
                 vkCmdBindIndexBuffer(commands, indices.handle, 0, VK_INDEX_TYPE_UINT32);
                 vkCmdDraw(commands, 200, 1, 0, 0);
                 vkCmdDrawIndexed(commands, 6, 1, 0, 0, 0);
                 vkCmdDrawIndexed(commands, 3000, 1, 3, 0, 0);
                 vkCmdDrawIndexed(commands, 3, 1, 1 << 30, -5, 0);
               }});
  EXPECT_EQ(seen.read(), (Words{7, 0}));
}

TEST(BadInput, AddressesOfNoBufferReadZeroAndWriteNothing) {
  Gpu gpu({.invalid_on_purpose = true});
  const Buffer valid = gpu.buffer_of(Words{7});
  const Words host(16, kGuard);
  const std::vector<uint64_t> addresses = {0,
                                           16,
                                           reinterpret_cast<uint64_t>(host.data()),
                                           gpu.address(valid) + (1 << 29),
                                           gpu.address(valid) ^ uint64_t{1} << 62,
                                           ~uint64_t{3}};

  EXPECT_EQ(try_bad_indices(gpu, R"(
      layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint word; };
      layout(binding = 0) buffer Addresses { Word addresses[]; };)",
                            R"(
      Word target = addresses[uint(bad) % 7 % 6];
      seen = target.word | atomicAdd(target.word, 1);
      target.word = 1;)",
                            {storage(gpu.buffer_of(addresses))}),
            0U);
  EXPECT_EQ(host, Words(16, kGuard));
  EXPECT_EQ(valid.read(), Words{7});
}

TEST(BadInput, DescriptorsThatWereNeverWrittenReadZero) {
  Gpu gpu({.invalid_on_purpose = true});
  std::vector<Binding> bindings;
  for (const VkDescriptorType type :
       {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER}) {
    bindings.push_back({type, {std::nullopt}});
  }
  EXPECT_EQ(try_bad_indices(gpu, R"(
      layout(binding = 0) buffer Storage { uint words[]; };
      layout(binding = 1) uniform Uniform { uint word; };
      layout(binding = 2) uniform sampler2D sampled;
      layout(binding = 3, r32ui) uniform uimage2D image;
      layout(binding = 4) uniform usamplerBuffer texels;)",
                            R"(
      seen = words[0] | words.length() | word | floatBitsToUint(textureLod(sampled, vec2(0.5), 0).x);
      seen |= imageLoad(image, ivec2(0)).x | imageSize(image).x | texelFetch(texels, 0).x;
      words[0] = 1;
      imageStore(image, ivec2(0), uvec4(1));)",
                            bindings),
            0U);
}

// The results may be anything, but the shader goes on to its end.
TEST(BadInput, UndefinedArithmeticDoesNotTrap) {
  Gpu gpu;
  const uint32_t seen = try_bad_indices(gpu, "", R"(
      int zero = (bad >> 1 ^ bad) & 0x400, lowest = int(0x80000000) | zero;
      seen = bad / zero + bad % zero + uint(bad) / zero + uint(bad) % zero + lowest / (zero - 1) + lowest % (zero - 1);
      seen += uint(int64_t(bad) / zero) + (1 << bad) + bitfieldExtract(bad, bad, bad) + int(1e30 * bad);
      seen = seen << 12 | 1 << gl_LocalInvocationIndex;)",
                                        {});
  EXPECT_EQ(seen & 0xfff, 0xfffU);
}

TEST(BadInput, HugeAllocationsAreOutOfDeviceMemory) {
  const Gpu gpu({.invalid_on_purpose = true});
  for (uint32_t type = 0; type < gpu.memory.memoryTypeCount; ++type) {
    for (const VkDeviceSize size : {VkDeviceSize{1} << 50, ~VkDeviceSize{0}}) {
      const VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, nullptr, size, type};
      VkDeviceMemory memory = VK_NULL_HANDLE;
      EXPECT_EQ(vkAllocateMemory(gpu.device, &info, nullptr, &memory), VK_ERROR_OUT_OF_DEVICE_MEMORY) << size;
    }
  }
}

}  // namespace
}  // namespace reprise::executor_tests
