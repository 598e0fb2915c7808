#include "analysis/memory/layouts.h"

#include "analysis/world.h"

namespace reprise::analysis {
namespace {

// Several layouts mean the same for one aspect: the specification's "Image Layout Matching Rules".
VkImageLayout for_aspect(VkImageLayout layout, VkImageAspectFlags aspect) {
  constexpr VkImageLayout kWritable = VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
  constexpr VkImageLayout kReadOnly = VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL;
  const bool is_stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
  switch (layout) {
    case VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL: return kWritable;
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL: return kReadOnly;
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL: return is_stencil ? kWritable : kReadOnly;
    case VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL: return is_stencil ? kReadOnly : kWritable;
    default: return layout;
  }
}

bool match(VkImageLayout actual, VkImageLayout expected, VkImageAspectFlags aspect) {
  if (actual == expected || actual == kUnknownLayout) return true;
  const auto is_generic_and_sampled = [](VkImageLayout generic, VkImageLayout other) {
    return generic == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL && other == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
  };
  return for_aspect(actual, aspect) == for_aspect(expected, aspect) || is_generic_and_sampled(actual, expected) ||
         is_generic_and_sampled(expected, actual);
}

Explanation explain_mismatch(const RangeState& state, const Access& access, VkImageLayout expected,
                             const Dependency* barrier) {
  const std::string actual = shortened(layout_name(state.layout));
  const uint64_t call = number(access.command->call);
  Explanation explanation;
  if (!state.layout_source) {
    explanation.why = fmt::format("it is still in {}, the layout that it was made in", actual);
  } else if (!state.layout_source->type->is_call()) {
    explanation.why = fmt::format("it has been in {} since before the capture's first frame", actual);
  } else if (state.layout == VK_IMAGE_LAYOUT_UNDEFINED) {
    explanation.why =
        fmt::format("call {} wrote its memory through another resource, so its layout and contents are undefined",
                    number(state.layout_source->call));
  } else {
    explanation.why = fmt::format("call {} left it in {}", number(state.layout_source->call), actual);
  }
  explanation.why += fmt::format(", and call {} takes it to be in {}", call, shortened(layout_name(expected)));

  if (barrier && barrier->source == Dependency::Source::kBarrier) {
    explanation.fix = fmt::format("at call {}, set oldLayout to {}", call, layout_name(state.layout));
    explanation.edits = {
        {barrier->access_place.call, barrier->access_place.path() + "oldLayout", layout_name(state.layout)}};
  } else {
    const PassPlace& pass = access.command->pass;
    explanation.fix =
        fmt::format("before call {}, add an image barrier from {} to {}",
                    pass.instance != 0 ? number(pass.begin) : call, layout_name(state.layout), layout_name(expected));
  }
  return explanation;
}

}  // namespace

bool is_read_only(VkImageLayout layout, VkImageAspectFlags aspect) {
  return for_aspect(layout, aspect) == VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL ||
         layout == VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
}

void check_layout(World& world, const RangeState& state, const Region& region, const Access& access,
                  VkImageLayout expected, const Dependency* barrier) {
  if (expected == VK_IMAGE_LAYOUT_UNDEFINED || match(state.layout, expected, region.subresources.aspectMask)) return;

  Finding finding{.kind = Kind::kLayoutMismatch,
                  .certainty = access.certainty,
                  .subject = world.subject_of(region),
                  .second = Site::of(access)};
  finding.second.verb = "used";
  finding.second.what += " in " + shortened(layout_name(expected));
  if (state.layout_source && state.layout_source->type->is_call())
    finding.first = Site{*state.layout_source, "left", "in " + shortened(layout_name(state.layout))};
  world.findings.add(finding, [&] { return explain_mismatch(state, access, expected, barrier); });
}

}  // namespace reprise::analysis
