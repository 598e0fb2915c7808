#include "tests/programs/kit/graphics.h"

#include <cstddef>

#include "paint.frag.h"
#include "paint.vert.h"

namespace reprise::kit {
namespace {

constexpr VkVertexInputBindingDescription kVertexBinding{0, sizeof(Vertex), VK_VERTEX_INPUT_RATE_VERTEX};
constexpr VkVertexInputAttributeDescription kVertexAttributes[] = {
    {0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(Vertex, x)},
    {1, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(Vertex, color)},
};
constexpr VkPipelineColorBlendAttachmentState kOpaque{.colorWriteMask = 0xF};

VkPipelineShaderStageCreateInfo stage_info(VkShaderStageFlagBits stage, VkShaderModule shader) {
  return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, shader, "main"};
}

Bytes texel(Color color) {
  return {color.blue, color.green, color.red, color.alpha};
}

}  // namespace

std::array<Vertex, 3> triangle(Color color, float shift) {
  return {{{shift, -0.7F, color}, {shift + 0.7F, 0.7F, color}, {shift - 0.7F, 0.7F, color}}};
}

PipelineRecipe::PipelineRecipe(const Gpu& gpu)
    : gpu(gpu),
      vertex_shader(gpu.create_shader(paint_vert)),
      fragment_shader(gpu.create_shader(paint_frag)),
      layout(gpu.create(VkPipelineLayoutCreateInfo{})) {
  stages[0] = stage_info(VK_SHADER_STAGE_VERTEX_BIT, vertex_shader);
  stages[1] = stage_info(VK_SHADER_STAGE_FRAGMENT_BIT, fragment_shader);
  vertex_input = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
      .vertexBindingDescriptionCount = 1,
      .pVertexBindingDescriptions = &kVertexBinding,
      .vertexAttributeDescriptionCount = 2,
      .pVertexAttributeDescriptions = kVertexAttributes,
  };
  input_assembly = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST,
  };
  viewport = {.sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
  rasterization = {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1.0F};
  multisample = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
  };
  blend = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
      .attachmentCount = 1,
      .pAttachments = &kOpaque,
  };
  make_dynamic({VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR});

  rendering = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .colorAttachmentCount = 1,
      .pColorAttachmentFormats = &kColorFormat,
  };
  info = {
      .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
      .pNext = &rendering,
      .stageCount = 2,
      .pStages = stages.data(),
      .pVertexInputState = &vertex_input,
      .pInputAssemblyState = &input_assembly,
      .pViewportState = &viewport,
      .pRasterizationState = &rasterization,
      .pMultisampleState = &multisample,
      .pColorBlendState = &blend,
      .pDynamicState = &dynamic,
      .layout = layout,
  };
}

void PipelineRecipe::make_dynamic(const std::vector<VkDynamicState>& states) {
  dynamic_states.insert(dynamic_states.end(), states.begin(), states.end());
  dynamic = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
      .dynamicStateCount = static_cast<uint32_t>(dynamic_states.size()),
      .pDynamicStates = dynamic_states.data(),
  };
}

Owned<VkPipeline> PipelineRecipe::create() const {
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(gpu, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  return {gpu, pipeline, vkDestroyPipeline};
}

VkClearValue clear_value(Color color) {
  return {.color = {{color.red / 255.0F, color.green / 255.0F, color.blue / 255.0F, color.alpha / 255.0F}}};
}

VkRenderingAttachmentInfo cleared_attachment(VkImageView view) {
  return {
      .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
      .imageView = view,
      .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
      .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
      .clearValue = clear_value(kBackground),
  };
}

void begin_rendering(VkCommandBuffer commands, const VkRenderingAttachmentInfo& attachment, VkExtent2D extent,
                     VkRenderingFlags flags) {
  const VkRenderingInfo info{
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
      .flags = flags,
      .renderArea = {.extent = extent},
      .layerCount = 1,
      .colorAttachmentCount = 1,
      .pColorAttachments = &attachment,
  };
  vkCmdBeginRendering(commands, &info);
}

void set_viewport(VkCommandBuffer commands, VkExtent2D extent) {
  const VkViewport viewport{0, 0, static_cast<float>(extent.width), static_cast<float>(extent.height), 0, 1};
  const VkRect2D scissor{.extent = extent};
  vkCmdSetViewport(commands, 0, 1, &viewport);
  vkCmdSetScissor(commands, 0, 1, &scissor);
}

void bind_for_drawing(VkCommandBuffer commands, VkPipeline pipeline, VkBuffer vertices) {
  const VkDeviceSize offset = 0;
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdBindVertexBuffers(commands, 0, 1, &vertices, &offset);
}

Canvas::Canvas(const Gpu& gpu) : gpu(gpu), image(gpu, kExtent), vertices(gpu, bytes_of(triangle(kOrange))) {
  const Commands commands(gpu);
  commands.transition(image, VK_IMAGE_LAYOUT_UNDEFINED);
  commands.run();
}

void Canvas::render(VkPipeline pipeline, const std::function<void(VkCommandBuffer)>& draw) const {
  const Commands commands(gpu);
  begin_rendering(commands, cleared_attachment(image.view), kExtent);
  set_viewport(commands, kExtent);
  bind_for_drawing(commands, pipeline, vertices);
  draw(commands);
  vkCmdEndRendering(commands);
  commands.run();
}

void Canvas::render_triangle(VkPipeline pipeline) const {
  render(pipeline, [](VkCommandBuffer commands) { vkCmdDraw(commands, 3, 1, 0, 0); });
}

Owned<VkRenderPass> Canvas::create_render_pass(VkAttachmentLoadOp load) const {
  const VkAttachmentDescription attachment{
      .format = kColorFormat,
      .samples = VK_SAMPLE_COUNT_1_BIT,
      .loadOp = load,
      .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
      .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
      .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
  };
  const VkAttachmentReference reference{0, VK_IMAGE_LAYOUT_GENERAL};
  const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};
  return gpu.create(VkRenderPassCreateInfo{
      .attachmentCount = 1,
      .pAttachments = &attachment,
      .subpassCount = 1,
      .pSubpasses = &subpass,
  });
}

Owned<VkFramebuffer> Canvas::create_framebuffer(VkRenderPass render_pass) const {
  return gpu.create(VkFramebufferCreateInfo{
      .renderPass = render_pass,
      .attachmentCount = 1,
      .pAttachments = image.view.address(),
      .width = kExtent.width,
      .height = kExtent.height,
      .layers = 1,
  });
}

void Canvas::require_centre(Color color, Place place) const {
  const Bytes pixels = read_back(gpu, image, kExtent);
  const size_t centre = size_t{4} * (kExtent.height / 2 * kExtent.width + kExtent.width / 2);
  require_bytes(ByteView(pixels).first(4), texel(kBackground), place);
  require_bytes(ByteView(pixels).subspan(centre, 4), texel(color), place);
}

}  // namespace reprise::kit
