#include "snapshot/samples.h"

#include "format/api/catalog.h"
#include "read_depth.comp.h"
#include "read_words.comp.h"
#include "snapshot/cover.h"
#include "write_depth.frag.h"
#include "write_stencil.frag.h"
#include "write_words.frag.h"

namespace reprise::snapshot {
namespace {

namespace args = format::args;
using format::check;
using format::kStructureType;
using Code = std::span<const uint32_t>;

constexpr VkImageLayout kLayout = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkShaderStageFlags kStages = VK_SHADER_STAGE_COMPUTE_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
constexpr uint32_t kGroupSize = 8;
constexpr uint32_t kStencilBits = 8;

constexpr VkDescriptorSetLayoutBinding kBindings[] = {
    {0, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_COMPUTE_BIT},
    {1, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, kStages},
};

// As in shaders/samples.glsl.
struct Constants {
  uint32_t first_word;
  VkExtent2D extent;
  uint32_t samples;
  uint32_t words;
  uint32_t chosen;
};

bool is_color(VkFormat format) {
  return state::barrier_aspects(format) == VK_IMAGE_ASPECT_COLOR_BIT;
}

// What shaders read and write it as, or VK_FORMAT_UNDEFINED.
VkFormat stand_in_format(VkFormat format) {
  if (!is_color(format)) return format;

  const format::FormatInfo* info = format::find_format(format);
  switch (info ? info->block_size : 0) {
    case 1: return VK_FORMAT_R8_UINT;
    case 2: return VK_FORMAT_R16_UINT;
    case 4: return VK_FORMAT_R32_UINT;
    case 8: return VK_FORMAT_R32G32_UINT;
    case 16: return VK_FORMAT_R32G32B32A32_UINT;
    default: return VK_FORMAT_UNDEFINED;
  }
}

uint32_t words_of(VkFormat format) {
  if (stand_in_format(format) == VK_FORMAT_UNDEFINED) return 0;
  return is_color(format) ? (format::find_format(format)->block_size + 3) / 4 : 1;
}

Code writing_shader(VkImageAspectFlags aspect) {
  if (aspect == VK_IMAGE_ASPECT_DEPTH_BIT) return write_depth_frag;
  return aspect == VK_IMAGE_ASPECT_STENCIL_BIT ? Code(write_stencil_frag) : Code(write_words_frag);
}

}  // namespace

uint32_t SampleMover::texel_size(VkFormat format, VkSampleCountFlagBits samples) {
  return words_of(format) * sizeof(uint32_t) * samples;
}

void SampleMover::read(const Band& band, uint64_t offset) {
  const StandIn& stand_in = stand_in_for(band, Direction::kRead);
  copy(band, stand_in, Direction::kRead);

  bind(VK_PIPELINE_BIND_POINT_COMPUTE, stand_in);
  push(band, offset, 0);
  const auto [width, height] = band.area.extent;
  scratch_.table().vkCmdDispatch(scratch_.commands(), (width + kGroupSize - 1) / kGroupSize,
                                 (height + kGroupSize - 1) / kGroupSize, 1);
}

void SampleMover::write(const Band& band, uint64_t offset) {
  const format::DispatchTable& table = scratch_.table();
  const StandIn& stand_in = stand_in_for(band, Direction::kWrite);
  // Both aspects go there and back, since some drivers copy both when they are asked for one.
  copy(band, stand_in, Direction::kRead);

  const VkClearValue zero{};
  const VkRenderPassBeginInfo begin{kStructureType<VkRenderPassBeginInfo>,
                                    nullptr,
                                    stand_in.pass,
                                    stand_in.framebuffer,
                                    {{}, band.area.extent},
                                    1,
                                    &zero};
  table.vkCmdBeginRenderPass(scratch_.commands(), &begin, VK_SUBPASS_CONTENTS_INLINE);
  bind(VK_PIPELINE_BIND_POINT_GRAPHICS, stand_in);

  const bool is_stencil = band.subresource.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT;
  for (uint32_t chosen = 0; chosen < (is_stencil ? kStencilBits : uint32_t{band.samples}); ++chosen) {
    table.vkCmdSetStencilWriteMask(scratch_.commands(), VK_STENCIL_FACE_FRONT_AND_BACK, is_stencil ? 1U << chosen : 0);
    push(band, offset, chosen);
    table.vkCmdDraw(scratch_.commands(), 3, 1, 0, 0);
  }

  table.vkCmdEndRenderPass(scratch_.commands());
  copy(band, stand_in, Direction::kWrite);
}

void SampleMover::copy(const Band& band, const StandIn& stand_in, Direction direction) {
  const bool names_both = stand_in.pass != VK_NULL_HANDLE;
  const VkImageAspectFlags aspects = names_both ? state::barrier_aspects(band.format) : band.subresource.aspectMask;
  VkImageCopy region{
      .srcSubresource = {aspects, band.subresource.mipLevel, band.subresource.arrayLayer, 1},
      .srcOffset = {band.area.offset.x, band.area.offset.y, 0},
      .dstSubresource = {aspects, 0, 0, 1},
      .extent = {band.area.extent.width, band.area.extent.height, 1},
  };
  VkImage source = band.image;
  VkImage target = stand_in.image;
  if (direction == Direction::kWrite) {
    std::swap(source, target);
    std::swap(region.srcSubresource, region.dstSubresource);
    std::swap(region.srcOffset, region.dstOffset);
  }

  scratch_.barrier();
  scratch_.table().vkCmdCopyImage(scratch_.commands(), source, kLayout, target, kLayout, 1, &region);
  scratch_.barrier();
}

void SampleMover::bind(VkPipelineBindPoint point, const StandIn& stand_in) {
  scratch_.table().vkCmdBindPipeline(scratch_.commands(), point, stand_in.pipeline);
  scratch_.table().vkCmdBindDescriptorSets(scratch_.commands(), point, layout_, 0, 1, &stand_in.set, 0, nullptr);
}

void SampleMover::push(const Band& band, uint64_t offset, uint32_t chosen) {
  const Constants constants{static_cast<uint32_t>(offset / sizeof(uint32_t)), band.area.extent, band.samples,
                            words_of(band.format), chosen};
  scratch_.table().vkCmdPushConstants(scratch_.commands(), layout_, kStages, 0, sizeof(constants), &constants);
}

const SampleMover::StandIn& SampleMover::stand_in_for(const Band& band, Direction direction) {
  const VkFormat format = stand_in_format(band.format);
  const VkExtent2D extent = band.area.extent;
  StandIn& stand_in =
      stand_ins_[{direction, format, band.samples, band.subresource.aspectMask, extent.width, extent.height}];
  if (stand_in.pipeline) return stand_in;

  if (!layout_) make_layouts();
  const VkImageUsageFlags attachment =
      is_color(format) ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  stand_in.format = format;
  stand_in.image =
      scratch_.make_image(format, extent, band.samples,
                          direction == Direction::kRead ? attachment | VK_IMAGE_USAGE_SAMPLED_BIT : attachment);
  direction == Direction::kRead ? prepare_to_read(band, stand_in) : prepare_to_write(band, stand_in);
  return stand_in;
}

void SampleMover::make_layouts() {
  const VkDescriptorSetLayoutCreateInfo set_info{kStructureType<VkDescriptorSetLayoutCreateInfo>, nullptr, 0, 2,
                                                 kBindings};
  set_layout_ =
      scratch_.make<VkDescriptorSetLayout, args::vkCreateDescriptorSetLayout, args::vkDestroyDescriptorSetLayout>(
          set_info, "make a descriptor set layout");

  const VkPushConstantRange constants{kStages, 0, sizeof(Constants)};
  const VkPipelineLayoutCreateInfo info{
      kStructureType<VkPipelineLayoutCreateInfo>, nullptr, 0, 1, &set_layout_, 1, &constants};
  layout_ = scratch_.make<VkPipelineLayout, args::vkCreatePipelineLayout, args::vkDestroyPipelineLayout>(
      info, "make a pipeline layout");
}

VkImageView SampleMover::make_view(const StandIn& stand_in, VkImageAspectFlags aspects) {
  const VkImageViewCreateInfo info{
      .sType = kStructureType<VkImageViewCreateInfo>,
      .image = stand_in.image,
      .viewType = VK_IMAGE_VIEW_TYPE_2D,
      .format = stand_in.format,
      .subresourceRange = {aspects, 0, 1, 0, 1},
  };
  return scratch_.make<VkImageView, args::vkCreateImageView, args::vkDestroyImageView>(info,
                                                                                       "make a view of the image");
}

// Without a view it has only the buffer.
VkDescriptorSet SampleMover::make_set(VkImageView view) {
  const VkDescriptorPoolSize sizes[] = {{kBindings[0].descriptorType, 1}, {kBindings[1].descriptorType, 1}};
  const VkDescriptorPoolCreateInfo pool_info{kStructureType<VkDescriptorPoolCreateInfo>, nullptr, 0, 1, 2, sizes};
  auto* pool = scratch_.make<VkDescriptorPool, args::vkCreateDescriptorPool, args::vkDestroyDescriptorPool>(
      pool_info, "make a descriptor pool");
  const VkDescriptorSetAllocateInfo info{kStructureType<VkDescriptorSetAllocateInfo>, nullptr, pool, 1, &set_layout_};
  VkDescriptorSet set = VK_NULL_HANDLE;
  check(scratch_.table().vkAllocateDescriptorSets(scratch_.device(), &info, &set), "make a descriptor set");

  const VkSamplerCreateInfo sampler{kStructureType<VkSamplerCreateInfo>};
  const VkDescriptorImageInfo image{
      scratch_.make<VkSampler, args::vkCreateSampler, args::vkDestroySampler>(sampler, "make a sampler"), view,
      kLayout};
  const VkDescriptorBufferInfo buffer{buffer_, 0, VK_WHOLE_SIZE};
  const VkWriteDescriptorSet writes[] = {
      {kStructureType<VkWriteDescriptorSet>, nullptr, set, 1, 0, 1, kBindings[1].descriptorType, nullptr, &buffer},
      {kStructureType<VkWriteDescriptorSet>, nullptr, set, 0, 0, 1, kBindings[0].descriptorType, &image},
  };
  scratch_.table().vkUpdateDescriptorSets(scratch_.device(), view ? 2 : 1, writes, 0, nullptr);
  return set;
}

void SampleMover::prepare_to_read(const Band& band, StandIn& stand_in) {
  const VkImageAspectFlags aspect = band.subresource.aspectMask;
  stand_in.set = make_set(make_view(stand_in, aspect));

  const VkComputePipelineCreateInfo info{
      .sType = kStructureType<VkComputePipelineCreateInfo>,
      .stage = make_stage(scratch_, VK_SHADER_STAGE_COMPUTE_BIT,
                          aspect == VK_IMAGE_ASPECT_DEPTH_BIT ? Code(read_depth_comp) : Code(read_words_comp)),
      .layout = layout_,
  };
  check(scratch_.table().vkCreateComputePipelines(scratch_.device(), VK_NULL_HANDLE, 1, &info, nullptr,
                                                  &stand_in.pipeline),
        "make the pipeline that reads samples");
  scratch_.own<args::vkDestroyPipeline>(stand_in.pipeline);
}

void SampleMover::make_pass(const Band& band, StandIn& stand_in) {
  const bool is_stencil = band.subresource.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT;
  const VkAttachmentDescription attachment{
      .format = stand_in.format,
      .samples = band.samples,
      .stencilLoadOp = is_stencil ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD,
      .initialLayout = kLayout,
      .finalLayout = kLayout,
  };
  const VkAttachmentReference reference{0, kLayout};
  const VkSubpassDescription subpass =
      is_color(stand_in.format) ? VkSubpassDescription{.colorAttachmentCount = 1, .pColorAttachments = &reference}
                                : VkSubpassDescription{.pDepthStencilAttachment = &reference};
  const VkRenderPassCreateInfo info{kStructureType<VkRenderPassCreateInfo>, nullptr, 0, 1, &attachment, 1, &subpass};
  stand_in.pass =
      scratch_.make<VkRenderPass, args::vkCreateRenderPass, args::vkDestroyRenderPass>(info, "make a render pass");

  VkImageView view = make_view(stand_in, state::barrier_aspects(stand_in.format));
  const auto [width, height] = band.area.extent;
  const VkFramebufferCreateInfo target{
      kStructureType<VkFramebufferCreateInfo>, nullptr, 0, stand_in.pass, 1, &view, width, height, 1};
  stand_in.framebuffer =
      scratch_.make<VkFramebuffer, args::vkCreateFramebuffer, args::vkDestroyFramebuffer>(target, "make a framebuffer");
}

void SampleMover::prepare_to_write(const Band& band, StandIn& stand_in) {
  make_pass(band, stand_in);
  stand_in.set = make_set(VK_NULL_HANDLE);

  const VkImageAspectFlags aspect = band.subresource.aspectMask;
  const VkPipelineShaderStageCreateInfo stage =
      make_stage(scratch_, VK_SHADER_STAGE_FRAGMENT_BIT, writing_shader(aspect));
  const VkStencilOpState set_bit{.passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .reference = 0xff};
  const VkPipelineDepthStencilStateCreateInfo tests{
      .sType = kStructureType<VkPipelineDepthStencilStateCreateInfo>,
      .depthTestEnable = aspect == VK_IMAGE_ASPECT_DEPTH_BIT,
      .depthWriteEnable = aspect == VK_IMAGE_ASPECT_DEPTH_BIT,
      .depthCompareOp = VK_COMPARE_OP_ALWAYS,
      .stencilTestEnable = aspect == VK_IMAGE_ASPECT_STENCIL_BIT,
      .front = set_bit,
      .back = set_bit,
  };
  const VkPipelineColorBlendAttachmentState replace{.colorWriteMask = 0xf};
  const VkPipelineColorBlendStateCreateInfo blend{.sType = kStructureType<VkPipelineColorBlendStateCreateInfo>,
                                                  .attachmentCount = is_color(stand_in.format) ? 1U : 0U,
                                                  .pAttachments = &replace};
  const VkDynamicState mask = VK_DYNAMIC_STATE_STENCIL_WRITE_MASK;
  const VkPipelineDynamicStateCreateInfo dynamic{kStructureType<VkPipelineDynamicStateCreateInfo>, nullptr, 0, 1,
                                                 &mask};

  const VkGraphicsPipelineCreateInfo info{
      .pStages = &stage,
      .pDepthStencilState = &tests,
      .pColorBlendState = &blend,
      .pDynamicState = &dynamic,
      .layout = layout_,
      .renderPass = stand_in.pass,
  };
  stand_in.pipeline = make_covering_pipeline(scratch_, info, band.area.extent, band.samples);
}

}  // namespace reprise::snapshot
