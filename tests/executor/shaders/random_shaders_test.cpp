// Seeded random shaders, against the reference interpreter.
#include <spirv/unified1/spirv.hpp>

#include <cstdlib>

#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/draw.h"
#include "tests/executor/harness/environment.h"
#include "tests/executor/harness/shaders.h"
#include "tests/executor/reference/interpreter.h"
#include "tests/executor/reference/shader_generator.h"

namespace reprise::executor_tests {
namespace {

int number_from(const char* variable, int otherwise) {
  const char* text = std::getenv(variable);
  return text == nullptr ? otherwise : std::atoi(text);
}

// Decorates float arithmetic with NoContraction, which forbids any driver to fuse or regroup it.
Words without_contraction(Words code) {
  Words decorations;
  size_t first_decoration = 0;
  for (size_t at = 5; at < code.size(); at += code[at] >> 16) {
    const uint32_t op = code[at] & 0xffff;
    if (op == spv::OpDecorate && first_decoration == 0) first_decoration = at;
    if (op == spv::OpFNegate || op == spv::OpFAdd || op == spv::OpFSub || op == spv::OpFMul || op == spv::OpFDiv ||
        op == spv::OpVectorTimesScalar) {
      decorations.insert(decorations.end(), {3 << 16 | spv::OpDecorate, code[at + 2], spv::DecorationNoContraction});
    }
  }
  code.insert(code.begin() + first_decoration, decorations.begin(), decorations.end());
  return code;
}

// Runs a shader on the driver, given its code as a compute shader and its two bindings.
using Runner = std::function<void(Gpu&, const RandomShader&, const Words& code, const std::vector<Binding>&)>;

void run_as_dispatch(Gpu& gpu, const RandomShader& shader, const Words& code, const std::vector<Binding>& bindings) {
  compute(gpu, {.bindings = bindings, .groups = {shader.group_count, 1, 1}, .spirv = code});
}

// An invocation for each pixel of a row, so that half of each quad are helpers whose stores must not land.
void run_as_fragments(Gpu& gpu, const RandomShader& shader, const Words&, const std::vector<Binding>& bindings) {
  const Image row = gpu.image({.width = shader.group_count * shader.group_size, .height = 1});
  render(gpu, {{row}},
         {{.fragment_shader = shader.graphics_glsl("uint(gl_FragCoord.x)"), .bindings = bindings, .blend = {{}}}});
}

// The specification would let a vertex be shaded twice, but nothing is gained by that in a list of points.
void run_as_vertices(Gpu& gpu, const RandomShader& shader, const Words&, const std::vector<Binding>& bindings) {
  render(gpu,
         {.vertices = std::vector<Vertex>(shader.group_count * shader.group_size),
          .vertex_shader = "#define main work\n" + shader.graphics_glsl("uint(gl_VertexIndex)") +
                           "#undef main\nvoid main() { work(); gl_Position = vec4(9, 9, 9, 1); gl_PointSize = 1; }",
          .fragment_shader = "",
          .bindings = bindings,
          .topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST});
}

// REPRISE_SHADER_SEEDS replaces the number of shaders in each test, and REPRISE_FIRST_SEED repeats a failure.
void compare_with_interpreter(Arithmetic arithmetic, int usual_first, int usual_count,
                              const Runner& run = run_as_dispatch) {
  const int first = number_from("REPRISE_FIRST_SEED", usual_first);
  const int count = number_from("REPRISE_SHADER_SEEDS", usual_count);
  ASSERT_GT(count, 0);

  Gpu gpu;
  for (int seed = first; seed < first + count; ++seed) {
    RandomShader shader = generate_shader(seed, arithmetic);
    Words code = compile_glsl("comp", shader.compute_glsl());
    if (arithmetic == Arithmetic::kTameFloats) code = without_contraction(code);

    Bytes expected(shader.input.size());
    ASSERT_NO_THROW(interpret(code, shader.group_count, {shader.input, expected})) << "seed " << seed << "\n"
                                                                                   << shader.compute_glsl();

    const Buffer output = gpu.buffer(expected.size());
    run(gpu, shader, code, {storage(gpu.buffer_of(shader.input)), storage(output)});

    const std::string difference = first_difference(output.read<std::byte>(), expected);
    const std::string listing = testing::Test::HasFailure() ? "" : shader.compute_glsl();
    if (!difference.empty()) ADD_FAILURE() << "seed " << seed << ": " << difference << "\n" << listing;
  }
}

TEST(RandomShaders, OfIntegersMatchTheInterpreter) {
  compare_with_interpreter(Arithmetic::kIntegers, 0, 12);
}

TEST(RandomShaders, OfTameFloatsMatchTheInterpreter) {
  compare_with_interpreter(Arithmetic::kTameFloats, 1000, 6);
}

TEST(RandomShaders, OfEverythingMatchTheInterpreter) {
  compare_with_interpreter(Arithmetic::kAll, 2000, 16);
}

TEST(RandomShaders, OfEverythingMatchInEveryInstructionSet) {
  for (const std::string& name : support::instruction_sets()) {
    SCOPED_TRACE(name);
    const ScopedVariable setting("REPRISE_ISA", name);
    compare_with_interpreter(Arithmetic::kAll, 3000, 3);
  }
}

TEST(RandomShaders, InTheFragmentStageMatchTheInterpreter) {
  compare_with_interpreter(Arithmetic::kIntegers, 4000, 4, run_as_fragments);
}

TEST(RandomShaders, InTheVertexStageMatchTheInterpreter) {
  compare_with_interpreter(Arithmetic::kIntegers, 5000, 4, run_as_vertices);
}

}  // namespace
}  // namespace reprise::executor_tests
