// What the panes call things, and how they link to them. Every string here is fit to draw.
#pragma once

#include "viewer/ui/page.h"
#include "viewer/workspace.h"

namespace reprise::viewer {

// "shadow map", or "image 12" if it has no name. A long name is cut.
std::string short_name(const History& history, ObjectId id);
// `image "shadow map"`, or "image 12".
std::string full_name(const History& history, ObjectId id);
const char* command_name(const History& history, CallIndex call);
// "call 12 vkCmdDraw".
std::string call_words(const History& history, CallIndex call);
// Of a label, a pass, a command buffer or a batch.
// "Frame 12", or "Snapshot".
std::string frame_name(uint64_t number);
std::string scope_name(const History& history, const Scope& scope);
// "Lighting / Objects", or nothing.
std::string labels_around(const History& history, StepIndex step);
// "SHADER_READ_ONLY_OPTIMAL".
std::string layout_words(VkImageLayout layout);
// "R8G8B8A8_UNORM, 800 × 450, 3 mips".
std::string image_words(const ObjectRecord& image);
// `likely read-after-write on image "shadow map" (mip 0, layer 2)`.
std::string title_of(const analysis::Finding& finding);
// "565→569".
std::string calls_of(const analysis::Finding& finding);

struct Look {
  Colour colour;
  const char* mark;
};
Look look_of(analysis::Severity severity);

// Draws a finding's mark at `x`, with its tooltip and its click.
void draw_mark(Workspace& workspace, const Mark& mark, float x, const Rect& row);

// Adds links to a page.
struct Links {
  // "call 12". `step` is the execution, if that is known.
  const Links& call(CallIndex index, StepIndex step = kNoIndex) const;
  // That, with the command's name and its labels.
  const Links& step(StepIndex step) const;
  const Links& object(ObjectId id) const;
  // An object, with its bytes or subresources.
  const Links& region(const analysis::Region& region) const;
  // Text that is not escaped, in which each "call 12" is a link.
  const Links& prose(std::string_view text, Colour colour = colours::kText) const;
  // A line for each.
  void findings(std::span<const Mark> marks) const;
  // Lines for the frames that have a source file, or for all if none has.
  void stack(std::span<const analysis::SourceFrame> frames, size_t most, float column) const;

  Workspace& workspace;
  Page& page;
};

}  // namespace reprise::viewer
