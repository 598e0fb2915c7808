#include "viewer/gpu/renderer.h"

#include <imgui.h>

#include <algorithm>
#include <cstring>

#include "ui.frag.h"
#include "ui.vert.h"

namespace reprise::viewer {
namespace {

std::span<ImDrawList*> lists_of(const ImDrawData& data) {
  return {data.CmdLists, static_cast<size_t>(data.CmdListsCount)};
}

const Texture& texture_of(const ImDrawCmd& command) {
  return *static_cast<const Texture*>(command.TextureId);
}

VkPipelineShaderStageCreateInfo make_stage(VkDevice device, VkShaderStageFlagBits stage, std::span<const uint32_t> code,
                                           Cleanup& cleanup) {
  const VkShaderModuleCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size_bytes(), .pCode = code.data()};
  VkShaderModule module{};
  check(vkCreateShaderModule(device, &info, nullptr, &module), "make a shader");
  cleanup.add(device, module, vkDestroyShaderModule);
  return {
      .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = stage, .module = module, .pName = "main"};
}

VkRect2D scissor_of(const ImVec4& clip, VkExtent2D extent) {
  const int32_t left = std::clamp<float>(clip.x, 0, extent.width);
  const int32_t top = std::clamp<float>(clip.y, 0, extent.height);
  const int32_t right = std::clamp<float>(clip.z, left, extent.width);
  const int32_t bottom = std::clamp<float>(clip.w, top, extent.height);
  return {{left, top}, {static_cast<uint32_t>(right - left), static_cast<uint32_t>(bottom - top)}};
}

}  // namespace

Renderer::Renderer(const Device& device, VkFormat format, VkImageLayout final_layout) : device_(device) {
  make_pass(format, final_layout);
  make_layouts();
  make_pipeline();
}

void Renderer::make_pass(VkFormat format, VkImageLayout final_layout) {
  const VkAttachmentDescription attachment{.format = format,
                                           .samples = VK_SAMPLE_COUNT_1_BIT,
                                           .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                           .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
                                           .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                           .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                           .finalLayout = final_layout};
  const VkAttachmentReference reference{0, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL};
  const VkSubpassDescription subpass{.colorAttachmentCount = 1, .pColorAttachments = &reference};

  constexpr VkPipelineStageFlags kOutput = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT;
  constexpr VkAccessFlags kWrite = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT;
  const VkSubpassDependency dependencies[] = {
      {VK_SUBPASS_EXTERNAL, 0, kOutput, kOutput, 0, kWrite},
      {0, VK_SUBPASS_EXTERNAL, kOutput, VK_PIPELINE_STAGE_TRANSFER_BIT, kWrite, VK_ACCESS_TRANSFER_READ_BIT}};
  const VkRenderPassCreateInfo info{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                    .attachmentCount = 1,
                                    .pAttachments = &attachment,
                                    .subpassCount = 1,
                                    .pSubpasses = &subpass,
                                    .dependencyCount = std::size(dependencies),
                                    .pDependencies = dependencies};
  check(vkCreateRenderPass(device_.handle(), &info, nullptr, &pass_), "make a render pass");
  cleanup_.add(device_.handle(), pass_, vkDestroyRenderPass);
}

void Renderer::make_layouts() {
  // Magnified texels stay square.
  const VkSamplerCreateInfo sampler{.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                    .magFilter = VK_FILTER_NEAREST,
                                    .minFilter = VK_FILTER_NEAREST,
                                    .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
                                    .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE};
  check(vkCreateSampler(device_.handle(), &sampler, nullptr, &sampler_), "make a sampler");
  cleanup_.add(device_.handle(), sampler_, vkDestroySampler);

  const VkDescriptorSetLayoutBinding binding{0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1,
                                             VK_SHADER_STAGE_FRAGMENT_BIT};
  const VkDescriptorSetLayoutCreateInfo set{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, .bindingCount = 1, .pBindings = &binding};
  check(vkCreateDescriptorSetLayout(device_.handle(), &set, nullptr, &set_layout_), "make a set layout");
  cleanup_.add(device_.handle(), set_layout_, vkDestroyDescriptorSetLayout);

  const VkPushConstantRange constants{VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(ImVec2)};
  const VkPipelineLayoutCreateInfo layout{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                          .setLayoutCount = 1,
                                          .pSetLayouts = &set_layout_,
                                          .pushConstantRangeCount = 1,
                                          .pPushConstantRanges = &constants};
  check(vkCreatePipelineLayout(device_.handle(), &layout, nullptr, &layout_), "make a pipeline layout");
  cleanup_.add(device_.handle(), layout_, vkDestroyPipelineLayout);
}

void Renderer::make_pipeline() {
  Cleanup modules;
  const VkPipelineShaderStageCreateInfo stages[] = {
      make_stage(device_.handle(), VK_SHADER_STAGE_VERTEX_BIT, ui_vert, modules),
      make_stage(device_.handle(), VK_SHADER_STAGE_FRAGMENT_BIT, ui_frag, modules)};

  const VkVertexInputBindingDescription binding{0, sizeof(ImDrawVert)};
  const VkVertexInputAttributeDescription attributes[] = {{0, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(ImDrawVert, pos)},
                                                          {1, 0, VK_FORMAT_R32G32_SFLOAT, offsetof(ImDrawVert, uv)},
                                                          {2, 0, VK_FORMAT_R8G8B8A8_UNORM, offsetof(ImDrawVert, col)}};
  const VkPipelineVertexInputStateCreateInfo input{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                   .vertexBindingDescriptionCount = 1,
                                                   .pVertexBindingDescriptions = &binding,
                                                   .vertexAttributeDescriptionCount = std::size(attributes),
                                                   .pVertexAttributeDescriptions = attributes};
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
  const VkPipelineViewportStateCreateInfo viewport{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
  const VkPipelineRasterizationStateCreateInfo raster{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo samples{.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                     .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendAttachmentState over{.blendEnable = VK_TRUE,
                                                 .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
                                                 .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                 .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
                                                 .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                 .colorWriteMask = 0xf};
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1, .pAttachments = &over};
  const VkDynamicState states[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR};
  const VkPipelineDynamicStateCreateInfo dynamic{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                 .dynamicStateCount = std::size(states),
                                                 .pDynamicStates = states};

  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .stageCount = std::size(stages),
                                          .pStages = stages,
                                          .pVertexInputState = &input,
                                          .pInputAssemblyState = &assembly,
                                          .pViewportState = &viewport,
                                          .pRasterizationState = &raster,
                                          .pMultisampleState = &samples,
                                          .pColorBlendState = &blend,
                                          .pDynamicState = &dynamic,
                                          .layout = layout_,
                                          .renderPass = pass_};
  check(vkCreateGraphicsPipelines(device_.handle(), {}, 1, &info, nullptr, &pipeline_), "make a pipeline");
  cleanup_.add(device_.handle(), pipeline_, vkDestroyPipeline);
}

VkFramebuffer Renderer::make_framebuffer(VkImageView view, VkExtent2D extent, Cleanup& cleanup) const {
  const VkFramebufferCreateInfo info{.sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                     .renderPass = pass_,
                                     .attachmentCount = 1,
                                     .pAttachments = &view,
                                     .width = extent.width,
                                     .height = extent.height,
                                     .layers = 1};
  VkFramebuffer framebuffer{};
  check(vkCreateFramebuffer(device_.handle(), &info, nullptr, &framebuffer), "make a framebuffer");
  cleanup.add(device_.handle(), framebuffer, vkDestroyFramebuffer);
  return framebuffer;
}

void Renderer::draw(const ImDrawData& data, VkFramebuffer target, VkExtent2D extent, VkSemaphore wait,
                    VkSemaphore signal) {
  update_textures(data);
  copy_geometry(data);

  const ImVec4& background = ImGui::GetStyleColorVec4(ImGuiCol_WindowBg);
  const VkClearValue clear{.color = {.float32 = {background.x, background.y, background.z, 1}}};
  const VkRenderPassBeginInfo begin{.sType = VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                    .renderPass = pass_,
                                    .framebuffer = target,
                                    .renderArea = {{}, extent},
                                    .clearValueCount = 1,
                                    .pClearValues = &clear};
  const auto record_pass = [&](VkCommandBuffer commands) {
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    record(commands, data, extent);
    vkCmdEndRenderPass(commands);
  };
  device_.run(record_pass, wait, signal);
}

void Renderer::update_textures(const ImDrawData& data) {
  for (auto& [version, uploaded] : textures_) uploaded.is_drawn = false;
  for (const ImDrawList* list : lists_of(data)) {
    for (const ImDrawCmd& command : list->CmdBuffer) {
      Uploaded& uploaded = textures_[texture_of(command).version];
      if (!uploaded.image) upload(texture_of(command), uploaded);
      uploaded.is_drawn = true;
    }
  }
  std::erase_if(textures_, [](const auto& entry) { return !entry.second.is_drawn; });
}

void Renderer::upload(const Texture& texture, Uploaded& uploaded) {
  uploaded.image = std::make_unique<DeviceImage>(device_, VkExtent2D{texture.width, texture.height},
                                                 VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT);
  const HostBuffer staging(device_, texture.rgba.size(), VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
  std::memcpy(staging.data, texture.rgba.data(), texture.rgba.size());

  device_.run([&](VkCommandBuffer commands) {
    VkImageMemoryBarrier barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                 .dstAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
                                 .newLayout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                 .image = uploaded.image->handle,
                                 .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1}};
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, nullptr, 0,
                         nullptr, 1, &barrier);
    const VkBufferImageCopy copy{.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                 .imageExtent = {texture.width, texture.height, 1}};
    vkCmdCopyBufferToImage(commands, staging.handle, barrier.image, barrier.newLayout, 1, &copy);

    barrier.srcAccessMask = barrier.dstAccessMask;
    barrier.dstAccessMask = VK_ACCESS_SHADER_READ_BIT;
    barrier.oldLayout = barrier.newLayout;
    barrier.newLayout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL;
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, 0, 0, nullptr,
                         0, nullptr, 1, &barrier);
  });

  const VkDescriptorPoolSize size{VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1};
  const VkDescriptorPoolCreateInfo pool_info{
      .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, .maxSets = 1, .poolSizeCount = 1, .pPoolSizes = &size};
  VkDescriptorPool pool{};
  check(vkCreateDescriptorPool(device_.handle(), &pool_info, nullptr, &pool), "make a descriptor pool");
  uploaded.cleanup.add(device_.handle(), pool, vkDestroyDescriptorPool);

  const VkDescriptorSetAllocateInfo set_info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                             .descriptorPool = pool,
                                             .descriptorSetCount = 1,
                                             .pSetLayouts = &set_layout_};
  check(vkAllocateDescriptorSets(device_.handle(), &set_info, &uploaded.set), "make a descriptor set");
  const VkDescriptorImageInfo image{sampler_, uploaded.image->view, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .dstSet = uploaded.set,
                                   .descriptorCount = 1,
                                   .descriptorType = size.type,
                                   .pImageInfo = &image};
  vkUpdateDescriptorSets(device_.handle(), 1, &write, 0, nullptr);
}

void Renderer::copy_geometry(const ImDrawData& data) {
  const size_t vertex_bytes = data.TotalVtxCount * sizeof(ImDrawVert);
  const size_t bytes = vertex_bytes + data.TotalIdxCount * sizeof(ImDrawIdx);
  if (!geometry_ || geometry_->size <= bytes)
    geometry_.emplace(device_, 2 * bytes + 1, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT);

  auto* vertices = reinterpret_cast<ImDrawVert*>(geometry_->data);
  auto* indices = reinterpret_cast<ImDrawIdx*>(geometry_->data + vertex_bytes);
  for (const ImDrawList* list : lists_of(data)) {
    vertices = std::copy(list->VtxBuffer.begin(), list->VtxBuffer.end(), vertices);
    indices = std::copy(list->IdxBuffer.begin(), list->IdxBuffer.end(), indices);
  }
}

void Renderer::record(VkCommandBuffer commands, const ImDrawData& data, VkExtent2D extent) {
  const VkViewport viewport{0, 0, static_cast<float>(extent.width), static_cast<float>(extent.height), 0, 1};
  const ImVec2 scale(2 / viewport.width, 2 / viewport.height);
  const VkDeviceSize start = 0;
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
  vkCmdSetViewport(commands, 0, 1, &viewport);
  vkCmdPushConstants(commands, layout_, VK_SHADER_STAGE_VERTEX_BIT, 0, sizeof(scale), &scale);
  vkCmdBindVertexBuffers(commands, 0, 1, &geometry_->handle, &start);
  vkCmdBindIndexBuffer(commands, geometry_->handle, data.TotalVtxCount * sizeof(ImDrawVert), VK_INDEX_TYPE_UINT16);

  uint32_t first_vertex = 0;
  uint32_t first_index = 0;
  for (const ImDrawList* list : lists_of(data)) {
    for (const ImDrawCmd& command : list->CmdBuffer) {
      const VkRect2D scissor = scissor_of(command.ClipRect, extent);
      vkCmdSetScissor(commands, 0, 1, &scissor);
      vkCmdBindDescriptorSets(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, layout_, 0, 1,
                              &textures_.at(texture_of(command).version).set, 0, nullptr);
      vkCmdDrawIndexed(commands, command.ElemCount, 1, first_index + command.IdxOffset,
                       static_cast<int32_t>(first_vertex + command.VtxOffset), 0);
    }
    first_vertex += list->VtxBuffer.Size;
    first_index += list->IdxBuffer.Size;
  }
}

}  // namespace reprise::viewer
