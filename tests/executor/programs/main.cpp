// Programs that tests/system records to try the executor's replay. `reprise-executor-program NAME` runs one.
#include <cstdio>
#include <map>

#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/shaders.h"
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

// It has a readback before either.
void use_geometry_and_statistics() {
  Gpu gpu;
  gpu.run(fill(gpu.buffer(16), 1));

  shader_module(gpu, compile_glsl("geom", R"(
      layout(points) in;
      layout(points, max_vertices = 1) out;
      void main() { EmitVertex(); })"));
  gpu.create(vkCreateQueryPool, vkDestroyQueryPool,
             {.sType = VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO,
              .queryType = VK_QUERY_TYPE_PIPELINE_STATISTICS,
              .queryCount = 1,
              .pipelineStatistics = VK_QUERY_PIPELINE_STATISTIC_CLIPPING_PRIMITIVES_BIT});
}

}  // namespace
}  // namespace reprise::executor_tests

int main(int argc, char** argv) try {
  using namespace reprise::executor_tests;
  const std::map<std::string, void (*)()> programs = {
      {"race", race},
      {"loop_for_ever", loop_for_ever},
      {"use_geometry_and_statistics", use_geometry_and_statistics},
  };
  const auto found = programs.find(argc == 2 ? argv[1] : "");
  if (found == programs.end()) throw std::runtime_error("usage: reprise-executor-program NAME");
  found->second();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
