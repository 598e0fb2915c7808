#include "state/pipelines.h"

#include <algorithm>

#include "state/updates.h"

namespace reprise::state {
namespace {

using format::find_in_chain;

ShaderSummary summarize(const VkShaderModuleCreateInfo& info) {
  return summarize_shader(elements(info.pCode, info.codeSize / sizeof(uint32_t)));
}

void create_module(Model& model, args::vkCreateShaderModule& call) {
  model.created<ShaderModule>(call.pShaderModule).summary = summarize(*call.pCreateInfo);
}

std::span<const VkPipelineShaderStageCreateInfo> stages_of(const VkGraphicsPipelineCreateInfo& info) {
  return elements(info.pStages, info.stageCount);
}

std::span<const VkPipelineShaderStageCreateInfo> stages_of(const VkComputePipelineCreateInfo& info) {
  return {&info.stage, 1};
}

template <class Info>
void describe_pipeline(const Model& model, const Info& info, Pipeline& pipeline) {
  for (const VkPipelineShaderStageCreateInfo& stage : stages_of(info)) {
    if (const auto* shader = model.find<ShaderModule>(stage.module)) {
      pipeline.writes |= shader->summary.writes;
    } else if (const auto* code = find_in_chain<VkShaderModuleCreateInfo>(stage.pNext)) {
      pipeline.writes |= pipeline.inline_shaders.emplace_back(summarize(*code)).writes;
    }
  }

  const auto* linked = find_in_chain<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  if (!linked) return;
  for (VkPipeline handle : elements(linked->pLibraries, linked->libraryCount)) {
    const auto* library = model.find<Pipeline>(handle);
    if (library && library != &pipeline) pipeline.writes |= library->writes;
  }
}

template <class Args>
void create_pipelines(Model& model, Args& call) {
  for (uint32_t i = 0; call.pCreateInfos && call.pPipelines && i < call.createInfoCount; ++i) {
    if (auto* pipeline = model.find<Pipeline>(call.pPipelines[i]))
      describe_pipeline(model, call.pCreateInfos[i], *pipeline);
  }
}

template <class Args>
void create_render_pass(Model& model, Args& call) {
  RenderPass& pass = model.created<RenderPass>(call.pRenderPass);
  for (const auto& attachment : elements(call.pCreateInfo->pAttachments, call.pCreateInfo->attachmentCount)) {
    pass.attachments.push_back({attachment.finalLayout, attachment.finalLayout});
    if constexpr (requires { attachment.pNext; }) {
      if (const auto* stencil = find_in_chain<VkAttachmentDescriptionStencilLayout>(attachment.pNext))
        pass.attachments.back().stencil = stencil->stencilFinalLayout;
    }
  }

  const auto is_used = [](const auto& reference) { return reference.attachment != VK_ATTACHMENT_UNUSED; };
  for (const auto& subpass : elements(call.pCreateInfo->pSubpasses, call.pCreateInfo->subpassCount)) {
    const auto colors = elements(subpass.pColorAttachments, subpass.colorAttachmentCount);
    pass.subpasses.push_back({
        .color = std::any_of(colors.begin(), colors.end(), is_used),
        .depth_stencil = subpass.pDepthStencilAttachment && is_used(*subpass.pDepthStencilAttachment),
    });
  }
}

void create_framebuffer(Model& model, args::vkCreateFramebuffer& call) {
  Framebuffer& framebuffer = model.created<Framebuffer>(call.pFramebuffer);
  for (VkImageView view : elements(call.pCreateInfo->pAttachments, call.pCreateInfo->attachmentCount)) {
    framebuffer.views.push_back(id_of(view));
  }
}

}  // namespace

constinit const Updates kPipelineUpdates =
    Updates::of<create_module, create_pipelines<args::vkCreateGraphicsPipelines>,
                create_pipelines<args::vkCreateComputePipelines>, create_render_pass<args::vkCreateRenderPass>,
                create_render_pass<args::vkCreateRenderPass2>, create_framebuffer>();

}  // namespace reprise::state
