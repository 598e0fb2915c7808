// Instructions that GLSL cannot spell.
#include <algorithm>

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/dispatch.h"
#include "tests/executor/harness/shaders.h"
#include "tests/executor/reference/scalar_operations.h"

namespace reprise::executor_tests {
namespace {

struct Declarations {
  std::string capabilities;
  std::string constants;
};

// For instructions that GLSL cannot spell. `body` makes %result, a %uint, from the words %a, %b and %c.
void expect_instruction(Gpu& gpu, const std::string& body, const Words& inputs,
                        const std::function<uint32_t(uint32_t a, uint32_t b, uint32_t c)>& expected,
                        const Declarations& more = {}) {
  const Words code = assemble(more.capabilities + R"(
      OpCapability Shader
      OpCapability Int8
      OpCapability Int16
      OpCapability DotProduct
      OpCapability DotProductInputAll
      OpCapability DotProductInput4x8Bit
      OpCapability DotProductInput4x8BitPacked
      %glsl = OpExtInstImport "GLSL.std.450"
      OpMemoryModel Logical GLSL450
      OpEntryPoint GLCompute %main "main" %id %data
      OpExecutionMode %main LocalSize 16 1 1
      OpDecorate %id BuiltIn GlobalInvocationId
      OpDecorate %rows ArrayStride 16
      OpDecorate %block Block
      OpMemberDecorate %block 0 Offset 0
      OpDecorate %data DescriptorSet 0
      OpDecorate %data Binding 0
      %void = OpTypeVoid
      %function = OpTypeFunction %void
      %bool = OpTypeBool
      %float = OpTypeFloat 32
      %uint = OpTypeInt 32 0
      %byte = OpTypeInt 8 0
      %short = OpTypeInt 16 0
      %bytes = OpTypeVector %byte 4
      %shorts = OpTypeVector %short 2
      %uvec3 = OpTypeVector %uint 3
      %uvec4 = OpTypeVector %uint 4
      %rows = OpTypeRuntimeArray %uvec4
      %block = OpTypeStruct %rows
      %id_pointer = OpTypePointer Input %uvec3
      %block_pointer = OpTypePointer StorageBuffer %block
      %row_pointer = OpTypePointer StorageBuffer %uvec4
      %zero = OpConstant %uint 0
      %one = OpConstant %uint 1
      %three = OpConstant %uint 3
      )" + more.constants + R"(
      %id = OpVariable %id_pointer Input
      %data = OpVariable %block_pointer StorageBuffer
      %main = OpFunction %void None %function
      %entry = OpLabel
      %ids = OpLoad %uvec3 %id
      %index = OpCompositeExtract %uint %ids 0
      %place = OpAccessChain %row_pointer %data %zero %index
      %row = OpLoad %uvec4 %place
      %a = OpCompositeExtract %uint %row 0
      %b = OpCompositeExtract %uint %row 1
      %c = OpCompositeExtract %uint %row 2
      %float_a = OpBitcast %float %a
      %float_b = OpBitcast %float %b
      )" + body + R"(
      %done = OpCompositeInsert %uvec4 %result %row 3
      OpStore %place %done
      OpReturn
      OpFunctionEnd)");

  const Buffer data = gpu.buffer_of(inputs);
  compute(gpu,
          {.bindings = {storage(data)}, .groups = {static_cast<uint32_t>(inputs.size() / 64), 1, 1}, .spirv = code});
  EXPECT_TRUE(holds(data, [&](uint32_t i) {
    return i % 4 < 3 ? inputs[i] : expected(inputs[i - 3], inputs[i - 2], inputs[i - 1]);
  })) << body;
}

int64_t lane(uint32_t word, int index, int width, bool is_signed) {
  const uint32_t top = word << (32 - width - index * width);
  return is_signed ? int64_t{static_cast<int32_t>(top) >> (32 - width)} : int64_t{top >> (32 - width)};
}

TEST(Instructions, IntegerDotProductsAreExactAndSaturate) {
  struct Form {
    std::string name;
    bool is_first_signed;
    bool is_second_signed;
  };

  // Every other accumulator is near a limit.
  Words inputs = Random(2).words(1024);
  for (size_t i = 2; i < inputs.size(); i += 8) inputs[i] = (inputs[i] & 0x80000000) + inputs[i] % 20000 - 10000;

  Gpu gpu;
  for (const Form& form : {Form{"OpSDot", true, true}, Form{"OpUDot", false, false}, Form{"OpSUDot", true, false}}) {
    const auto dot = [&](uint32_t a, uint32_t b, int width) {
      int64_t sum = 0;
      for (int i = 0; i < 32 / width; ++i)
        sum += lane(a, i, width, form.is_first_signed) * lane(b, i, width, form.is_second_signed);
      return sum;
    };
    const auto saturated = [&](uint32_t a, uint32_t b, uint32_t c) {
      const int64_t low = form.is_first_signed ? INT32_MIN : 0;
      return std::clamp(dot(a, b, 8) + lane(c, 0, 32, form.is_first_signed), low, low + UINT32_MAX);
    };

    const std::string result = "%result = " + form.name;
    expect_instruction(gpu, result + " %uint %a %b PackedVectorFormat4x8Bit", inputs,
                       [&](auto a, auto b, auto) { return dot(a, b, 8); });
    expect_instruction(gpu, "%x = OpBitcast %shorts %a %y = OpBitcast %shorts %b " + result + " %uint %x %y", inputs,
                       [&](auto a, auto b, auto) { return dot(a, b, 16); });
    expect_instruction(gpu, "%x = OpBitcast %bytes %a %y = OpBitcast %bytes %b " + result + "AccSat %uint %x %y %c",
                       inputs, saturated);
  }
}

// `constants` make %folded, a %uint.
void expect_constant(Gpu& gpu, const std::string& constants, uint32_t expected) {
  SCOPED_TRACE(constants);
  expect_instruction(gpu, "%result = OpCopyObject %uint %folded", Words(64), [&](auto, auto, auto) { return expected; },
                     {.constants = constants});
}

TEST(Instructions, SpecializationConstantsAreCalculatedInTheirWidth) {
  Gpu gpu;
  const std::string given = "%minus_7 = OpSpecConstant %uint 0xfffffff9 %two = OpSpecConstant %uint 2 ";
  for (const auto& [operation, expected] :
       std::vector<std::pair<const char*, uint32_t>>{{"SDiv", -3},
                                                     {"SRem", -1},
                                                     {"SMod", 1},
                                                     {"UDiv", 0x7ffffffc},
                                                     {"IMul", -14},
                                                     {"ShiftRightArithmetic", -2},
                                                     {"ShiftRightLogical", 0x3ffffffe}}) {
    expect_constant(gpu, given + "%folded = OpSpecConstantOp %uint " + operation + " %minus_7 %two", expected);
  }

  const std::string narrow = given + "%narrow = OpSpecConstantOp %byte UConvert %minus_7 ";
  expect_constant(gpu, narrow + "%folded = OpSpecConstantOp %uint UConvert %narrow", 0xf9);
  expect_constant(gpu, narrow + "%folded = OpSpecConstantOp %uint SConvert %narrow", -7);
  for (const auto& [comparison, expected] : {std::pair{"SLessThan", 1}, {"ULessThan", 3}}) {
    expect_constant(gpu,
                    given + "%is = OpSpecConstantOp %bool " + comparison +
                        " %minus_7 %two %folded = OpSpecConstantOp %uint Select %is %one %three",
                    expected);
  }
}

TEST(Instructions, AnUndefinedSpecializationConstantHasTheValueThatAShaderGets) {
  Gpu gpu;
  const std::string given = "%minus_7 = OpSpecConstant %uint 0xfffffff9 %thirty_three = OpSpecConstant %uint 33 ";
  for (const auto& [operation, expected] :
       std::vector<std::pair<const char*, uint32_t>>{{"SDiv %minus_7 %zero", -7},
                                                     {"UDiv %minus_7 %zero", -7},
                                                     {"SMod %minus_7 %zero", 0},
                                                     {"UMod %minus_7 %zero", 0},
                                                     {"ShiftLeftLogical %minus_7 %thirty_three", -14},
                                                     {"ShiftRightArithmetic %minus_7 %thirty_three", -4}}) {
    expect_constant(gpu, given + "%folded = OpSpecConstantOp %uint " + operation, expected);
  }
}

TEST(Instructions, AnUndefinedSpecializationConstantSpoilsNoOther) {
  Gpu gpu;
  for (const char* operation : {"SDiv", "SRem", "SMod", "UDiv", "UMod", "ShiftLeftLogical"}) {
    expect_constant(gpu,
                    std::string(R"(
        %lowest = OpSpecConstant %uint 0x80000000
        %minus_1 = OpSpecConstant %uint 0xffffffff
        %left = OpSpecConstantComposite %uvec3 %lowest %one %zero
        %right = OpSpecConstantComposite %uvec3 %minus_1 %zero %three
        %all = OpSpecConstantOp %uvec3 )") +
                        operation + R"( %left %right
        %folded = OpSpecConstantOp %uint CompositeExtract %all 2)",
                    0);
  }
  expect_constant(gpu, R"(
      %vector = OpSpecConstantComposite %uvec3 %zero %one %three
      %shuffled = OpSpecConstantOp %uvec3 VectorShuffle %vector %vector 0xffffffff 5 1
      %folded = OpSpecConstantOp %uint CompositeExtract %shuffled 1)",
                  3);
}

TEST(Instructions, ASpecializationConstantIsInsertedIntoANullArray) {
  Gpu gpu;
  const std::string inserted = R"(
      %array = OpTypeArray %uvec3 %three
      %null = OpConstantNull %array
      %inserted = OpSpecConstantOp %array CompositeInsert %three %null 1 2
      %folded = OpSpecConstantOp %uint CompositeExtract %inserted )";
  expect_constant(gpu, inserted + "1 2", 3);
  expect_constant(gpu, inserted + "2 1", 0);
}

TEST(Instructions, AQuantizedSpecializationConstantIsFlushedToZero) {
  Gpu gpu;
  const auto expect_quantized = [&](const std::string& value, uint32_t bits) {
    const std::string constants = "%given = OpSpecConstant %float " + value + R"(
        %quantized = OpSpecConstantOp %float QuantizeToF16 %given
        %vec2 = OpTypeVector %float 2
        %pair = OpSpecConstantComposite %vec2 %given %quantized
        %second = OpSpecConstantOp %float CompositeExtract %pair 1)";
    const auto expected = [&](auto, auto, auto) { return bits; };
    for (const char* capability : {"", "OpCapability DenormPreserve"})
      expect_instruction(gpu, "%result = OpBitcast %uint %second", Words(64), expected, {capability, constants});
  };
  expect_quantized("0x1.8p-16", 0);
  expect_quantized("0x1p-14", 0x38800000);
  expect_quantized("0x1.0001p0", 0x3f800000);
}

float as_float(uint32_t word) {
  return static_cast<float>(float_value(word, 32));
}

TEST(Instructions, ComparisonsAndMinimaTreatNanAsSpecified) {
  Words inputs;
  for (const float a : {-3.5F, 2.0F, INFINITY, NAN}) {
    for (const float b : {-3.5F, 2.0F, 7.0F, NAN}) {
      inputs.insert(inputs.end(),
                    {static_cast<uint32_t>(float_bits(a, 32)), static_cast<uint32_t>(float_bits(b, 32)), 0, 0});
    }
  }

  Gpu gpu;
  const auto expect_comparison = [&](const std::string& name, bool (*expected)(float, float)) {
    expect_instruction(gpu, "%is = " + name + " %bool %float_a %float_b %result = OpSelect %uint %is %one %zero",
                       inputs, [&](auto a, auto b, auto) { return expected(as_float(a), as_float(b)); });
  };
  expect_comparison("OpFOrdNotEqual", [](float a, float b) { return a < b || a > b; });
  expect_comparison("OpFUnordEqual", [](float a, float b) { return !(a < b || a > b); });
  expect_comparison("OpFUnordLessThan", [](float a, float b) { return !(a >= b); });
  expect_comparison("OpFUnordLessThanEqual", [](float a, float b) { return !(a > b); });
  expect_comparison("OpFUnordGreaterThan", [](float a, float b) { return !(a <= b); });
  expect_comparison("OpFUnordGreaterThanEqual", [](float a, float b) { return !(a < b); });

  // The last pair is two NaNs, whose minimum may be any NaN.
  inputs[inputs.size() - 3] = 0;
  expect_instruction(gpu, "%r = OpExtInst %float %glsl NMin %float_a %float_b %result = OpBitcast %uint %r", inputs,
                     [](auto a, auto b, auto) { return float_bits(std::fmin(as_float(a), as_float(b)), 32); });
  expect_instruction(gpu, "%r = OpExtInst %float %glsl NMax %float_a %float_b %result = OpBitcast %uint %r", inputs,
                     [](auto a, auto b, auto) { return float_bits(std::fmax(as_float(a), as_float(b)), 32); });

  // A constant NaN is ignored too.
  expect_instruction(gpu, R"(
      %ones = OpNot %uint %zero
      %nan = OpBitcast %float %ones
      %x = OpConvertUToF %float %b
      %r = OpExtInst %float %glsl NClamp %x %nan %nan
      %result = OpBitcast %uint %r)",
                     inputs, [](auto, auto b, auto) { return float_bits(static_cast<float>(b), 32); });
}

// LLVM 19 concludes from `fabs(x) > 0` that x is positive.
TEST(Instructions, ATestOfAMagnitudeSaysNothingOfTheSign) {
  Gpu gpu;
  const std::vector<Vec4> results = evaluate(gpu, "", "vec4(mix(1.5, p.x, abs(p.x) > 0) < -1)", {{-2}, {0}, {2}});
  EXPECT_EQ(results[0].x, 1);
  EXPECT_EQ(results[1].x, 0);
  EXPECT_EQ(results[2].x, 0);
}

TEST(Instructions, ThatOnlyOtherCompilersEmitWork) {
  Words inputs = Random(3).words(256);
  for (uint32_t& word : inputs) word = (word >> 8) + 1;

  Gpu gpu;
  expect_instruction(gpu, "%result = OpSRem %uint %a %b", inputs, [](auto a, auto b, auto) { return a % b; });
  expect_instruction(gpu, R"(
      %i = OpBitwiseAnd %uint %c %three
      %changed = OpVectorInsertDynamic %uvec4 %row %zero %i
      %copy = OpCopyObject %uvec4 %changed
      %result = OpCompositeExtract %uint %copy 1)",
                     inputs, [](auto, auto b, auto c) { return c % 4 == 1 ? 0 : b; });

  // Each OpPhi reads the other's value from before the iteration, and lanes leave at different times.
  expect_instruction(gpu, R"(
      %turns = OpBitwiseAnd %uint %c %three
      OpBranch %loop
      %loop = OpLabel
      %x = OpPhi %uint %a %entry %y %loop
      %y = OpPhi %uint %b %entry %x %loop
      %n = OpPhi %uint %zero %entry %next %loop
      %next = OpIAdd %uint %n %one
      %again = OpULessThan %bool %n %turns
      OpLoopMerge %end %loop None
      OpBranchConditional %again %loop %end
      %end = OpLabel
      %result = OpIAdd %uint %x %next)",
                     inputs, [](auto a, auto b, auto c) { return (c % 2 == 0 ? a : b) + c % 4 + 1; });

  // Numbers from 1 to 2, of which none is half-way between two halves.
  for (uint32_t& word : inputs) word = 0x3f800001 | word >> 2;
  expect_instruction(gpu, R"(
      %r = OpQuantizeToF16 %float %float_a
      %bits = OpBitcast %uint %r
      %result = OpBitFieldUExtract %uint %bits %three %three)",
                     inputs, [](auto, auto, auto) { return 0; });
}

TEST(Constants, KeepTheirFractionsBesideTheIntegersOfAFormula) {
  Gpu gpu;
  const auto at_two = [&](const std::string& expression) { return evaluate(gpu, "", expression, {{2, 2, 2, 2}})[0]; };
  EXPECT_TRUE(is_near(at_two("mix(vec4(10), p, 0.25)"), {8, 8, 8, 8}));
  EXPECT_TRUE(is_near(at_two("vec4(refract(p.x * -0.5, 0.0, 0.5))"), {-0.5, -0.5, -0.5, -0.5}));
}

}  // namespace
}  // namespace reprise::executor_tests
