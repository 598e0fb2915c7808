#include "executor/shader/translate/translation.h"

#include <algorithm>

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/jit/rounding.h"
#include "executor/shader/translate/control_flow.h"
#include "executor/shader/translate/places.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

using namespace jit;

// A value is that many LLVM values, and the time to compile grows faster than their number.
constexpr uint32_t kMaxScalars = 1 << 16;

bool is_constant(spv::Op op) {
  return (op >= spv::OpConstantTrue && op <= spv::OpSpecConstantOp) || op == spv::OpUndef;
}

bool translate_constant(Translation& translation, const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpConstantTrue: translation.define(instruction, {boolean(true)}); return true;
    case spv::OpConstantFalse:
    case spv::OpConstantNull:
    case spv::OpUndef:
      translation.define(instruction, translation.zeros_of(translation.module.type(instruction.type)));
      return true;
    case spv::OpConstant: {
      const Kind kind = translation.module.type(instruction.type).kind;
      const uint64_t high = bits_of(kind) == 64 ? instruction[1] : 0;
      translation.define(instruction, {constant(kind, high << 32 | instruction[0])});
      return true;
    }
    case spv::OpSpecConstantOp:
      // What `specialize` has left.
      translation.translate({static_cast<spv::Op>(instruction[0]), instruction.type, instruction.result,
                             instruction.operands.subspan(1), instruction.used});
      return true;
    default: return false;
  }
}

bool only_discards(const Module& module, SpirvId function) {
  // A function is followed by its label, and that by at least a terminator.
  const spv::Op first = (&module.definition(function))[2].op;
  return first == spv::OpKill || first == spv::OpTerminateInvocation;
}

bool translate_emission(Translation& translation, const Instruction& instruction) {
  if (instruction.op < spv::OpEmitVertex || instruction.op > spv::OpEndStreamPrimitive) return false;

  const uint32_t stream = instruction.operands.empty() ? 0 : translation.module.constant(instruction[0]);
  const bool emits = instruction.op == spv::OpEmitVertex || instruction.op == spv::OpEmitStreamVertex;
  const auto& generate = emits ? translation.surroundings.emit_vertex : translation.surroundings.end_primitive;
  if (!generate || stream >= kMaxStreams)
    throw Error("a shader emits vertices where it cannot; check it with spirv-val, and keep within {} streams",
                kMaxStreams);
  generate(translation, stream);
  return true;
}

bool translate_invocation_control(Translation& translation, const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpDemoteToHelperInvocation: translation.discard_active(); return true;
    case spv::OpFunctionCall:
      // All is inlined but the wrapper of an OpKill in a loop's continue construct.
      if (!only_discards(translation.module, instruction[0])) return false;
      translation.discard_active();
      return true;
    case spv::OpIsHelperInvocationEXT:
      translation.define(instruction, {~condition_of(translation.alive())});
      return true;
    case spv::OpControlBarrier:
      fence();
      if (translation.surroundings.barrier && translation.module.constant(instruction[0]) != spv::ScopeSubgroup) {
        translation.surroundings.barrier();
      }
      return true;
    case spv::OpMemoryBarrier: fence(); return true;
    case spv::OpNop:
    case spv::OpLine:
    case spv::OpNoLine:
    case spv::OpVariable:
    case spv::OpSelectionMerge:
    case spv::OpLoopMerge: return true;
    default: return false;
  }
}

}  // namespace

Translation::Translation(const Stage& stage, Surroundings given)
    : stage(stage),
      module(stage.shader->module),
      surroundings(std::move(given)),
      mask(surroundings.mask),
      values_(module.id_bound()),
      alive_(surroundings.covered ? surroundings.covered : mask) {
  for (const Instruction& instruction : module.globals()) {
    if (is_constant(instruction.op)) translate(instruction);
  }
  declare_variables();
}

void Translation::declare_variables() {
  uint32_t shared_offset = 0;
  for (const SpirvId variable : stage.shader->variables) {
    const Instruction& declaration = module.definition(variable);
    const uint32_t bytes = module.pointee_of(variable).bytes;
    values_[variable] = {0, 0};
    origins[variable] = {variable};

    const spv::StorageClass storage_class = module.type_of(variable).storage;
    if (storage_class == spv::StorageClassWorkgroup && surroundings.shared_memory) {
      storage[variable] = surroundings.shared_memory + shared_offset;
      shared_offset += align_up(bytes, 8);
    } else if (is_private(storage_class)) {
      if (!is_shared_by_primitive(variable)) storage[variable] = allocate_private(bytes);
      if (declaration.operands.size() > 1) store_through(*this, variable, get(declaration[1]));
    }
  }
}

void Translation::set_input(const Slot& slot, Value word) {
  word = as(Kind::kInt32, word);
  store(storage.at(slot.variable) + slot.offset * kLanes, splat(word));
  if (word.is_uniform()) uniform_inputs[{slot.variable, slot.offset}] = word;
}

Value Translation::output(const Slot& slot) const {
  return load(Kind::kInt32, storage.at(slot.variable) + slot.offset * kLanes, kLanes);
}

void Translation::run() {
  std::set<SpirvId> uniform_variables;
  for (const Slot& slot : stage.shader->inputs) uniform_variables.insert(slot.variable);
  for (const Slot& slot : stage.shader->inputs) {
    const bool is_uniform = slot.vertices != 0 ? surroundings.inputs.offset.is_uniform()
                                               : uniform_inputs.contains({slot.variable, slot.offset});
    if (!is_uniform) uniform_variables.erase(slot.variable);
  }

  ControlFlow control(*this, std::move(uniform_variables));
  control_ = &control;
  control.translate();
  control_ = nullptr;
}

Values Translation::get(SpirvId id) const {
  if (const Variables* carried = control_ ? control_->carried_out_of_loop(id) : nullptr) return carried->get();

  if (id >= values_.size() || values_[id].size() != module.type_of(id).scalars) {
    throw Error("SPIR-V id {} is used in a way that is not supported; use another driver", id);
  }
  return values_[id];
}

void Translation::define(const Instruction& instruction, Values scalars) {
  const std::vector<Kind> kinds = kinds_of(module.type(instruction.type));
  if (!std::equal(kinds.begin(), kinds.end(), scalars.begin(), scalars.end(),
                  [](Kind kind, Value scalar) { return scalar.kind() == kind; })) {
    throw Error("SPIR-V instruction {} has a result type that is not supported; use another driver",
                uint32_t{instruction.op});
  }
  if (control_) control_->carry(instruction.result, scalars);
  values_[instruction.result] = std::move(scalars);
}

Values Translation::numbers(SpirvId id) const {
  Values scalars = get(id);
  if (module.type_of(id).is_half) std::transform(scalars.begin(), scalars.end(), scalars.begin(), from_half);
  return scalars;
}

void Translation::define_numbers(const Instruction& instruction, Values scalars) {
  if (module.type(instruction.type).is_half) std::transform(scalars.begin(), scalars.end(), scalars.begin(), to_half);
  define(instruction, std::move(scalars));
}

Value Translation::index(SpirvId id) const {
  return convert_signed(Kind::kInt32, get(id).at(0));
}

std::vector<Kind> Translation::kinds_of(const Type& type) const {
  if (type.scalars > kMaxScalars)
    throw Error("a shader has a value of {} scalars; keep within {}", type.scalars, kMaxScalars);

  std::vector<Kind> kinds;
  if (type.op != spv::OpTypeStruct && !type.is_array()) kinds.assign(type.scalars, type.kind);
  for (uint32_t i = 0; kinds.size() < type.scalars; ++i) {
    const std::vector<Kind> part = kinds_of(module.type(type.is_array() ? type.element : type.members[i]));
    kinds.insert(kinds.end(), part.begin(), part.end());
  }
  return kinds;
}

Values Translation::zeros_of(const Type& type) const {
  Values scalars;
  for (const Kind kind : kinds_of(type)) scalars.push_back(constant(kind, 0));
  return scalars;
}

Value Translation::texel_arguments() {
  if (!texel_arguments_) texel_arguments_ = allocate_on_stack(sizeof(TexelArguments));
  return texel_arguments_;
}

void Translation::translate(const Instruction& instruction) {
  for (const auto translator : {translate_memory, translate_composite, translate_arithmetic, translate_conversion,
                                translate_linear_algebra, translate_extended, translate_image, translate_subgroup,
                                translate_constant, translate_emission, translate_invocation_control}) {
    if (translator(*this, instruction)) return;
  }
  throw Error("SPIR-V instruction {} is not supported; use another driver", uint32_t{instruction.op});
}

void Translation::discard_active() {
  alive_.set(alive() & ~mask);
}

}  // namespace reprise::executor
