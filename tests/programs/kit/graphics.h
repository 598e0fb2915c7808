// Drawing coloured triangles.
#pragma once

#include <array>

#include "tests/programs/kit/commands.h"

namespace reprise::kit {

struct Color {
  uint8_t red;
  uint8_t green;
  uint8_t blue;
  uint8_t alpha = 255;
};

inline constexpr Color kBackground{16, 32, 48};
inline constexpr Color kOrange{250, 130, 20};

struct Vertex {
  float x;
  float y;
  Color color;
};

// Covers the centre of the viewport and none of its corners, for any shift up to 0.25.
std::array<Vertex, 3> triangle(Color color, float shift = 0.0F);

// Every state of a pipeline that draws Vertex lists with dynamic rendering, viewport and scissor. `info` points at the
// other members, so a test changes any of them and then calls create().
struct PipelineRecipe {
  explicit PipelineRecipe(const Gpu& gpu);
  PipelineRecipe(const PipelineRecipe&) = delete;

  void make_dynamic(const std::vector<VkDynamicState>& states);
  Owned<VkPipeline> create() const;

  const Gpu& gpu;
  Owned<VkShaderModule> vertex_shader;
  Owned<VkShaderModule> fragment_shader;
  Owned<VkPipelineLayout> layout;

  std::array<VkPipelineShaderStageCreateInfo, 3> stages{};  // vertex, fragment and a spare
  VkPipelineVertexInputStateCreateInfo vertex_input{};
  VkPipelineInputAssemblyStateCreateInfo input_assembly{};
  VkPipelineViewportStateCreateInfo viewport{};
  VkPipelineRasterizationStateCreateInfo rasterization{};
  VkPipelineMultisampleStateCreateInfo multisample{};
  VkPipelineColorBlendStateCreateInfo blend{};
  std::vector<VkDynamicState> dynamic_states;
  VkPipelineDynamicStateCreateInfo dynamic{};
  VkPipelineRenderingCreateInfo rendering{};
  VkGraphicsPipelineCreateInfo info{};
};

VkClearValue clear_value(Color color);

// An attachment in the GENERAL layout that is cleared to kBackground and stored.
VkRenderingAttachmentInfo cleared_attachment(VkImageView view);
void begin_rendering(VkCommandBuffer commands, const VkRenderingAttachmentInfo& attachment, VkExtent2D extent,
                     VkRenderingFlags flags = 0);
void set_viewport(VkCommandBuffer commands, VkExtent2D extent);
void bind_for_drawing(VkCommandBuffer commands, VkPipeline pipeline, VkBuffer vertices);

// A small image to draw on, and the vertices of an orange triangle.
struct Canvas {
  static constexpr VkExtent2D kExtent{64, 64};

  explicit Canvas(const Gpu& gpu);

  // Clears the image, binds the pipeline, the vertices and the viewport, records `draw`, and runs it all.
  void render(VkPipeline pipeline, const std::function<void(VkCommandBuffer)>& draw) const;
  void render_triangle(VkPipeline pipeline) const;

  // A render pass with one subpass, which by default does as cleared_attachment does.
  Owned<VkRenderPass> create_render_pass(VkAttachmentLoadOp load = VK_ATTACHMENT_LOAD_OP_CLEAR) const;
  Owned<VkFramebuffer> create_framebuffer(VkRenderPass render_pass) const;

  // Reads the image back. Its corner must be the background.
  void require_centre(Color color, Place place = Place()) const;

  const Gpu& gpu;
  Image image;
  Buffer vertices;
};

}  // namespace reprise::kit
