// What shaders touch. A descriptor that a shader statically uses is likely touched over all that the shader can reach
// of it. An element that data chooses, and a buffer that an address may lead to, are only possibly touched.
#include "analysis/commands/execution.h"

namespace reprise::analysis {
namespace {

using Action = DescriptorUse::Action;

bool is_dynamic(const state::SetLayout::Binding& binding) {
  return binding.type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC ||
         binding.type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

uint64_t dynamic_offset_of(const BoundSet& bound, const state::SetLayout::Binding& binding, uint64_t element) {
  const uint64_t slot = binding.first_dynamic_offset + element;
  return is_dynamic(binding) && slot < bound.dynamic_offsets.size() ? bound.dynamic_offsets[slot] : 0;
}

const state::SetLayout::Binding* binding_of(const BoundSet& bound, uint32_t number) {
  const state::SetLayout* layout = bound.set ? bound.set->descriptors.layout() : nullptr;
  return layout ? layout->find(number) : nullptr;
}

void touch_view(Execution& execution, const state::Descriptor& descriptor, Touch touch) {
  const auto* view = static_cast<const state::ImageView*>(
      execution.use(descriptor.object, VK_OBJECT_TYPE_IMAGE_VIEW, touch.certainty));
  if (!view) return;

  const auto& kept = tracked<TrackedImageView>(*view);
  for (Target& target : execution.pass.drawn) {
    if (target.region.resource != view->image) continue;
    target.read_at = target.written_at = 0;

    // The view may have mips or layers that are being drawn to, and that the shader keeps away from.
    const VkImageSubresourceRange& drawn = target.region.subresources;
    if (kept.range.levelCount > drawn.levelCount || kept.range.layerCount > drawn.layerCount)
      touch.certainty = Certainty::kPossible;
  }
  execution.touch_image(view->image, kept.range, kept.slices, descriptor.layout, touch);
}

void touch_descriptor(Execution& execution, const ShaderAccess& use, const state::Descriptor& descriptor,
                      uint64_t dynamic_offset, Certainty certainty) {
  const bool is_input = descriptor.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
  if (is_input && use.stage != Stage::kFragmentShader) return;

  const Touch touch{use.stage,
                    access_through(descriptor.type, use.action != Action::kRead),
                    is_input ? Role::kInputAttachment : Role::kDescriptor,
                    certainty,
                    use.action == Action::kAtomic,
                    use.set,
                    use.binding};
  execution.use(descriptor.sampler, VK_OBJECT_TYPE_SAMPLER, certainty);
  if (object_type_of(descriptor.type) == VK_OBJECT_TYPE_BUFFER) {
    const Range bound = Range::of(descriptor.range.begin + dynamic_offset, descriptor.range.size());
    execution.touch_buffer(descriptor.object, Range::of(bound.begin + use.bytes.begin, use.bytes.size()) & bound,
                           touch);
  } else if (object_type_of(descriptor.type) == VK_OBJECT_TYPE_BUFFER_VIEW) {
    const auto* view =
        static_cast<const state::BufferView*>(execution.use(descriptor.object, VK_OBJECT_TYPE_BUFFER_VIEW, certainty));
    if (view) execution.touch_buffer(view->buffer, view->range, touch);
  } else if (descriptor.type != VK_DESCRIPTOR_TYPE_SAMPLER) {
    touch_view(execution, descriptor, touch);
  }
}

// Returns false if the array has been walked in this way, and nothing has happened since.
bool begin_array_walk(Execution& execution, const state::DescriptorSet& set, const ShaderAccess& use) {
  const Use key = use_of(use.stage, use.action == Action::kRead ? VK_ACCESS_2_SHADER_STORAGE_READ_BIT
                                                                : VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);
  std::vector<TrackedSet::ArrayWalk>& walks = tracked<TrackedSet>(set).array_walks;
  auto walk =
      std::ranges::find_if(walks, [&](const auto& each) { return each.binding == use.binding && each.use == key; });
  if (walk == walks.end()) walk = walks.insert(walk, {use.binding, key, 0});
  return std::exchange(walk->revision, execution.world.revision) != execution.world.revision;
}

void touch_binding(Execution& execution, const BoundSet& bound, const ShaderAccess& use) {
  const bool is_any = use.element == DescriptorUse::kAnyElement;
  for (const BoundSet::Pushed& pushed : bound.pushed) {
    if (pushed.binding != use.binding || (!is_any && pushed.element != use.element)) continue;
    touch_descriptor(execution, use, pushed.descriptor, 0, is_any ? Certainty::kPossible : Certainty::kLikely);
  }

  const state::SetLayout::Binding* binding = binding_of(bound, use.binding);
  if (!binding) return;

  const std::span<const state::Descriptor> descriptors = bound.set->descriptors.of(*binding);
  const bool is_chosen_by_data = is_any && binding->count > 1;
  if (is_chosen_by_data && !is_dynamic(*binding) && !begin_array_walk(execution, *bound.set, use)) return;

  const Range elements = (is_any ? Range{0, UINT64_MAX} : Range::of(use.element, 1)) & Range{0, descriptors.size()};
  for (uint64_t element = elements.begin; element < elements.end; ++element) {
    touch_descriptor(execution, use, descriptors[element], dynamic_offset_of(bound, *binding, element),
                     is_chosen_by_data ? Certainty::kPossible : Certainty::kLikely);
    if (!is_chosen_by_data && (binding->flags & kChangeableInUse)) {
      tracked<TrackedSet>(*bound.set).descriptor_uses[{use.binding, element}] = execution.command();
    }
  }
}

void touch_addresses(Execution& execution, StageMask stages, VkAccessFlags2 access) {
  for_each_bit(stages, [&](int index) {
    const Touch touch{static_cast<Stage>(index), access, Role::kAddress, Certainty::kPossible};
    if (std::exchange(execution.device.addresses_walked_at[static_cast<size_t>(use_of(touch.stage, access))],
                      execution.world.revision) == execution.world.revision)
      return;
    for (const ObjectId buffer : execution.device.addressed_buffers)
      execution.touch_buffer(buffer, {0, UINT64_MAX}, touch);
  });
}

}  // namespace

VkAccessFlags2 access_through(VkDescriptorType type, bool writes) {
  switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC: return VK_ACCESS_2_UNIFORM_READ_BIT;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;
    default:
      if (!state::is_writable(type)) return VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
      return writes ? VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT : VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
  }
}

VkObjectType object_type_of(VkDescriptorType type) {
  if (type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC)
    return VK_OBJECT_TYPE_BUFFER;
  const bool has_texels =
      type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
  return has_texels ? VK_OBJECT_TYPE_BUFFER_VIEW : VK_OBJECT_TYPE_IMAGE_VIEW;
}

std::optional<state::Descriptor> use_descriptor(Execution& execution, const BoundSet& bound, uint32_t binding,
                                                uint32_t element) {
  for (const BoundSet::Pushed& pushed : bound.pushed) {
    if (pushed.binding == binding && pushed.element == element) return pushed.descriptor;
  }
  const state::SetLayout::Binding* found = binding_of(bound, binding);
  if (!found || element >= bound.set->descriptors.of(*found).size()) return std::nullopt;

  if (found->flags & kChangeableInUse)
    tracked<TrackedSet>(*bound.set).descriptor_uses[{binding, element}] = execution.command();
  state::Descriptor descriptor = bound.set->descriptors.of(*found)[element];
  descriptor.range =
      Range::of(descriptor.range.begin + dynamic_offset_of(bound, *found, element), descriptor.range.size());
  return descriptor;
}

// Those that have descriptors of their own leave no imprint.
void use_samplers(Execution& execution, const BindPoint& point) {
  for (const ShaderAccess& use : tracked<TrackedPipeline>(*point.pipeline).descriptors) {
    const state::SetLayout::Binding* binding =
        use.set < point.sets.size() ? binding_of(point.sets[use.set], use.binding) : nullptr;
    if (binding && binding->type == VK_DESCRIPTOR_TYPE_SAMPLER) touch_binding(execution, point.sets[use.set], use);
  }
}

void touch_shader_resources(Execution& execution, BindPoint& point, bool has_fragments) {
  World& world = execution.world;
  if (std::exchange(point.walked_at, world.revision) == world.revision && !world.observer) return;

  const auto& pipeline = tracked<TrackedPipeline>(*point.pipeline);
  const StageMask running = has_fragments ? kDeviceStages : ~mask_of(Stage::kFragmentShader);
  touch_addresses(execution, pipeline.reads_addresses & running, VK_ACCESS_2_SHADER_STORAGE_READ_BIT);
  for (const ShaderAccess& use : pipeline.descriptors) {
    if ((mask_of(use.stage) & running) && use.set < point.sets.size())
      touch_binding(execution, point.sets[use.set], use);
  }
  touch_addresses(execution, pipeline.writes_addresses & running, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);
}

}  // namespace reprise::analysis
