// Pointers, loads, stores and atomics.
#include "executor/jit/memory.h"

#include "executor/jit/lanes.h"
#include "executor/shader/translate/places.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

using namespace jit;

// Whether a pointer is to a whole array of descriptors.
bool points_to_descriptors(const Module& module, SpirvId pointer) {
  const spv::StorageClass storage = module.type_of(pointer).storage;
  const bool has_descriptors = storage == spv::StorageClassUniformConstant || storage == spv::StorageClassUniform ||
                               storage == spv::StorageClassStorageBuffer;
  const SpirvId variable = module.variable_behind(pointer);
  return has_descriptors && variable != 0 && module.pointee_of(pointer).is_array() &&
         module.pointee_of(pointer).id == module.pointee_of(variable).id;
}

// The offset of an element. A 32-bit one must not wrap round into the region, so a huge index stays huge.
Value element_offset(const Translation& translation, SpirvId index, uint32_t stride, Kind kind) {
  if (kind == Kind::kInt64) return convert_signed(kind, translation.get(index).at(0)) * constant(kind, stride);
  return min_unsigned(translation.index(index), static_cast<uint32_t>(kMaxResourceBytes / std::max(stride, 1u)) + 1) *
         stride;
}

void translate_access_chain(Translation& translation, const Instruction& instruction) {
  const Module& module = translation.module;
  const SpirvId base = instruction[0];
  const Type& base_type = module.type_of(base);
  const bool is_explicit = has_explicit_layout(base_type.storage);
  const auto known = translation.origins.find(base);
  Origin origin = known != translation.origins.end() ? known->second : Origin();
  Values parts = translation.get(base);
  Value& offset = parts[0];

  const Type* type = &module.type(base_type.element);
  std::span<const SpirvId> indices = instruction.operands.subspan(1);
  if (instruction.op == spv::OpPtrAccessChain || instruction.op == spv::OpInBoundsPtrAccessChain) {
    const uint32_t stride = module.decoration(base_type.id, spv::DecorationArrayStride).value_or(0);
    offset = offset + element_offset(translation, instruction[1], stride, offset.kind());
    indices = indices.subspan(1);
  } else if (!indices.empty() && points_to_descriptors(module, base)) {
    parts[1] = translation.index(indices[0]);
    type = &module.type(type->element);
    indices = indices.subspan(1);
  }

  for (const SpirvId index : indices) {
    if (type->op == spv::OpTypeStruct) {
      const uint32_t member = module.constant(index);
      offset = offset + constant(offset.kind(), enter_member(module, *type, member, origin, is_explicit));
      type = &module.type(type->members[member]);
    } else {
      offset =
          offset + element_offset(translation, index, stride_of(module, *type, origin, is_explicit), offset.kind());
      type = &module.type(type->element);
    }
  }
  if (origin.variable != 0 || base_type.is_address()) translation.origins[instruction.result] = origin;
  translation.define(instruction, parts);
}

void translate_load(Translation& translation, const Instruction& instruction) {
  if (translation.module.type_of(instruction[0]).storage != spv::StorageClassUniformConstant) {
    return translation.define(instruction, load_through(translation, instruction[0]));
  }

  // An image or a sampler is the index of its descriptor.
  const SpirvId variable = translation.module.variable_behind(instruction[0]);
  translation.origins[instruction.result] = {variable, variable};
  translation.define(instruction,
                     Values(translation.module.type(instruction.type).scalars, translation.get(instruction[0])[1]));
}

void translate_array_length(Translation& translation, const Instruction& instruction) {
  const Module& module = translation.module;
  const Type& structure = module.pointee_of(instruction[0]);
  Origin origin;
  const uint32_t start = enter_member(module, structure, instruction[1], origin, true);
  const uint32_t stride = stride_of(module, module.type(structure.members[instruction[1]]), origin, true);

  translation.define(instruction,
                     access_region(translation, instruction[0], {0}, [&](const Region& region, Value, Value) {
                       return Values{(max_unsigned(region.size, start) - start) / std::max(stride, 1u)};
                     }));
}

Atomic operation_of(spv::Op op) {
  switch (op) {
    case spv::OpAtomicIIncrement:
    case spv::OpAtomicIAdd: return Atomic::kAdd;
    case spv::OpAtomicIDecrement:
    case spv::OpAtomicISub: return Atomic::kSubtract;
    case spv::OpAtomicSMin: return Atomic::kMin;
    case spv::OpAtomicUMin: return Atomic::kMinUnsigned;
    case spv::OpAtomicSMax: return Atomic::kMax;
    case spv::OpAtomicUMax: return Atomic::kMaxUnsigned;
    case spv::OpAtomicAnd: return Atomic::kAnd;
    case spv::OpAtomicOr: return Atomic::kOr;
    case spv::OpAtomicXor: return Atomic::kXor;
    default: return Atomic::kExchange;
  }
}

// The lanes go one at a time, from the lowest.
void translate_atomic(Translation& translation, const Instruction& instruction) {
  const spv::Op op = instruction.op;
  const Kind pointee = translation.module.pointee_of(instruction[0]).kind;
  const Kind kind = integer_kind(bits_of(pointee));
  const uint32_t bytes = bits_of(kind) / 8;
  if (bytes < 4 || translation.module.type_of(instruction[0]).storage == spv::StorageClassPushConstant) {
    throw Error("a shader has an invalid atomic; check it with spirv-val");
  }

  const bool compares = op == spv::OpAtomicCompareExchange || op == spv::OpAtomicCompareExchangeWeak;
  const auto operand = [&](size_t index) {
    return Spilled(index < instruction.operands.size() ? as(kind, settle(translation.get(instruction[index])[0]))
                                                       : constant(kind, 1));
  };
  const Spilled values = operand(compares ? 4 : 3);
  const Spilled expected = operand(5);

  const auto update = [&](const Region& region, Value offset, Value lanes) {
    const Value results = allocate_on_stack(kind, kLanes);
    store(results, splat(constant(kind, 0)));
    const Spilled offsets(offset);
    const Value allowed = op == spv::OpAtomicLoad ? lanes : lanes & translation.writing_mask();

    for_each_bit(allowed & mask_of(fits(region, offset, bytes) & ((offset & (bytes - 1)) == 0)), [&](Value lane) {
      const Value address = region.base + offsets[lane];
      store(results + lane * bytes, op == spv::OpAtomicLoad ? atomic_load(kind, address)
                                    : compares ? atomic_compare_exchange(address, expected[lane], values[lane])
                                               : atomic_update(operation_of(op), address, values[lane]));
    });
    return Values{load(kind, results, kLanes)};
  };
  const Leaf leaf{0, kind};
  const Values old = access_region(translation, instruction[0], {constant(kind, 0)}, update,
                                   LoggedAccess::Action::kAtomic, {&leaf, 1});
  if (op != spv::OpAtomicStore) translation.define(instruction, {as(pointee, old[0])});
}

}  // namespace

bool translate_memory(Translation& translation, const Instruction& instruction) {
  switch (instruction.op) {
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpPtrAccessChain:
    case spv::OpInBoundsPtrAccessChain: translate_access_chain(translation, instruction); return true;
    case spv::OpLoad: translate_load(translation, instruction); return true;
    case spv::OpStore: store_through(translation, instruction[0], translation.get(instruction[1])); return true;
    case spv::OpCopyMemory:
      store_through(translation, instruction[0], load_through(translation, instruction[1]));
      return true;
    case spv::OpArrayLength: translate_array_length(translation, instruction); return true;
    default:
      if (instruction.op < spv::OpAtomicLoad || instruction.op > spv::OpAtomicXor) return false;
      translate_atomic(translation, instruction);
      return true;
  }
}

}  // namespace reprise::executor
