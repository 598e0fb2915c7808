// How shaders see memory and constants: explicit layouts, device addresses and specialization.
#include <numeric>

#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {
namespace {

TEST(Layouts, NarrowStoresLeaveTheirNeighboursAlone) {
  Gpu gpu;
  require(gpu.features12.storagePushConstant8 && gpu.features11.storagePushConstant16, "narrow push constants");
  const Buffer data = gpu.buffer_of(Words(48, 0xaaaaaaaa));
  compute(gpu, {R"(
      layout(local_size_x = 16) in;
      layout(binding = 0, scalar) buffer Data { uint8_t bytes[16][4]; int16_t shorts[16][2]; f16vec2 halves[16]; };
      layout(binding = 1) uniform Constants { u8vec2 small; int16_t negative; };
      layout(push_constant) uniform Push { u8vec2 pushed; float16_t scale; };
      void main() {
        uint i = gl_LocalInvocationIndex;
        bytes[i][i % 4] = uint8_t(i) + small.y + pushed.y;
        shorts[i][1] = negative - int16_t(i);
        halves[i].x = scale * float16_t(i);
      })",
                {storage(data), uniform(gpu.buffer_of(Words{0xfffe2001}))},
                {1, 1, 1},
                {0x38001001}});

  EXPECT_TRUE(holds(data, [](uint32_t n) {
    const uint32_t i = n % 16;
    if (n < 16) return 0xaaaaaaaa ^ (0xaa ^ (i + 0x30)) << i % 4 * 8;
    return n < 32 ? (-2 - i) << 16 | 0xaaaa : 0xaaaa0000 | small_float_bits(0.5 * i, 10);
  }));
}

// Each float of the input is its own number, so a value tells where it was read.
TEST(Layouts, FollowOffsetsStridesAndMajorness) {
  std::vector<float> numbers(128);
  std::iota(numbers.begin(), numbers.end(), 0.0F);

  Gpu gpu;
  const Buffer input = gpu.buffer_of(numbers);
  const Buffer output = gpu.buffer(48 * 4);
  compute(gpu, {R"(
      struct Item { float a; vec3 b; float c[2]; };
      layout(binding = 0, std140) uniform Padded { Item items[2]; mat3x2 columns; layout(row_major) mat3x2 rows[2]; } padded;
      layout(binding = 1, scalar) buffer Tight { float first; Item items[]; } tight;
      layout(binding = 2, std430) buffer Out { float read[12]; layout(row_major) mat3x2 rows; Item copies[2]; vec4 column; };
      layout(push_constant) uniform Push { int one; };
      void main() {
        read = float[](padded.items[one].a, padded.items[one].b.z, padded.items[0].c[one], padded.columns[2][one],
                       padded.rows[one][2][0], padded.rows[0][one].y, (padded.rows[one] * vec3(0, 1, 0)).y,
                       tight.items[2 * one].b[one], tight.items[3].c[1], tight.items.length(), 0, 0);
        rows = padded.columns;
        rows[one] = vec2(-1, -2);
        copies[0] = padded.items[one];
        copies[one] = tight.items[one];
        column.wx = padded.rows[0][2];
      })",
                {uniform(input), storage(input, 0, 100 * 4), storage(output)},
                {1, 1, 1},
                {1}});

  const std::vector<float> expected = {16, 22, 12, 41, 54, 49, 57, 15, 24, 16, 0, 0,  // read
                                       32, -1, 40, 0,  33, -2, 41, 0,                 // rows
                                       16, 0,  0,  0,  20, 21, 22, 24, 28, 0,  0, 0,  // copies[0]
                                       7,  0,  0,  0,  8,  9,  10, 11, 12, 0,  0, 0,  // copies[1]
                                       50, 0,  0,  46};
  EXPECT_EQ(output.read<float>(), expected);
}

TEST(Addresses, LinkBuffersThatNoDescriptorNames) {
  struct Node {
    uint64_t next;
    uint32_t value;
    uint32_t visits;
  };

  Gpu gpu;
  std::vector<uint64_t> heads = {0};
  std::vector<Buffer> nodes;
  for (uint32_t i = 1; i < 20; ++i) {
    nodes.push_back(gpu.buffer_of(std::vector<Node>{{}, {heads.back(), i, 0}}));
    heads.push_back(gpu.address(nodes.back()) + sizeof(Node));
  }
  const Buffer sums = gpu.buffer(20 * 4);
  const uint64_t address = gpu.address(sums);

  compute(gpu, {R"(
      layout(local_size_x = 20) in;
      layout(buffer_reference) buffer Node;
      layout(buffer_reference) buffer Node { Node next; uint value; uint visits; };
      layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint word; };
      layout(binding = 0) buffer Heads { Node heads[]; };
      layout(push_constant) uniform Push { Word sums; };
      void main() {
        uint i = gl_LocalInvocationIndex;
        for (Node node = heads[i]; uint64_t(node) != 0; node = node.next) {
          (sums + i).word += node.value;
          atomicAdd(node.visits, 1);
        }
      })",
                {storage(gpu.buffer_of(heads))},
                {1, 1, 1},
                {static_cast<uint32_t>(address), static_cast<uint32_t>(address >> 32)}});

  EXPECT_TRUE(holds(sums, [](uint32_t i) { return i * (i + 1) / 2; }));
  for (uint32_t i = 0; i < nodes.size(); ++i) EXPECT_EQ(nodes[i].read<Node>()[1].visits, 19 - i);
}

TEST(Specialization, SetsConstantsOfEveryWidthAndWhatDependsOnThem) {
  const std::string source = R"(
      layout(constant_id = 1) const int count = 2;
      layout(constant_id = 5) const bool doubles = false;
      layout(constant_id = 6) const double scale = 1;
      layout(constant_id = 7) const uint8_t small = uint8_t(1);
      layout(constant_id = 9) const float untouched = 9;
      const int last = count * 2 - 1;
      const ivec2 pair = ivec2(last, doubles ? 2 : 1);
      layout(binding = 0) buffer Out { uint results[5]; };
      void main() {
        int squares[last + 1];
        for (int i = 0; i <= last; ++i) squares[i] = i * i;
        results = uint[](squares[pair.x], pair.y, uint(scale * 4), small, uint(untouched));
      })";
  const struct {
    double scale = 2.5;
    int32_t count = 6;
    VkBool32 doubles = VK_TRUE;
    uint8_t small = 200;
  } values;
  const VkSpecializationMapEntry entries[] = {{6, 0, 8}, {1, 8, 4}, {5, 12, 4}, {7, 16, 1}, {100, 8, 4}};
  const VkSpecializationInfo specialization = {5, entries, sizeof values, &values};

  Gpu gpu;
  const Buffer results = gpu.buffer(20);
  compute(gpu, {source, {storage(results)}});
  EXPECT_EQ(results.read(), (Words{9, 1, 4, 1, 9}));

  compute(gpu, {.glsl = source, .bindings = {storage(results)}, .specialization = &specialization});
  EXPECT_EQ(results.read(), (Words{121, 2, 10, 200, 9}));
}

TEST(Specialization, GivesLengthsThroughConversionsAndVectors) {
  const std::string source = R"(
      layout(constant_id = 0) const int64_t wide = 1;
      layout(constant_id = 1) const int8_t narrow = int8_t(1);
      const ivec2 lengths = (ivec2(int(wide >> 32), int(narrow)) + 10).yx;
      layout(binding = 0) buffer Out { int results[2]; };
      shared int first[lengths.x];
      shared int second[lengths.y];
      void main() { results = int[](first.length(), second.length()); })";
  const struct {
    int64_t wide = int64_t{5} << 32;
    int8_t narrow = -3;
  } values;
  const VkSpecializationMapEntry entries[] = {{0, 0, 8}, {1, 8, 1}};
  const VkSpecializationInfo specialization = {2, entries, sizeof values, &values};

  Gpu gpu;
  const Buffer results = gpu.buffer(8);
  compute(gpu, {.glsl = source, .bindings = {storage(results)}, .specialization = &specialization});
  EXPECT_EQ(results.read(), (Words{7, 15}));
}

}  // namespace
}  // namespace reprise::executor_tests
