#include "executor/shader/translate/descriptors.h"

#include <algorithm>

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/shader/runtime.h"

namespace reprise::executor {
namespace {

using namespace jit;

const BindingPlace* place_of(const Translation& translation, SpirvId variable) {
  const auto binding = translation.module.decoration(variable, spv::DecorationBinding);
  const uint32_t set = translation.module.decoration(variable, spv::DecorationDescriptorSet).value_or(0);
  return binding ? translation.stage.find(set, *binding) : nullptr;
}

Value bound_set(const Translation& translation, const BindingPlace& place) {
  return address_of(translation.surroundings.resources, &Resources::sets, place.set);
}

}  // namespace

Value find_descriptor(const Translation& translation, SpirvId variable, Value index) {
  const Value none = field(translation.surroundings.runtime, &Runtime::no_descriptor);
  const BindingPlace* place = place_of(translation, variable);
  if (!place) return none;

  const Value set = bound_set(translation, *place);
  const Value position = index + place->first;
  const Value is_there = below(index, place->count) & below(position, field(set, &BoundSet::count));
  return select(is_there, field(set, &BoundSet::descriptors) + position * uint32_t{sizeof(Descriptor)}, none);
}

Region find_buffer(const Translation& translation, SpirvId variable, Value index) {
  const Value descriptor = find_descriptor(translation, variable, index);
  const Region whole{field(descriptor, &Descriptor::data), field(descriptor, &Descriptor::range)};
  const BindingPlace* place = place_of(translation, variable);
  if (!place || place->first_dynamic == BindingPlace::kNotDynamic) return whole;

  const Value offsets = field(bound_set(translation, *place), &BoundSet::dynamic_offsets);
  const Value available = field(descriptor, &Descriptor::available);
  const Value which = min_unsigned(index + place->first_dynamic, kMaxDynamicBuffers - 1);
  const Value offset = min_unsigned(load_fixed(Kind::kInt32, offsets + which * 4), available);
  return {whole.base + offset, min_unsigned(whole.size, available - offset)};
}

Values take_turns(const Translation& translation, const Values& zeros, const std::function<Turn(Value, Value)>& turn) {
  Values first = zeros;
  for (Value& value : first) value = splat(value);
  const Variables results(first);
  const Variable remaining(translation.mask);

  repeat_while([&] {
    const Value before = remaining.get();
    const Turn taken = turn(before, first_lane(before));
    for (size_t i = 0; i < zeros.size(); ++i)
      results[i].set(select(condition_of(taken.lanes), taken.results.at(i), results[i].get()));
    remaining.set(before & ~taken.lanes);
    return remaining.get() != 0;
  });
  return results.get();
}

Values for_each_distinct(const Translation& translation, const Values& indices, const Values& zeros,
                         const std::function<Values(const Values&, Value)>& body) {
  if (std::all_of(indices.begin(), indices.end(), std::mem_fn(&Value::is_uniform)))
    return body(indices, translation.mask);

  // Not only for NonUniform indices: the lanes of a fragment shader come from many primitives and instances.
  return take_turns(translation, zeros, [&](Value remaining, Value leader) -> Turn {
    Values chosen;
    Value lanes = remaining;
    for (const Value index : indices) {
      chosen.push_back(lane_of(index, leader));
      lanes = lanes & mask_of(index == chosen.back());
    }
    return {lanes, body(chosen, lanes)};
  });
}

}  // namespace reprise::executor
