// Programs that tests/system records to try the executor's replay. `reprise-executor-program NAME` runs one.
#include <cstdio>
#include <map>

#include "tests/executor/harness/geometry.h"
#include "tests/executor/harness/sparse.h"
#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

constexpr uint32_t kWords = 1 << 15;

const std::string kAppend = R"(
    layout(binding = 0) buffer Data { uint words[]; };
    layout(binding = 1) buffer List { uint count, entries[]; };
    void append(uint i) { entries[atomicAdd(count, 1) % entries.length()] = i ^ words[i % words.length()]; })";

// Nothing orders its commands, its three queues or the host, and its shaders append to one list.
void race() {
  Gpu gpu({.invalid_on_purpose = true});
  const Buffer data = gpu.buffer(kWords * 4);
  const Buffer list = gpu.buffer(kWords * 16);
  const Buffer snapshot = gpu.buffer(data.size);
  const std::vector<Binding> bindings = {storage(data), storage(list)};

  const Commands dispatch = prepare(
      gpu, Dispatch{"layout(local_size_x = 64) in;" + kAppend + "void main() { append(gl_GlobalInvocationID.x); }",
                    bindings,
                    {kWords / 64, 1, 1}});
  const Target target = {{gpu.image({.format = kBytes, .width = 256, .height = 192})}};
  const Commands draw =
      prepare(gpu, target,
              {.fragment_shader = kAppend + "void main() { append(uint(gl_FragCoord.x + 256 * gl_FragCoord.y)); }",
               .bindings = bindings,
               .blend = {{}}});
  const Commands render_pass = [&](VkCommandBuffer commands) {
    target.begin(commands);
    draw(commands);
    vkCmdEndRendering(commands);
  };

  const auto submit = [&](uint32_t family, const std::vector<Commands>& parts) {
    const auto all = [&](VkCommandBuffer commands) {
      for (const Commands& part : parts) part(commands);
    };
    return gpu.submit(gpu.queue(family), {.commands = {gpu.record(all, family, Ending::kNothing)}});
  };
  for (uint32_t round = 0; round < 3; ++round) {
    const VkFence fences[] = {submit(0, {step(gpu, data, 1), render_pass, step(gpu, data, 2)}),
                              submit(kCompute, {dispatch, step(gpu, data, 3), dispatch}),
                              submit(kTransfer, {copy(data, snapshot), fill(data, round)})};
    for (size_t i = 0; i < data.size; i += 12) data.data[i] = static_cast<std::byte>(i + round);
    for (const VkFence fence : fences) gpu.wait(fence);
  }
}

void loop_for_ever() {
  Gpu gpu;
  compute(gpu, {"layout(binding = 0) buffer Data { uint limit, count; };"
                "void main() { while (limit == 0) atomicAdd(count, 1); }",
                {storage(gpu.buffer(8))}});
}

// It has a readback first.
void use_what_the_executor_lacks() {
  Gpu gpu;
  gpu.run(fill(gpu.buffer(16), 1));

  const VkMultisampledRenderToSingleSampledInfoEXT samples{
      VK_STRUCTURE_TYPE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_INFO_EXT, nullptr, VK_TRUE, VK_SAMPLE_COUNT_4_BIT};
  const VkSubpassDescription2 subpass{VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2, &samples};
  gpu.create(vkCreateRenderPass2, vkDestroyRenderPass,
             {.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, .subpassCount = 1, .pSubpasses = &subpass});
}

// Each frame reads back what the frames before have left in scattered blocks of device memory.
void carry_sparse_blocks() {
  Gpu gpu({.sparse = true});
  const Buffer sparse = sparse_buffer(gpu, 3);
  const Buffer result = gpu.buffer(sparse.size);
  const uint32_t type =
      gpu.memory_type(UINT32_MAX, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT);
  for (uint32_t block = 0; block < 3; ++block)
    bind_block(gpu, sparse, block, gpu.allocate(3 * kSparseBlock, type), 2 - block);
  gpu.run(fill(sparse, 1));

  for (uint32_t round = 0; round < 3; ++round) {
    gpu.run(step(gpu, sparse, round));
    gpu.run(copy(sparse, result));
  }
}

// Two sparse buffers share a block, and nothing orders their writes.
void race_through_sparse_aliases() {
  Gpu gpu({.sparse = true});
  const Buffer memory = gpu.buffer(kSparseBlock);
  const Buffer buffers[] = {sparse_buffer(gpu, 1), sparse_buffer(gpu, 2)};
  bind_block(gpu, buffers[0], 0, memory.memory, 0);
  bind_block(gpu, buffers[1], 1, memory.memory, 0);
  gpu.run([&](VkCommandBuffer commands) {
    for (const Buffer& buffer : buffers) fill(buffer, 1)(commands);
  });
}

// Tessellation and transform feedback, and then a geometry shader that reads what a dispatch has yet to write.
void race_with_a_geometry_shader() {
  Gpu gpu;
  captured_by(gpu, patch("quads, fractional_even_spacing", "3, 9.5, 20, 7", "33, 12"));

  const Buffer data = gpu.buffer(256);
  const Target target = {{gpu.image({})}};
  const Commands draw = prepare(gpu, target,
                                {.geometry_shader = R"(
      layout(triangles) in;
      layout(triangle_strip, max_vertices = 3) out;
      layout(binding = 0) readonly buffer Data { uint words[]; };
      layout(location = 0) out vec4 shade;
      void main() {
        for (int i = 0; i < 3; ++i) { gl_Position = gl_in[i].gl_Position; shade = vec4(words[i]); EmitVertex(); }
      })",
                                 .bindings = {storage(data)}});
  gpu.run([&](VkCommandBuffer commands) {
    step(gpu, data, 1)(commands);
    target.begin(commands);
    draw(commands);
    vkCmdEndRendering(commands);
  });
  gpu.read(target.colors[0]);
}

// Two triangles are captured into a buffer, which is then filled with no barrier.
void race_with_transform_feedback() {
  Gpu gpu;
  const Buffer data = gpu.buffer(4096);
  const Target target = {{gpu.image({})}};
  Draw square = patch("quads", "1, 1, 1, 1");
  square.commands = capturing(gpu, {data}, draw_of(1));
  const Commands draw = prepare(gpu, target, square);
  gpu.run([&](VkCommandBuffer commands) {
    target.begin(commands);
    draw(commands);
    vkCmdEndRendering(commands);
    vkCmdFillBuffer(commands, data.handle, 0, data.size, 0);
  });
}

}  // namespace
}  // namespace reprise::executor_tests

int main(int argc, char** argv) try {
  using namespace reprise::executor_tests;
  const std::map<std::string, void (*)()> programs = {
      {"race", race},
      {"loop_for_ever", loop_for_ever},
      {"use_what_the_executor_lacks", use_what_the_executor_lacks},
      {"carry_sparse_blocks", carry_sparse_blocks},
      {"race_through_sparse_aliases", race_through_sparse_aliases},
      {"race_with_a_geometry_shader", race_with_a_geometry_shader},
      {"race_with_transform_feedback", race_with_transform_feedback},
  };
  const auto found = programs.find(argc == 2 ? argv[1] : "");
  if (found == programs.end()) throw std::runtime_error("usage: reprise-executor-program NAME");
  found->second();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
