#include "executor/shader/translate/places.h"

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/shader/runtime.h"
#include "executor/shader/translate/runs.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

using namespace jit;

Origin origin_of(const Translation& translation, SpirvId pointer) {
  const auto found = translation.origins.find(pointer);
  if (found != translation.origins.end()) return found->second;
  if (translation.module.type_of(pointer).is_address()) return {};
  throw Error("a shader chooses between pointers, which needs variablePointers; use another driver");
}

void add_leaves(const Module& module, const Type& type, Origin origin, bool is_explicit, uint32_t offset,
                std::vector<Leaf>& leaves) {
  if (type.op == spv::OpTypeStruct) {
    for (uint32_t i = 0; i < type.count; ++i) {
      const uint32_t member_offset = enter_member(module, type, i, origin, is_explicit);
      add_leaves(module, module.type(type.members[i]), origin, is_explicit, offset + member_offset, leaves);
    }
  } else if (type.is_scalar() || type.is_address()) {
    leaves.push_back({offset, type.kind});
  } else {
    const uint32_t stride = stride_of(module, type, origin, is_explicit);
    for (uint32_t i = 0; i < type.count && type.scalars != 0; ++i) {
      add_leaves(module, module.type(type.element), origin, is_explicit, offset + i * stride, leaves);
    }
  }
}

std::vector<Leaf> leaves_of(const Translation& translation, SpirvId pointer) {
  const Module& module = translation.module;
  const Type& pointee = module.pointee_of(pointer);
  const size_t count = translation.kinds_of(pointee).size();

  std::vector<Leaf> leaves;
  add_leaves(module, pointee, origin_of(translation, pointer), has_explicit_layout(module.type_of(pointer).storage), 0,
             leaves);
  if (leaves.size() != count)
    throw Error("a shader keeps an image or a pointer in a variable; legalize it with spirv-opt");
  return leaves;
}

// Each word of a private variable is a vector, so a uniform offset reaches all lanes at once.
class PrivateWords {
 public:
  PrivateWords(const Translation& translation, SpirvId pointer)
      : translation_(translation),
        variable_(origin_of(translation, pointer).variable),
        region_{translation.storage.at(variable_), translation.module.pointee_of(variable_).bytes},
        offset_(translation.get(pointer)[0]) {}

  Value read(uint32_t within) const {
    if (offset_.is_constant()) {
      const auto input = translation_.uniform_inputs.find({variable_, offset_.constant() + within});
      if (input != translation_.uniform_inputs.end()) return input->second;
    }
    const auto [is_inside, offset] = locate(within);
    const Value word = offset.is_uniform() ? load(Kind::kInt32, region_.base + offset, kLanes)
                                           : gather_words(region_.base, offset, 4)[0];
    return select(is_inside, word, 0);
  }

  void write(uint32_t within, Value word) const {
    const auto [is_inside, offset] = locate(within);
    if (!offset.is_uniform())
      return scatter_words(region_.base, offset, {&word, 1}, 4, translation_.mask & mask_of(is_inside));

    const Value old = load(Kind::kInt32, region_.base + offset, kLanes);
    const Value merged = translation_.is_whole ? splat(word) : select(condition_of(translation_.mask), word, old);
    store(region_.base + offset, select(is_inside, merged, old));
  }

 private:
  std::pair<Value, Value> locate(uint32_t within) const {
    const Value is_inside = below(offset_ + within, region_.size);
    const Value first = select(is_inside, offset_ + within, 0) * kLanes;
    return {is_inside, first.is_uniform() ? first : first + lane_indices() * 4};
  }

  const Translation& translation_;
  SpirvId variable_;
  Region region_;
  Value offset_;
};

int words_in(Kind kind) {
  return bits_of(kind) == 64 ? 2 : 1;
}

Values access_addresses(const Translation& translation, Value addresses, const Values& zeros,
                        const RegionAccess& access, LoggedAccess::Action action, std::span<const Leaf> leaves) {
  const Value runtime = translation.surroundings.runtime;
  const auto turn = [&](Value remaining, Value leader) -> Turn {
    const Value address = lane_of(addresses, leader);
    const Value range = call(Kind::kPointer, field(runtime, &Runtime::find_address), {runtime, address});
    const Region region{field(range, &AddressRange::data), field(range, &AddressRange::size)};
    const Value offsets = addresses - field(range, &AddressRange::first);

    // An address that is in no buffer has an empty region.
    const Value lanes =
        remaining & mask_of(below(offsets, convert_unsigned(Kind::kInt64, region.size)) | (addresses == address));
    note_bytes(translation, site_of(LoggedAccess::Source::kAddress, action), field(range, &AddressRange::first),
               region.size, convert_unsigned(Kind::kInt32, offsets), leaves, lanes);
    return {lanes, access(region, convert_unsigned(Kind::kInt32, offsets), lanes)};
  };
  return addresses.is_uniform() ? turn(translation.mask, 0).results : take_turns(translation, zeros, turn);
}

Values access_primitive(const Translation& translation, SpirvId pointer, const RegionAccess& access) {
  const SpirvId variable = origin_of(translation, pointer).variable;
  const bool is_input = translation.module.type_of(pointer).storage == spv::StorageClassInput;
  const PrimitiveMemory& memory =
      is_input ? translation.stage.shader->input_memory : translation.stage.shader->output_memory;
  const auto& [base, size, own] = is_input ? translation.surroundings.inputs : translation.surroundings.outputs;
  if (!memory.offsets.contains(variable)) throw Error("a shader has an invalid atomic; check it with spirv-val");

  const Value within = translation.get(pointer)[0];
  const Value is_inside = below(within, translation.module.pointee_of(variable).bytes);
  return access({base, size}, select(is_inside, own + (within + memory.offsets.at(variable)), size), translation.mask);
}

bool is_own(const Translation& translation, SpirvId pointer) {
  return is_private(translation.module.type_of(pointer).storage) &&
         !translation.is_shared_by_primitive(origin_of(translation, pointer).variable);
}

// Whether no invocation can change what the pointer points to.
bool is_fixed(const Translation& translation, SpirvId pointer) {
  const spv::StorageClass storage = translation.module.type_of(pointer).storage;
  return storage == spv::StorageClassPushConstant || storage == spv::StorageClassInput ||
         (storage != spv::StorageClassWorkgroup && storage != spv::StorageClassOutput &&
          !translation.stage.shader->writes_memory && !translation.stage.shader->has_ordered_atomics);
}

}  // namespace

bool is_private(spv::StorageClass storage) {
  return storage == spv::StorageClassFunction || storage == spv::StorageClassPrivate ||
         storage == spv::StorageClassInput || storage == spv::StorageClassOutput;
}

bool has_explicit_layout(spv::StorageClass storage) {
  return !is_private(storage) && storage != spv::StorageClassWorkgroup;
}

Value allocate_private(uint32_t bytes) {
  // LLVM makes registers of a small variable only if all its accesses are of whole vectors.
  constexpr uint32_t kMostInRegisters = 512;
  const uint32_t size = std::max(bytes, 4u) * kLanes;
  const Value memory = allocate_on_stack(size);
  if (bytes > kMostInRegisters) {
    fill_with_zeros(memory, size);
  } else {
    for (uint32_t offset = 0; offset < size; offset += 4 * kLanes) store(memory + offset, splat(0));
  }
  return memory;
}

Values to_words(Value scalar) {
  const Value bits = as(integer_kind(bits_of(scalar.kind())), settle(scalar));
  if (words_in(scalar.kind()) == 1) return {convert_unsigned(Kind::kInt32, bits)};
  return {convert_unsigned(Kind::kInt32, bits), convert_unsigned(Kind::kInt32, bits >> 32)};
}

Value from_words(Kind kind, std::span<const Value> words) {
  if (kind == Kind::kBool) return words[0] != 0;

  const Value low = convert_unsigned(integer_kind(bits_of(kind)), words[0]);
  return as(kind, words_in(kind) == 1 ? low : low | convert_unsigned(Kind::kInt64, words[1]) << 32);
}

uint32_t stride_of(const Module& module, const Type& type, const Origin& origin, bool is_explicit) {
  if (!is_explicit) return module.type(type.element).bytes;
  if (type.is_array()) return module.decoration(type.id, spv::DecorationArrayStride).value_or(0);

  const bool is_across_stride = origin.matrix_stride != 0 && (type.op == spv::OpTypeMatrix) != origin.is_row_major;
  return is_across_stride ? origin.matrix_stride : bytes_in_memory(type.kind);
}

uint32_t enter_member(const Module& module, const Type& structure, uint32_t member, Origin& origin, bool is_explicit) {
  if (!is_explicit) return structure.member_offsets.at(member);

  const Type* inner = &module.type(structure.members[member]);
  while (inner->is_array()) inner = &module.type(inner->element);
  const auto find = [&](spv::Decoration which) { return module.decoration(structure.id, which, member); };
  origin.matrix_stride = inner->op == spv::OpTypeMatrix ? find(spv::DecorationMatrixStride).value_or(0) : 0;
  origin.is_row_major = find(spv::DecorationRowMajor).has_value();
  return find(spv::DecorationOffset).value_or(0);
}

Value fits(const Region& region, Value offset, uint32_t bytes) {
  return below(offset, max_unsigned(region.size, bytes - 1) - (bytes - 1));
}

Values access_region(const Translation& translation, SpirvId pointer, const Values& zeros, const RegionAccess& access,
                     LoggedAccess::Action action, std::span<const Leaf> leaves) {
  const Values parts = translation.get(pointer);
  const SpirvId variable = origin_of(translation, pointer).variable;
  switch (const spv::StorageClass storage = translation.module.type_of(pointer).storage) {
    case spv::StorageClassPhysicalStorageBuffer:
      return access_addresses(translation, parts[0], zeros, access, action, leaves);
    case spv::StorageClassWorkgroup:
      return access({translation.storage.at(variable), translation.module.pointee_of(variable).bytes}, parts[0],
                    translation.mask);
    case spv::StorageClassInput:
    case spv::StorageClassOutput: return access_primitive(translation, pointer, access);
    case spv::StorageClassPushConstant:
      return access({address_of(translation.surroundings.resources, &Resources::push_constants), kMaxPushConstantBytes},
                    parts[0], translation.mask);
    case spv::StorageClassUniform:
    case spv::StorageClassStorageBuffer:
      return for_each_distinct(translation, {parts[1]}, zeros, [&](const Values& index, Value lanes) {
        const Region region = find_buffer(translation, variable, index[0]);
        note_bytes(translation, descriptor_site(translation, variable, action), index[0], region.size, parts[0], leaves,
                   lanes);
        return access(region, parts[0], lanes);
      });
    case spv::StorageClassImage:
      return for_each_distinct(translation, {parts[1]}, zeros, [&](const Values& index, Value lanes) {
        // The offset is already known to be within the image, or else is -1.
        const Value texture = field(find_descriptor(translation, variable, index[0]), &Descriptor::texture);
        const Value base = field(texture, &Texture::base);
        return access({base, select(field(texture, &Texture::levels) != 0, uint32_t{kMaxResourceBytes}, 0)}, parts[0],
                      lanes);
      });
    default:
      throw Error("a shader uses storage class {} in a way that is not supported; use another driver",
                  uint32_t{storage});
  }
}

Values load_through(const Translation& translation, SpirvId pointer) {
  const std::vector<Leaf> leaves = leaves_of(translation, pointer);
  if (!is_own(translation, pointer)) {
    const Values zeros = translation.zeros_of(translation.module.pointee_of(pointer));
    const auto read = [&](const Region& region, Value offset, Value) {
      return load_leaves(region, offset, leaves, is_fixed(translation, pointer));
    };
    return access_region(translation, pointer, zeros, read, LoggedAccess::Action::kRead, leaves);
  }

  const PrivateWords memory(translation, pointer);
  Values scalars;
  for (const Leaf& leaf : leaves) {
    Values words;
    for (int i = 0; i < words_in(leaf.kind); ++i) words.push_back(memory.read(leaf.offset + 4 * i));
    scalars.push_back(from_words(leaf.kind, words));
  }
  return scalars;
}

void store_through(const Translation& translation, SpirvId pointer, const Values& scalars) {
  const std::vector<Leaf> leaves = leaves_of(translation, pointer);
  const spv::StorageClass storage = translation.module.type_of(pointer).storage;
  if (storage == spv::StorageClassPushConstant || storage == spv::StorageClassInput ||
      scalars.size() != leaves.size()) {
    throw Error("a shader has an invalid store; check it with spirv-val");
  }
  if (!is_own(translation, pointer)) {
    const auto write = [&](const Region& region, Value offset, Value lanes) {
      store_leaves(region, offset, leaves, scalars, lanes & translation.writing_mask());
      return Values();
    };
    access_region(translation, pointer, {}, write, LoggedAccess::Action::kWrite, leaves);
    return;
  }

  const PrivateWords memory(translation, pointer);
  for (size_t i = 0; i < leaves.size(); ++i) {
    const Values words = to_words(scalars[i]);
    for (uint32_t word = 0; word < words.size(); ++word) memory.write(leaves[i].offset + 4 * word, words[word]);
  }
}

}  // namespace reprise::executor
