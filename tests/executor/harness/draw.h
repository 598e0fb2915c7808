// Draws and what they are drawn to, each described by a small structure.
#pragma once

#include <optional>

#include "tests/executor/harness/descriptors.h"

namespace reprise::executor_tests {

struct Vertex {
  Vec4 position;
  Vec4 color = kWhite;
};

// The clip coordinates of a point given in the framebuffer coordinates of a kSize by kSize image.
Vec4 at(double x, double y, double z = 0, double w = 1);

struct Box {
  int left = 0;
  int top = 0;
  int right = kSize;
  int bottom = kSize;

  bool contains(int x, int y) const { return x >= left && x < right && y >= top && y < bottom; }
  VkRect2D rect() const {
    return {{left, top}, {static_cast<uint32_t>(right - left), static_cast<uint32_t>(bottom - top)}};
  }
};

// The nth of eight columns.
inline Box column(int n) {
  return {4 * n, 0, 4 * n + 4, kSize};
}

// The colour inside the box, and clear outside.
inline Pattern filled(const Box& box, const Vec4& color = kWhite) {
  return [=](int x, int y) { return box.contains(x, y) ? color : kClear; };
}

// Two clockwise triangles.
std::vector<Vertex> rectangle(const Box& box = {}, const Vec4& color = kWhite, double z = 0);

constexpr VkPipelineColorBlendAttachmentState kReplace = {.colorWriteMask = 15};
constexpr VkPipelineColorBlendAttachmentState kAdd = {VK_TRUE,
                                                      VK_BLEND_FACTOR_ONE,
                                                      VK_BLEND_FACTOR_ONE,
                                                      VK_BLEND_OP_ADD,
                                                      VK_BLEND_FACTOR_ONE,
                                                      VK_BLEND_FACTOR_ONE,
                                                      VK_BLEND_OP_ADD,
                                                      15};

constexpr VkPipelineDepthStencilStateCreateInfo depth_test(VkCompareOp op) {
  return {.depthTestEnable = VK_TRUE, .depthWriteEnable = VK_TRUE, .depthCompareOp = op};
}

// The structures of the API need no `sType` here. Vertices arrive as `position` (location 0) and `color` (location 1).
struct Draw {
  std::vector<Vertex> vertices = rectangle();
  std::string vertex_shader = R"(
      layout(location = 0) in vec4 position;
      layout(location = 1) in vec4 color;
      layout(location = 0) out vec4 shade;
      void main() { gl_Position = position; gl_PointSize = 1; shade = color; })";
  std::string fragment_shader = R"(
      layout(location = 0) in vec4 shade;
      layout(location = 0) out vec4 result;
      void main() { result = shade; })";  // May be empty.
  std::string control_shader;
  std::string evaluation_shader;
  std::string geometry_shader;
  uint32_t patch_size = 1;
  std::vector<Binding> bindings;
  std::vector<VkVertexInputBindingDescription> vertex_bindings = {{0, 32}};
  std::vector<VkVertexInputAttributeDescription> attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 0},
                                                               {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, 16}};
  std::vector<VkVertexInputBindingDivisorDescriptionEXT> divisors;
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitive_restart = false;
  std::optional<VkViewport> viewport;
  std::optional<VkRect2D> scissor;
  VkPipelineRasterizationStateCreateInfo rasterization = {};  // A line width of 0 stands for 1.
  VkPipelineMultisampleStateCreateInfo multisample = {};      // The target gives the count.
  VkPipelineDepthStencilStateCreateInfo depth_stencil = {};
  std::vector<VkPipelineColorBlendAttachmentState> blend = {kReplace};  // The last also serves further attachments.
  Vec4 blend_constants;
  std::optional<VkLogicOp> logic_op;
  std::vector<VkDynamicState> dynamic;
  bool is_linked = false;  // From four libraries.
  Commands commands;       // In place of a vkCmdDraw of all the vertices.
};

// A fragment shader: green for front faces, and red for back faces.
constexpr const char* kShowFacing = R"(
    layout(location = 0) out vec4 result;
    void main() { result = gl_FrontFacing ? vec4(0, 1, 0, 1) : vec4(1, 0, 0, 1); })";

// What is drawn to. Attachments without a clear value are loaded.
struct Target {
  std::vector<Image> colors;
  std::optional<Image> depth_stencil;
  std::optional<Vec4> clear_color = kClear;
  std::optional<VkClearDepthStencilValue> clear_depth_stencil = VkClearDepthStencilValue{1, 0};
  std::optional<Image> color_resolve;
  std::optional<Image> depth_stencil_resolve;
  VkResolveModeFlagBits depth_stencil_resolve_mode = VK_RESOLVE_MODE_SAMPLE_ZERO_BIT;
  std::optional<VkRect2D> area;
  uint32_t view_mask = 0;
  VkRenderPass render_pass = VK_NULL_HANDLE;  // For `prepare` alone.
  uint32_t subpass = 0;

  const Image& first() const { return colors.empty() ? *depth_stencil : colors[0]; }
  void begin(VkCommandBuffer commands, VkRenderingFlags flags = 0) const;
};

// The commands that bind everything and draw, for use inside a render pass instance.
Commands prepare(Gpu& gpu, const Target& target, const Draw& draw);

void render(Gpu& gpu, const Target& target, const std::vector<Draw>& draws);

// Draws to a new, cleared, kSize by kSize image of floats.
Picture render(Gpu& gpu, const Draw& draw);

}  // namespace reprise::executor_tests
