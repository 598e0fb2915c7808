// What a render pass instance and its draws do to attachments.
#pragma once

#include "analysis/commands/execution.h"

namespace reprise::analysis {

// One for each aspect of the image, and each run of the layers that these views of the pass have. An attachment ignores
// its image view's own aspects. Without multiview, any mask but 0 gives all layers.
std::vector<Target> targets_of(Execution& execution, ObjectId view, state::ByAspect<VkImageLayout> layout,
                               uint32_t view_mask);
inline constexpr uint32_t kEveryView = UINT32_MAX;

VkImageAspectFlags aspect_of(const Target& target);
bool is_color(const Target& target);

void load(Execution& execution, Target& target, VkAttachmentLoadOp operation);
// The subpass's resolves and stores.
void end_subpass(Execution& execution);
void read_shading_rate(Execution& execution, ObjectId view, VkImageLayout layout);

// `colors_written` has a bit for each output of the fragment shader.
void draw_to_attachments(Execution& execution, Switches switches, uint64_t colors_written);
void read_input_attachment(Execution& execution, const state::Descriptor& descriptor, Touch touch, Switches switches);

}  // namespace reprise::analysis
