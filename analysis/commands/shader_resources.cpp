// What shaders touch. A descriptor that a shader statically uses is likely touched over all that the shader can reach
// of it. An element that data chooses, and a buffer that an address may lead to, are only possibly touched.
#include "analysis/commands/attachments.h"

namespace reprise::analysis {
namespace {

using Action = state::DescriptorUse::Action;

const state::SetLayout::Binding* binding_of(state::BindPoint& point, uint32_t set, uint32_t number) {
  const state::DescriptorArray* descriptors = point.descriptors(set);
  return descriptors ? descriptors->layout()->find(number) : nullptr;
}

void touch_view(Execution& execution, const state::Descriptor& descriptor, Touch touch, Switches switches) {
  const auto* view = static_cast<const state::ImageView*>(
      execution.use(descriptor.object, VK_OBJECT_TYPE_IMAGE_VIEW, touch.certainty));
  if (!view) return;

  const auto& kept = tracked<TrackedImageView>(*view);
  for (Target& target : execution.pass.drawn) {
    if (target.region.resource != view->image) continue;
    target.read_at = target.written_at = 0;

    // The view may have mips or layers that are being drawn to, and that the shader keeps away from.
    const VkImageSubresourceRange& drawn = target.region.subresources;
    const bool has_more = kept.range.levelCount > drawn.levelCount || kept.range.layerCount > drawn.layerCount;
    if (has_more && touch.role != Role::kInputAttachment) touch.certainty = Certainty::kPossible;
  }
  if (touch.role == Role::kInputAttachment) return read_input_attachment(execution, descriptor, touch, switches);
  execution.touch_image(view->image, kept.range, kept.slices, descriptor.layout, touch);
}

void touch_descriptor(Execution& execution, const ShaderAccess& use, const state::Descriptor& descriptor,
                      Certainty certainty, Switches switches) {
  const bool is_input = descriptor.type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT;
  if (is_input && use.stage != Stage::kFragmentShader) return;

  const Touch touch{.stage = use.stage,
                    .access = access_through(descriptor.type, use.action != Action::kRead),
                    .role = is_input ? Role::kInputAttachment : Role::kDescriptor,
                    .certainty = certainty,
                    .is_atomic = use.action == Action::kAtomic,
                    .set = use.set,
                    .binding = use.binding,
                    .pixels = use.pixels};
  execution.use(descriptor.sampler, VK_OBJECT_TYPE_SAMPLER, certainty);

  if (object_type_of(descriptor.type) == VK_OBJECT_TYPE_BUFFER) {
    const Range reached = Range::of(descriptor.range.begin + use.bytes.begin, use.bytes.size());
    execution.touch_buffer(descriptor.object, reached & descriptor.range, touch);
  } else if (object_type_of(descriptor.type) == VK_OBJECT_TYPE_BUFFER_VIEW) {
    const auto* view =
        static_cast<const state::BufferView*>(execution.use(descriptor.object, VK_OBJECT_TYPE_BUFFER_VIEW, certainty));
    if (view) execution.touch_buffer(view->buffer, view->range, touch);
  } else if (descriptor.type != VK_DESCRIPTOR_TYPE_SAMPLER) {
    touch_view(execution, descriptor, touch, switches);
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

void touch_binding(Execution& execution, state::BindPoint& point, const ShaderAccess& use, Switches switches) {
  const state::SetLayout::Binding* binding = binding_of(point, use.set, use.binding);
  if (!binding) return;

  const state::BoundSet& bound = point.sets[use.set];
  const bool is_any = use.element == state::DescriptorUse::kAnyElement;
  const bool is_chosen_by_data = is_any && binding->count > 1;
  if (is_chosen_by_data && bound.set && !binding->is_dynamic() && !begin_array_walk(execution, *bound.set, use)) return;

  // The specification's VkDescriptorBindingFlagBits: a partly bound descriptor counts only if it is dynamically used.
  const bool may_be_unused =
      is_chosen_by_data || (use.is_in_branch && (binding->flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT));
  const Certainty certainty = may_be_unused || use.is_scattered ? Certainty::kPossible : Certainty::kLikely;

  const std::span<const state::Descriptor> descriptors = point.descriptors(use.set)->of(*binding);
  const Range elements = (is_any ? Range{0, UINT64_MAX} : Range::of(use.element, 1)) & Range{0, descriptors.size()};
  for (uint64_t element = elements.begin; element < elements.end; ++element) {
    touch_descriptor(execution, use, bound.offset(descriptors[element], *binding, element), certainty, switches);
    if (!may_be_unused && bound.set && (binding->flags & kChangeableInUse))
      tracked<TrackedSet>(*bound.set).descriptor_uses[{use.binding, element}] = execution.command();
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

std::optional<state::Descriptor> use_descriptor(Execution& execution, state::BindPoint& point, uint32_t set,
                                                uint32_t binding, uint32_t element) {
  const state::SetLayout::Binding* found = binding_of(point, set, binding);
  if (!found || element >= point.descriptors(set)->of(*found).size()) return std::nullopt;

  const state::BoundSet& bound = point.sets[set];
  if (bound.set && (found->flags & kChangeableInUse))
    tracked<TrackedSet>(*bound.set).descriptor_uses[{binding, element}] = execution.command();
  return bound.offset(point.descriptors(set)->of(*found)[element], *found, element);
}

// Those that have descriptors of their own log no access.
void use_samplers(Execution& execution, state::BindPoint& point) {
  for (const ShaderAccess& use : tracked<TrackedPipeline>(*point.pipeline).descriptors) {
    const state::SetLayout::Binding* binding = binding_of(point, use.set, use.binding);
    if (binding && binding->type == VK_DESCRIPTOR_TYPE_SAMPLER) touch_binding(execution, point, use, 0);
  }
}

void touch_shader_resources(Execution& execution, state::BindPoint& point, Switches switches) {
  World& world = execution.world;
  const bool is_same_point = std::exchange(execution.walked, &point) == &point;
  if (std::exchange(execution.walked_at, world.revision) == world.revision && is_same_point && !world.observer) return;

  const auto& pipeline = tracked<TrackedPipeline>(*point.pipeline);
  if (!pipeline.obstacle.empty())
    world.findings.note_unfollowed(fmt::format("what some shaders touch, because of {}", pipeline.obstacle));

  const StageMask running = switches & kDiscard ? ~mask_of(Stage::kFragmentShader) : kDeviceStages;
  touch_addresses(execution, pipeline.reads_addresses & running, VK_ACCESS_2_SHADER_STORAGE_READ_BIT);
  for (const ShaderAccess& use : pipeline.descriptors) {
    if (mask_of(use.stage) & running) touch_binding(execution, point, use, switches);
  }
  touch_addresses(execution, pipeline.writes_addresses & running, VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT);
}

}  // namespace reprise::analysis
