// Shaders, pipelines, and the render passes that they draw in.
#pragma once

#include "format/api/ignored_members.h"
#include "state/object.h"
#include "state/spirv.h"

namespace reprise::state {

struct ShaderModule : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_SHADER_MODULE;
  ShaderSummary summary;
};

struct Pipeline : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_PIPELINE;
  ShaderWrites writes;                        // of all its stages, those from libraries too
  std::vector<ShaderSummary> inline_shaders;  // of the stages that came with code instead of a module
};

struct RenderPass : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_RENDER_PASS;
  struct FinalLayouts {
    VkImageLayout others;
    VkImageLayout stencil;
  };

  std::vector<format::Facts::SubpassUse> subpasses;
  std::vector<FinalLayouts> attachments;
};

struct Framebuffer : Object {
  static constexpr VkObjectType kType = VK_OBJECT_TYPE_FRAMEBUFFER;
  std::vector<ObjectId> views;  // none when it is imageless
};

}  // namespace reprise::state
