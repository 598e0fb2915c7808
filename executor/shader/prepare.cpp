#include "executor/shader/prepare.h"

#include <cstring>
#include <spirv-tools/optimizer.hpp>
#include <spirv/unified1/spirv.hpp>

#include "format/error.h"

namespace reprise::executor {
namespace {

// Vulkan's further rules are not enforced: real programs break them harmlessly, and our own safety rests on none.
constexpr spv_target_env kEnvironment = SPV_ENV_UNIVERSAL_1_6;
constexpr size_t kHeaderWords = 5;

spvtools::MessageConsumer keep_first_error(std::string& reason) {
  return [&reason](spv_message_level_t level, const char*, const spv_position_t&, const char* message) {
    if (level <= SPV_MSG_ERROR && reason.empty()) reason.assign(message, std::strcspn(message, "\n"));
  };
}

// Empty if there is none.
std::string find_flaw(std::span<const uint32_t> words) {
  if (words.size() < kHeaderWords || words[0] != spv::MagicNumber) return "it has no header";

  std::string reason;
  spvtools::SpirvTools tools(kEnvironment);
  tools.SetMessageConsumer(keep_first_error(reason));
  spvtools::ValidatorOptions options;
  options.SetSkipBlockLayout(true);
  options.SetAllowLocalSizeId(true);
  if (tools.Validate(words.data(), words.size(), options)) return {};
  return reason.empty() ? "the validator refuses it" : reason;
}

spv::ExecutionModel model_of(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return spv::ExecutionModelVertex;
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return spv::ExecutionModelTessellationControl;
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return spv::ExecutionModelTessellationEvaluation;
    case VK_SHADER_STAGE_GEOMETRY_BIT: return spv::ExecutionModelGeometry;
    case VK_SHADER_STAGE_FRAGMENT_BIT: return spv::ExecutionModelFragment;
    case VK_SHADER_STAGE_COMPUTE_BIT: return spv::ExecutionModelGLCompute;
    default: throw Error("mesh and ray tracing shaders are not supported; use another driver");
  }
}

// The source is valid, so its entry points come before their execution modes.
SpirvWords without_other_entry_points(const ShaderSource& source) {
  SpirvWords kept(source.words.begin(), source.words.begin() + kHeaderWords);
  uint32_t function = 0;
  for (auto rest = source.words.subspan(kHeaderWords); !rest.empty();) {
    const auto words = rest.first(rest[0] >> spv::WordCountShift);
    const uint32_t op = words[0] & spv::OpCodeMask;
    rest = rest.subspan(words.size());

    if (op == spv::OpEntryPoint) {
      if (words[1] != model_of(source.stage) || source.entry_point != reinterpret_cast<const char*>(&words[3]))
        continue;
      function = words[2];
    }
    if ((op == spv::OpExecutionMode || op == spv::OpExecutionModeId) && words[1] != function) continue;
    kept.insert(kept.end(), words.begin(), words.end());
  }
  if (function == 0) throw Error("the shader has no entry point '{}' for its stage; correct pName", source.entry_point);
  return kept;
}

// The optimizer folds OpQuantizeToF16 of a constant without flushing a denormal, and crashes on it in a shader with
// float controls. So it is shown this instead, which has the same operands, is never folded, and is in no shader.
constexpr spv::Op kQuantizeStandIn = spv::OpGenericCastToPtr;

void replace_constant_operation(SpirvWords& words, spv::Op from, spv::Op to) {
  for (size_t at = kHeaderWords; at < words.size(); at += words[at] >> spv::WordCountShift) {
    if ((words[at] & spv::OpCodeMask) == spv::OpSpecConstantOp && words[at + 3] == from) words[at + 3] = to;
  }
}

// None of these folds or reorders float arithmetic.
void add_passes(spvtools::Optimizer& optimizer, const ShaderSource& source) {
  using namespace spvtools;
  const std::unordered_map<uint32_t, SpirvWords> constants(source.constants.begin(), source.constants.end());
  optimizer.RegisterPass(CreateStripDebugInfoPass())
      .RegisterPass(CreateStripNonSemanticInfoPass())
      .RegisterPass(CreateFlattenDecorationPass())
      .RegisterPass(CreateSetSpecConstantDefaultValuePass(constants))
      .RegisterPass(CreateFreezeSpecConstantValuePass())
      .RegisterPass(CreateFoldSpecConstantOpAndCompositePass())
      .RegisterPass(CreateEliminateDeadFunctionsPass())
      .RegisterPass(CreateRemoveDontInlinePass())
      .RegisterPass(CreateWrapOpKillPass())
      .RegisterPass(CreateDeadBranchElimPass())
      .RegisterPass(CreateMergeReturnPass())
      .RegisterPass(CreateInlineExhaustivePass())
      .RegisterPass(CreateEliminateDeadFunctionsPass())
      .RegisterPass(CreatePrivateToLocalPass())
      .RegisterPass(CreateScalarReplacementPass())
      .RegisterPass(CreateLocalAccessChainConvertPass())
      .RegisterPass(CreateSSARewritePass())
      .RegisterPass(CreateDeadBranchElimPass())
      .RegisterPass(CreateAggressiveDCEPass(/*preserve_interface=*/true))
      .RegisterPass(CreateBlockMergePass());
}

}  // namespace

ShaderSource::ShaderSource(std::span<const uint32_t> words, const VkPipelineShaderStageCreateInfo& info)
    : words(words), stage(info.stage), entry_point(info.pName ? info.pName : "") {
  const VkSpecializationInfo* values = info.pSpecializationInfo;
  if (!values) return;

  for (const VkSpecializationMapEntry& entry : elements(values->pMapEntries, values->mapEntryCount)) {
    if (entry.size == 0 || entry.size > sizeof(uint64_t)) continue;
    if (entry.offset + entry.size > values->dataSize) {
      throw Error("specialization constant {} lies outside its data; correct dataSize", entry.constantID);
    }
    SpirvWords& value = constants[entry.constantID];
    value.assign((entry.size + 3) / 4, 0);
    std::memcpy(value.data(), static_cast<const std::byte*>(values->pData) + entry.offset, entry.size);
  }
}

Digest ShaderSource::digest() const {
  Digest digest = Digest::of_bytes(std::as_bytes(words)).then(stage).then_bytes(std::as_bytes(std::span(entry_point)));
  for (const auto& [id, value] : constants) digest = digest.then(id).then_bytes(std::as_bytes(std::span(value)));
  return digest;
}

bool is_valid(std::span<const uint32_t> words) {
  return find_flaw(words).empty();
}

SpirvWords prepare(const ShaderSource& source) {
  if (const std::string flaw = find_flaw(source.words); !flaw.empty()) {
    throw Error("a shader is not valid SPIR-V ({}); check it with spirv-val", flaw);
  }
  SpirvWords single = without_other_entry_points(source);
  replace_constant_operation(single, spv::OpQuantizeToF16, kQuantizeStandIn);

  std::string reason;
  spvtools::Optimizer optimizer(kEnvironment);
  optimizer.SetMessageConsumer(keep_first_error(reason));
  add_passes(optimizer, source);
  spvtools::OptimizerOptions options;
  options.set_run_validator(false);

  SpirvWords prepared;
  if (!optimizer.Run(single.data(), single.size(), &prepared, options)) {
    throw Error("a shader cannot be specialized ({}); check its specialization constants", reason);
  }
  replace_constant_operation(prepared, kQuantizeStandIn, spv::OpQuantizeToF16);
  return prepared;
}

}  // namespace reprise::executor
