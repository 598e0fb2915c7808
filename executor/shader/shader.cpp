#include "executor/shader/shader.h"

#include <algorithm>
#include <set>

#include "format/api/catalog.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

// Of one invocation. Sixteen of them are on a thread's stack.
constexpr uint64_t kMaxPrivateBytes = 256 << 10;

bool is_supported(uint32_t capability) {
  using namespace spv;
  constexpr Capability kSupported[] = {CapabilityMatrix,
                                       CapabilityShader,
                                       CapabilityGeometry,
                                       CapabilityGeometryPointSize,
                                       CapabilityGeometryStreams,
                                       CapabilityTessellation,
                                       CapabilityTessellationPointSize,
                                       CapabilityTransformFeedback,
                                       CapabilityMultiViewport,
                                       CapabilityShaderViewportIndex,
                                       CapabilityShaderViewportIndexLayerEXT,
                                       CapabilityStencilExportEXT,
                                       CapabilitySampleMaskPostDepthCoverage,
                                       CapabilitySubgroupBallotKHR,
                                       CapabilitySubgroupVoteKHR,
                                       CapabilityFloat16,
                                       CapabilityFloat64,
                                       CapabilityInt64,
                                       CapabilityInt64Atomics,
                                       CapabilityInt16,
                                       CapabilityInt8,
                                       CapabilityImageGatherExtended,
                                       CapabilityStorageImageMultisample,
                                       CapabilityUniformBufferArrayDynamicIndexing,
                                       CapabilitySampledImageArrayDynamicIndexing,
                                       CapabilityStorageBufferArrayDynamicIndexing,
                                       CapabilityStorageImageArrayDynamicIndexing,
                                       CapabilityClipDistance,
                                       CapabilityCullDistance,
                                       CapabilityImageCubeArray,
                                       CapabilitySampleRateShading,
                                       CapabilityInputAttachment,
                                       CapabilityMinLod,
                                       CapabilitySampled1D,
                                       CapabilityImage1D,
                                       CapabilitySampledCubeArray,
                                       CapabilitySampledBuffer,
                                       CapabilityImageBuffer,
                                       CapabilityImageMSArray,
                                       CapabilityStorageImageExtendedFormats,
                                       CapabilityImageQuery,
                                       CapabilityDerivativeControl,
                                       CapabilityInterpolationFunction,
                                       CapabilityStorageImageReadWithoutFormat,
                                       CapabilityStorageImageWriteWithoutFormat,
                                       CapabilityShaderLayer,
                                       CapabilityDrawParameters,
                                       CapabilityDeviceGroup,
                                       CapabilityMultiView,
                                       CapabilityStorageBuffer16BitAccess,
                                       CapabilityUniformAndStorageBuffer16BitAccess,
                                       CapabilityStoragePushConstant16,
                                       CapabilityStorageBuffer8BitAccess,
                                       CapabilityUniformAndStorageBuffer8BitAccess,
                                       CapabilityStoragePushConstant8,
                                       CapabilityDenormPreserve,
                                       CapabilitySignedZeroInfNanPreserve,
                                       CapabilityRoundingModeRTE,
                                       CapabilityVulkanMemoryModel,
                                       CapabilityVulkanMemoryModelDeviceScope,
                                       CapabilityPhysicalStorageBufferAddresses,
                                       CapabilityDemoteToHelperInvocation};
  const auto is_within = [&](Capability first, Capability last) { return capability >= first && capability <= last; };
  return is_within(CapabilityGroupNonUniform, CapabilityGroupNonUniformQuad) ||
         is_within(CapabilityShaderNonUniform, CapabilityStorageTexelBufferArrayNonUniformIndexing) ||
         is_within(CapabilityDotProductInputAll, CapabilityDotProduct) ||
         std::find(std::begin(kSupported), std::end(kSupported), capability) != std::end(kSupported);
}

void check_capabilities(const Module& module) {
  for (const Instruction& instruction : module.globals()) {
    if (instruction.op != spv::OpCapability || is_supported(instruction[0])) continue;

    std::string name = std::to_string(instruction[0]);
    for (const format::EnumValue& known : format::kSpirvCapabilities) {
      if (known.value == instruction[0]) name = known.name;
    }
    throw Error("a shader needs the SPIR-V capability {}, which is not supported; use another driver", name);
  }
}

std::vector<SpirvId> find_variables(const Module& module) {
  std::set<SpirvId> variables;
  for (const Instruction& instruction : module.body()) {
    for (const SpirvId id : instruction.used) {
      if (module.definition(id).op == spv::OpVariable) variables.insert(id);
    }
  }

  // An output with an initializer is written without being named, and one that is captured takes its room regardless.
  const bool captures = module.execution_mode(spv::ExecutionModeXfb) != nullptr;
  for (const SpirvId id : std::ranges::find(module.globals(), spv::OpEntryPoint, &Instruction::op)->used) {
    const Instruction& declaration = module.definition(id);
    const bool is_output = declaration.op == spv::OpVariable && declaration[0] == spv::StorageClassOutput;
    if (is_output && (captures || declaration.operands.size() > 1)) variables.insert(id);
  }
  return {variables.begin(), variables.end()};
}

// Of a variable, or of its elements.
const Type& resource_type(const Module& module, SpirvId variable) {
  const Type& type = module.pointee_of(variable);
  return type.is_array() ? module.type(type.element) : type;
}

void measure_variables(Shader& shader) {
  const Module& module = shader.module;
  uint64_t private_bytes = 0;
  uint64_t shared_bytes = 0;
  for (const SpirvId variable : shader.variables) {
    const spv::StorageClass storage = module.type_of(variable).storage;
    const uint32_t bytes = align_up(module.pointee_of(variable).bytes, 8);
    if (storage == spv::StorageClassFunction || storage == spv::StorageClassPrivate) private_bytes += bytes;
    if (storage == spv::StorageClassWorkgroup) shared_bytes += bytes;

    if (const auto binding = module.decoration(variable, spv::DecorationBinding)) {
      shader.bindings.push_back({module.decoration(variable, spv::DecorationDescriptorSet).value_or(0), *binding});
      const Type& type = resource_type(module, variable);
      const bool is_attachment = type.op == spv::OpTypeImage && module.definition(type.id)[1] == spv::DimSubpassData;
      shader.reads_attachments |= is_attachment;
      if (!is_attachment && type.op != spv::OpTypeSampler) shader.readable_bindings.push_back(shader.bindings.back());
    }
  }

  if (private_bytes > kMaxPrivateBytes)
    throw Error("a shader has {} bytes of variables; keep within {}", private_bytes, kMaxPrivateBytes);
  // A byte takes a word here.
  if (shared_bytes > 4 * kMaxSharedBytes)
    throw Error("a shader has too much shared memory; keep within {} bytes", kMaxSharedBytes);
  shader.shared_bytes = static_cast<uint32_t>(shared_bytes);
}

std::vector<Slot> find_captured(const Shader& shader) {
  if (!shader.module.execution_mode(spv::ExecutionModeXfb)) return {};

  std::vector<Slot> captured;
  for (const Slot& slot : shader.outputs) {
    const auto& [stream, buffer, stride, offset] = slot.capture;
    if (!offset) continue;
    if (std::max(stream, buffer) >= kMaxStreams || stride > kMaxCapturedBytes || uint64_t{*offset} + 4 > stride)
      throw Error("a shader captures an output outside its stride or the limits; check its Xfb decorations");
    captured.push_back(slot);
  }
  return captured;
}

bool outlives_shader(const Module& module, SpirvId pointer) {
  const spv::StorageClass storage = module.type_of(pointer).storage;
  return storage == spv::StorageClassStorageBuffer || storage == spv::StorageClassUniform ||
         storage == spv::StorageClassPhysicalStorageBuffer || storage == spv::StorageClassImage;
}

// Atomics commute if they are all of one kind that does, and nobody looks at what they return.
bool has_ordered_atomics(const Module& module) {
  std::set<SpirvId> results;
  std::set<spv::Op> kinds;
  for (const Instruction& instruction : module.body()) {
    if (instruction.op < spv::OpAtomicLoad || instruction.op > spv::OpAtomicXor ||
        !outlives_shader(module, instruction[0]))
      continue;
    if (instruction.op < spv::OpAtomicIIncrement) return true;
    kinds.insert(instruction.op <= spv::OpAtomicISub ? spv::OpAtomicIAdd : instruction.op);
    results.insert(instruction.result);
  }

  const auto uses_result = [&](const Instruction& instruction) {
    return std::any_of(instruction.used.begin(), instruction.used.end(),
                       [&](SpirvId id) { return results.contains(id); });
  };
  return kinds.size() > 1 || std::any_of(module.body().begin(), module.body().end(), uses_result);
}

void find_effects(Shader& shader) {
  const Module& module = shader.module;
  for (const Instruction& instruction : module.body()) {
    const spv::Op op = instruction.op;
    // The only calls that are left are of the function that wraps OpKill.
    shader.discards |= op == spv::OpKill || op == spv::OpTerminateInvocation || op == spv::OpDemoteToHelperInvocation ||
                       op == spv::OpFunctionCall;
    shader.has_barrier |= op == spv::OpControlBarrier && module.constant(instruction[0]) != spv::ScopeSubgroup;
    shader.uses_addresses |= instruction.type != 0 && module.type(instruction.type).is_address();

    const bool is_store =
        op == spv::OpStore || op == spv::OpCopyMemory || (op >= spv::OpAtomicStore && op <= spv::OpAtomicXor);
    shader.writes_memory |= op == spv::OpImageWrite || (is_store && outlives_shader(module, instruction[0]));
  }
  shader.has_ordered_atomics = has_ordered_atomics(module);
}

std::array<uint32_t, 3> find_workgroup_size(const Module& module) {
  const auto of_ids = [&](const Instruction& ids, size_t first) {
    return std::array{module.constant(ids[first]), module.constant(ids[first + 1]), module.constant(ids[first + 2])};
  };
  for (const Instruction& instruction : module.globals()) {
    if (instruction.op != spv::OpConstantComposite && instruction.op != spv::OpSpecConstantComposite) continue;
    if (module.decoration(instruction.result, spv::DecorationBuiltIn) == spv::BuiltInWorkgroupSize)
      return of_ids(instruction, 0);
  }
  if (const Instruction* mode = module.execution_mode(spv::ExecutionModeLocalSizeId)) return of_ids(*mode, 2);
  if (const Instruction* mode = module.execution_mode(spv::ExecutionModeLocalSize))
    return {(*mode)[2], (*mode)[3], (*mode)[4]};
  return {1, 1, 1};
}

}  // namespace

Shader::Shader(SpirvWords prepared)
    : module(std::move(prepared)), digest(Digest::of_bytes(std::as_bytes(std::span(module.words())))) {
  check_capabilities(module);
  variables = find_variables(module);
  inputs = find_slots(module, variables, spv::StorageClassInput);
  outputs = find_slots(module, variables, spv::StorageClassOutput);
  captured = find_captured(*this);
  input_memory = PrimitiveMemory(module, inputs);
  output_memory = PrimitiveMemory(module, outputs);
  measure_variables(*this);
  find_effects(*this);

  workgroup_size = find_workgroup_size(module);
  const auto [x, y, z] = workgroup_size;
  const double invocations = 1.0 * x * y * z;
  if (invocations < 1 || invocations > kMaxWorkgroupInvocations) {
    throw Error("a workgroup is {}x{}x{}; give it from 1 to {} invocations", x, y, z, kMaxWorkgroupInvocations);
  }
}

}  // namespace reprise::executor
