#include "executor/shader/interface.h"

#include <algorithm>

#include "format/error.h"

namespace reprise::executor {
namespace {

constexpr uint32_t kMaxVariableBytes = 4096;

// The specification's "Location Assignment" and "Component Assignment".
class SlotFinder {
 public:
  explicit SlotFinder(const Module& module) : module_(module) {}

  void add_variable(SpirvId variable) {
    const Type& type = module_.pointee_of(variable);
    if (type.bytes > kMaxVariableBytes)
      throw Error("a shader's input or output is too large; keep within maxVertexOutputComponents");
    add(type, decorated({.variable = variable}, variable, Module::kWhole));
  }

  std::vector<Slot> slots;

 private:
  Slot decorated(Slot slot, SpirvId id, uint32_t member) {
    const auto find = [&](spv::Decoration which) { return module_.decoration(id, which, member); };
    slot.built_in = static_cast<spv::BuiltIn>(find(spv::DecorationBuiltIn).value_or(slot.built_in));
    slot.component = find(spv::DecorationComponent).value_or(0);
    slot.index = find(spv::DecorationIndex).value_or(slot.index);
    slot.is_flat |= find(spv::DecorationFlat).has_value();
    slot.is_linear |= find(spv::DecorationNoPerspective).has_value();
    slot.is_centroid |= find(spv::DecorationCentroid).has_value();
    slot.is_per_sample |= find(spv::DecorationSample).has_value();
    location_ = find(spv::DecorationLocation).value_or(location_);
    return slot;
  }

  void add(const Type& type, const Slot& first) {
    if (type.op == spv::OpTypeStruct) {
      for (uint32_t i = 0; i < type.count; ++i) {
        Slot member = decorated(first, type.id, i);
        member.offset += type.member_offsets[i];
        add(module_.type(type.members[i]), member);
      }
    } else if (!first.is_built_in() && (type.is_array() || type.op == spv::OpTypeMatrix)) {
      const Type& element = module_.type(type.element);
      for (uint32_t i = 0; i < type.count && element.bytes != 0; ++i) {
        Slot next = first;
        next.offset += i * element.bytes;
        add(element, next);
      }
    } else {
      add_words(type, first);
    }
  }

  void add_words(const Type& type, const Slot& first) {
    for (uint32_t word = 0; word < type.bytes / 4; ++word) {
      Slot slot = first;
      slot.offset += word * 4;
      slot.component += word;
      slot.is_flat |= type.kind != jit::Kind::kFloat;
      if (!slot.is_built_in()) {
        slot.location = location_ + slot.component / 4;
        slot.component %= 4;
        if (std::max(location_, slot.location) >= kMaxLocations)
          throw Error("a shader uses location {}; keep below {}", slot.location, kMaxLocations);
      }
      slots.push_back(slot);
    }
    if (!first.is_built_in()) location_ += divide_up(type.bytes, 16);
  }

  const Module& module_;
  uint32_t location_ = 0;
};

}  // namespace

std::vector<Slot> find_slots(const Module& module, std::span<const SpirvId> used_variables, spv::StorageClass storage) {
  SlotFinder finder(module);
  for (const SpirvId variable : used_variables) {
    if (module.type_of(variable).storage == storage) finder.add_variable(variable);
  }
  return std::move(finder.slots);
}

uint32_t locations_of(std::span<const Slot> slots) {
  uint32_t locations = 0;
  for (const Slot& slot : slots) locations |= slot.is_built_in() ? 0 : 1u << slot.location;
  return locations;
}

uint32_t count_of(std::span<const Slot> slots, spv::BuiltIn built_in) {
  return std::count_if(slots.begin(), slots.end(), [&](const Slot& slot) { return slot.built_in == built_in; });
}

}  // namespace reprise::executor
