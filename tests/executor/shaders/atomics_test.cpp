// Atomic operations on buffers, shared memory and images.
#include <algorithm>

#include "tests/executor/harness/dispatch.h"

namespace reprise::executor_tests {
namespace {

Words sorted(Words words) {
  std::sort(words.begin(), words.end());
  return words;
}

// The eight cells after each of `values` has been applied by kAtomicOperations.
template <typename Unsigned>
std::vector<Unsigned> after_atomics(const std::vector<Unsigned>& values) {
  using Signed = std::make_signed_t<Unsigned>;
  std::vector<Unsigned> cells = {0, ~Unsigned{0}, 0, ~Unsigned{0}, 0, 0, 0, 0};
  for (const Unsigned value : values) {
    if (value % 4 == 0) continue;
    cells = {cells[0] + value,
             std::min(cells[1], value),
             std::max(cells[2], value),
             cells[3] & (value | 0x0ff0),
             cells[4] | (value & 0x0ff0),
             cells[5] ^ value,
             static_cast<Unsigned>(std::min<Signed>(cells[6], value)),
             static_cast<Unsigned>(std::max<Signed>(cells[7], value))};
  }
  return cells;
}

constexpr const char* kAtomicOperations = R"(
    void apply(UNSIGNED value) {
      if (value % 4 == 0) return;
      atomicAdd(cells[0], value);
      atomicMin(cells[1], value);
      atomicMax(cells[2], value);
      atomicAnd(cells[3], value | 0x0ff0);
      atomicOr(cells[4], value & 0x0ff0);
      atomicXor(cells[5], value);
      atomicMin(signed_cells[0], SIGNED(value));
      atomicMax(signed_cells[1], SIGNED(value));
    })";

template <typename Unsigned>
void expect_buffer_atomics(Gpu& gpu) {
  Random random(4);
  std::vector<Unsigned> values(64 * 300);
  for (Unsigned& value : values) value = static_cast<Unsigned>(random.bits());

  const std::string type = "int" + std::to_string(8 * sizeof(Unsigned)) + "_t\n";
  const Buffer cells = gpu.buffer_of(after_atomics<Unsigned>({}));
  compute(gpu, {"#define SIGNED " + type + "#define UNSIGNED u" + type + R"(
      layout(local_size_x = 64) in;
      layout(binding = 0) buffer Cells { UNSIGNED cells[6]; SIGNED signed_cells[2]; };
      layout(binding = 1) buffer Values { UNSIGNED values[]; };)" +
                    kAtomicOperations + R"(
      void main() { apply(values[gl_GlobalInvocationID.x]); })",
                {storage(cells), storage(gpu.buffer_of(values))},
                {300, 1, 1}});
  EXPECT_EQ(cells.read<Unsigned>(), after_atomics(values));
}

TEST(Atomics, CombineWordsInABuffer) {
  Gpu gpu;
  expect_buffer_atomics<uint32_t>(gpu);
}

TEST(Atomics, Combine64BitsInABuffer) {
  Gpu gpu;
  require(gpu.features12.shaderBufferInt64Atomics, "shaderBufferInt64Atomics");
  expect_buffer_atomics<uint64_t>(gpu);
}

TEST(Atomics, CombineWordsInSharedMemory) {
  Gpu gpu;
  const Words values = Random(5).words(100);
  const Buffer result = gpu.buffer_of(after_atomics<uint32_t>({}));
  compute(gpu, {std::string(R"(
      #define SIGNED int
      #define UNSIGNED uint
      layout(local_size_x = 100) in;
      layout(binding = 0) buffer Result { uint result[8]; };
      layout(binding = 1) buffer Values { uint values[]; };
      shared uint cells[6];
      shared int signed_cells[2];)") +
                    kAtomicOperations + R"(
      void main() {
        uint i = gl_LocalInvocationIndex;
        if (i < 6) cells[i] = result[i]; else if (i < 8) signed_cells[i - 6] = 0;
        barrier();
        apply(values[i]);
        barrier();
        if (i < 6) result[i] = cells[i]; else if (i < 8) result[i] = signed_cells[i - 6];
      })",
                {storage(result), storage(gpu.buffer_of(values))}});
  EXPECT_EQ(result.read(), after_atomics(values));
}

TEST(Atomics, ReturnEachEarlierValueOnce) {
  Gpu gpu;
  const Buffer cells = gpu.buffer(12);
  const std::vector<Buffer> returned = {gpu.buffer(4000), gpu.buffer(4000), gpu.buffer(4000)};
  compute(gpu, {R"(
      layout(local_size_x = 20) in;
      layout(binding = 0) coherent buffer Cells { uint counter, exchanged, compared; };
      layout(binding = 1) buffer Returned { uint values[]; } returned[3];
      void main() {
        uint id = gl_GlobalInvocationID.x;
        returned[0].values[id] = atomicAdd(counter, 1);
        returned[1].values[id] = atomicExchange(exchanged, id + 1);
        uint seen = 0, guess;
        do {
          guess = seen;
          seen = atomicCompSwap(compared, guess, guess + 1);
        } while (seen != guess);
        returned[2].values[id] = seen;
      })",
                {storage(cells), array_of({storage(returned[0]), storage(returned[1]), storage(returned[2])})},
                {50, 1, 1}});

  Words exchanged = returned[1].read();
  exchanged.push_back(cells.read()[1]);
  EXPECT_EQ(sorted(returned[0].read()), counting(1000));
  EXPECT_EQ(sorted(exchanged), counting(1001));
  EXPECT_EQ(sorted(returned[2].read()), counting(1000));
}

TEST(Atomics, WorkOnImagesAndTexelBuffers) {
  Gpu gpu;
  const Image counts = gpu.image({VK_FORMAT_R32_UINT, 5, 3}, [](int, int) { return kClear; });
  const Image lowest = gpu.image({VK_FORMAT_R32_SINT, 5, 3}, [](int, int) { return kClear; });
  const Buffer texels = gpu.buffer(15 * 4);
  compute(gpu, {R"(
      layout(local_size_x = 30) in;
      layout(binding = 0, r32ui) uniform uimage2D counts;
      layout(binding = 1, r32i) uniform iimage2D lowest;
      layout(binding = 2, r32ui) uniform uimageBuffer texels;
      void main() {
        int id = int(gl_GlobalInvocationID.x);
        ivec2 place = ivec2(id % 5, id / 5 % 3);
        uint earlier = imageAtomicAdd(counts, place, 1);
        imageAtomicMin(lowest, place, 1500 - id);
        imageAtomicAdd(texels, id % 15, earlier);
      })",
                {storage(counts.view), storage(lowest.view), storage(gpu.view(texels, VK_FORMAT_R32_UINT))},
                {100, 1, 1}});

  EXPECT_TRUE(is_all(gpu.read(counts), {200, 0, 0, 1}));
  EXPECT_TRUE(shows(gpu.read(lowest), [](int x, int y) { return vec4(1500 - (2985 + 5 * y + x), 0, 0, 1); }));
  EXPECT_TRUE(holds(texels, [](uint32_t) { return 199 * 200 / 2; }));
}

}  // namespace
}  // namespace reprise::executor_tests
