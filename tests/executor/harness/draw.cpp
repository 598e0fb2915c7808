#include "tests/executor/harness/draw.h"

#include <algorithm>
#include <optional>

#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {
namespace {

VkFormat format_with(const std::optional<Image>& image, VkImageAspectFlags aspect) {
  return image && (image->aspects() & aspect) != 0 ? image->format : VK_FORMAT_UNDEFINED;
}

std::vector<VkPipelineShaderStageCreateInfo> stages_of(Gpu& gpu, const Draw& draw) {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  const auto add = [&](VkShaderStageFlagBits stage, const char* name, const std::string& source) {
    if (!source.empty()) stages.push_back(stage_info(stage, shader_module(gpu, compile_glsl(name, source))));
  };
  add(VK_SHADER_STAGE_VERTEX_BIT, "vert", draw.vertex_shader);
  add(VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, "tesc", draw.control_shader);
  add(VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, "tese", draw.evaluation_shader);
  add(VK_SHADER_STAGE_GEOMETRY_BIT, "geom", draw.geometry_shader);
  add(VK_SHADER_STAGE_FRAGMENT_BIT, "frag", draw.fragment_shader);
  return stages;
}

VkPipeline make_pipeline(Gpu& gpu, const VkGraphicsPipelineCreateInfo& info) {
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, gpu.allocator, &pipeline));
  return keep(gpu, pipeline);
}

// The last stage is the fragment shader.
VkPipeline link_pipeline(Gpu& gpu, const VkGraphicsPipelineCreateInfo& whole) {
  VkPipeline libraries[4];
  for (uint32_t i = 0; i < 4; ++i) {
    const VkGraphicsPipelineLibraryCreateInfoEXT subset = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                           const_cast<void*>(whole.pNext), 1U << i};
    VkGraphicsPipelineCreateInfo part = whole;
    part.pNext = &subset;
    part.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    part.stageCount = i == 1 ? whole.stageCount - 1 : i == 2;
    if (i == 2) part.pStages += whole.stageCount - 1;
    libraries[i] = make_pipeline(gpu, part);
  }
  const VkPipelineLibraryCreateInfoKHR linked = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr, 4,
                                                 libraries};
  return make_pipeline(gpu, {.sType = whole.sType, .pNext = &linked, .layout = whole.layout});
}

VkPipeline graphics_pipeline(Gpu& gpu, const Target& target, Draw draw, VkPipelineLayout layout) {
  const std::vector<VkPipelineShaderStageCreateInfo> stages = stages_of(gpu, draw);
  const VkPipelineTessellationStateCreateInfo tessellation = {VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                              nullptr, 0, draw.patch_size};
  const VkPipelineVertexInputDivisorStateCreateInfoEXT divisors = {
      VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT, nullptr, count_of(draw.divisors),
      draw.divisors.data()};
  const VkPipelineVertexInputStateCreateInfo vertex_input = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
      .pNext = draw.divisors.empty() ? nullptr : &divisors,
      .vertexBindingDescriptionCount = count_of(draw.vertex_bindings),
      .pVertexBindingDescriptions = draw.vertex_bindings.data(),
      .vertexAttributeDescriptionCount = count_of(draw.attributes),
      .pVertexAttributeDescriptions = draw.attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly = {VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                           nullptr, 0, draw.topology, draw.primitive_restart};

  const Image& image = target.first();
  const auto fixed_count = [&](VkDynamicState state) {
    return std::count(draw.dynamic.begin(), draw.dynamic.end(), state) == 0 ? 1U : 0U;
  };
  const VkViewport viewport =
      draw.viewport.value_or(VkViewport{0, 0, static_cast<float>(image.width), static_cast<float>(image.height), 0, 1});
  const VkRect2D scissor = draw.scissor.value_or(target.area.value_or(VkRect2D{{}, {image.width, image.height}}));
  const VkPipelineViewportStateCreateInfo viewports = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
      .viewportCount = fixed_count(VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT),
      .pViewports = &viewport,
      .scissorCount = fixed_count(VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT),
      .pScissors = &scissor};

  draw.rasterization.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
  if (draw.rasterization.lineWidth == 0) draw.rasterization.lineWidth = 1;
  draw.multisample.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
  draw.multisample.rasterizationSamples = image.samples;
  draw.depth_stencil.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;

  draw.blend.resize(target.colors.size(), draw.blend.back());
  VkPipelineColorBlendStateCreateInfo blend = {.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                               .logicOpEnable = draw.logic_op.has_value(),
                                               .logicOp = draw.logic_op.value_or(VK_LOGIC_OP_COPY),
                                               .attachmentCount = count_of(draw.blend),
                                               .pAttachments = draw.blend.data()};
  for (size_t i = 0; i < 4; ++i) blend.blendConstants[i] = static_cast<float>(draw.blend_constants[i]);

  const VkPipelineDynamicStateCreateInfo dynamic = {VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
                                                    count_of(draw.dynamic), draw.dynamic.data()};

  std::vector<VkFormat> formats;
  formats.reserve(target.colors.size());
  for (const Image& color : target.colors) formats.push_back(color.format);
  const VkPipelineRenderingCreateInfo rendering = {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .viewMask = target.view_mask,
      .colorAttachmentCount = count_of(formats),
      .pColorAttachmentFormats = formats.data(),
      .depthAttachmentFormat = format_with(target.depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT),
      .stencilAttachmentFormat = format_with(target.depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT)};

  const VkGraphicsPipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                             .pNext = target.render_pass == VK_NULL_HANDLE ? &rendering : nullptr,
                                             .stageCount = count_of(stages),
                                             .pStages = stages.data(),
                                             .pVertexInputState = &vertex_input,
                                             .pInputAssemblyState = &assembly,
                                             .pTessellationState = &tessellation,
                                             .pViewportState = &viewports,
                                             .pRasterizationState = &draw.rasterization,
                                             .pMultisampleState = &draw.multisample,
                                             .pDepthStencilState = &draw.depth_stencil,
                                             .pColorBlendState = &blend,
                                             .pDynamicState = &dynamic,
                                             .layout = layout,
                                             .renderPass = target.render_pass,
                                             .subpass = target.subpass};
  return draw.is_linked ? link_pipeline(gpu, info) : make_pipeline(gpu, info);
}

VkRenderingAttachmentInfo attachment(const Image& image, bool clears, const std::optional<Image>& resolve,
                                     VkResolveModeFlagBits mode) {
  return {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
          .imageView = image.view,
          .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .resolveMode = resolve ? mode : VK_RESOLVE_MODE_NONE,
          .resolveImageView = resolve ? resolve->view : VK_NULL_HANDLE,
          .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
          .loadOp = clears ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD,
          .storeOp = VK_ATTACHMENT_STORE_OP_STORE};
}

}  // namespace

Vec4 at(double x, double y, double z, double w) {
  return Vec4{2 * x / kSize - 1, 2 * y / kSize - 1, z, 1} * w;
}

std::vector<Vertex> rectangle(const Box& box, const Vec4& color, double z) {
  const Vertex top_right = {at(box.right, box.top, z), color};
  const Vertex bottom_left = {at(box.left, box.bottom, z), color};
  return {{at(box.left, box.top, z), color},    top_right, bottom_left, bottom_left, top_right,
          {at(box.right, box.bottom, z), color}};
}

void Target::begin(VkCommandBuffer commands, VkRenderingFlags flags) const {
  std::vector<VkRenderingAttachmentInfo> attachments;
  for (const Image& image : colors) {
    const bool averages = !texel_format(image.format).is_integer();
    attachments.push_back(attachment(image, clear_color.has_value(), color_resolve,
                                     averages ? VK_RESOLVE_MODE_AVERAGE_BIT : VK_RESOLVE_MODE_SAMPLE_ZERO_BIT));
    attachments.back().clearValue.color = clear_value(clear_color.value_or(kClear), image.format);
  }

  VkRenderingAttachmentInfo depth = {};
  if (depth_stencil) {
    depth =
        attachment(*depth_stencil, clear_depth_stencil.has_value(), depth_stencil_resolve, depth_stencil_resolve_mode);
    depth.clearValue.depthStencil = clear_depth_stencil.value_or(VkClearDepthStencilValue{});
  }

  const VkRenderingInfo info = {
      .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
      .flags = flags,
      .renderArea = area.value_or(VkRect2D{{}, {first().width, first().height}}),
      .layerCount = first().layers,
      .viewMask = view_mask,
      .colorAttachmentCount = count_of(attachments),
      .pColorAttachments = attachments.data(),
      .pDepthAttachment = format_with(depth_stencil, VK_IMAGE_ASPECT_DEPTH_BIT) ? &depth : nullptr,
      .pStencilAttachment = format_with(depth_stencil, VK_IMAGE_ASPECT_STENCIL_BIT) ? &depth : nullptr};
  vkCmdBeginRendering(commands, &info);
}

Commands prepare(Gpu& gpu, const Target& target, const Draw& draw) {
  const DescriptorSet set = descriptor_set(gpu, draw.bindings);
  VkPipeline pipeline = graphics_pipeline(gpu, target, draw, set.layout);

  std::vector<Vec4> attributes;
  for (const Vertex& vertex : draw.vertices) attributes.insert(attributes.end(), {vertex.position, vertex.color});
  const Buffer vertices = gpu.buffer_of(attributes);

  return [set, pipeline, vertices, count = count_of(draw.vertices), own = draw.commands](VkCommandBuffer commands) {
    const VkDeviceSize offset = 0;
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    set.bind(commands, VK_PIPELINE_BIND_POINT_GRAPHICS);
    vkCmdBindVertexBuffers(commands, 0, 1, &vertices.handle, &offset);
    if (own) return own(commands);
    vkCmdDraw(commands, count, 1, 0, 0);
  };
}

void render(Gpu& gpu, const Target& target, const std::vector<Draw>& draws) {
  gpu.run([&](VkCommandBuffer commands) {
    target.begin(commands);
    for (const Draw& draw : draws) prepare(gpu, target, draw)(commands);
    vkCmdEndRendering(commands);
  });
}

Picture render(Gpu& gpu, const Draw& draw) {
  const Image image = gpu.image({});
  render(gpu, {{image}}, {draw});
  return gpu.read(image);
}

}  // namespace reprise::executor_tests
