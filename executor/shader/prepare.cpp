#include "executor/shader/prepare.h"

#include <cstring>
#include <spirv-tools/optimizer.hpp>

#include "format/error.h"

namespace reprise::executor {
namespace {

// Vulkan's further rules are not enforced: real programs break them harmlessly, and our own safety rests on none.
constexpr spv_target_env kEnvironment = SPV_ENV_UNIVERSAL_1_6;

spvtools::MessageConsumer keep_first_error(std::string& reason) {
  return [&reason](spv_message_level_t level, const char*, const spv_position_t&, const char* message) {
    if (level <= SPV_MSG_ERROR && reason.empty()) reason.assign(message, std::strcspn(message, "\n"));
  };
}

// Empty if there is none.
std::string find_flaw(std::span<const uint32_t> words) {
  if (!has_spirv_header(words)) return "it has no header";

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
  SpirvWords kept(source.words.begin(), source.words.begin() + kSpirvHeaderWords);
  uint32_t function = 0;
  for_each_instruction(source.words, [&](spv::Op op, std::span<const uint32_t> words) {
    if (op == spv::OpEntryPoint) {
      if (words[1] != model_of(source.stage) || source.entry_point != reinterpret_cast<const char*>(&words[3])) return;
      function = words[2];
    }
    if ((op == spv::OpExecutionMode || op == spv::OpExecutionModeId) && words[1] != function) return;
    kept.insert(kept.end(), words.begin(), words.end());
  });
  if (function == 0) throw Error("the shader has no entry point '{}' for its stage; correct pName", source.entry_point);
  return kept;
}

// None of these folds or reorders float arithmetic.
void add_passes(spvtools::Optimizer& optimizer, bool keeps_unused_loads) {
  using namespace spvtools;
  optimizer.RegisterPass(CreateStripDebugInfoPass())
      .RegisterPass(CreateStripNonSemanticInfoPass())
      .RegisterPass(CreateFlattenDecorationPass())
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
      .RegisterPass(CreateDeadBranchElimPass());
  if (!keeps_unused_loads) optimizer.RegisterPass(CreateAggressiveDCEPass(/*preserve_interface=*/true));
  optimizer.RegisterPass(CreateBlockMergePass());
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
    uint64_t& value = constants[entry.constantID] = 0;
    std::memcpy(&value, static_cast<const std::byte*>(values->pData) + entry.offset, entry.size);
  }
}

Digest ShaderSource::digest() const {
  Digest digest = Digest::of_bytes(std::as_bytes(words)).then(stage).then_bytes(std::as_bytes(std::span(entry_point)));
  for (const auto& [id, value] : constants) digest = digest.then(id).then(value);
  return digest.then(uint32_t{keeps_unused_loads});
}

bool is_valid(std::span<const uint32_t> words) {
  return find_flaw(words).empty();
}

SpirvWords prepare(const ShaderSource& source) {
  if (const std::string flaw = find_flaw(source.words); !flaw.empty()) {
    throw Error("a shader is not valid SPIR-V ({}); check it with spirv-val", flaw);
  }
  const SpirvWords single = specialize(without_other_entry_points(source), source.constants);

  std::string reason;
  spvtools::Optimizer optimizer(kEnvironment);
  optimizer.SetMessageConsumer(keep_first_error(reason));
  add_passes(optimizer, source.keeps_unused_loads);
  spvtools::OptimizerOptions options;
  options.set_run_validator(false);

  SpirvWords prepared;
  if (!optimizer.Run(single.data(), single.size(), &prepared, options)) {
    throw Error("a shader cannot be simplified ({}); check its specialization constants", reason);
  }
  return prepared;
}

}  // namespace reprise::executor
