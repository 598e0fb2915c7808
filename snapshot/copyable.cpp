#include "snapshot/copyable.h"

#include "format/api/chain.h"

namespace reprise::snapshot {
namespace {

namespace args = format::args;
using format::editable;
using format::find_in_chain;

struct Change {
  void of_image(const VkImageUsageFlags& decoded) const { *editable(&decoded) = image(decoded); }

  VkBufferUsageFlags (*buffer)(VkBufferUsageFlags);
  VkImageUsageFlags (*image)(VkImageUsageFlags);
};

void create_buffer(const Change& change, args::vkCreateBuffer& call) {
  editable(call.pCreateInfo)->usage = change.buffer(call.pCreateInfo->usage);
}

void create_image(const Change& change, args::vkCreateImage& call) {
  change.of_image(call.pCreateInfo->usage);
  if (const auto* stencil = find_in_chain<VkImageStencilUsageCreateInfo>(call.pCreateInfo->pNext))
    change.of_image(stencil->stencilUsage);
}

void create_view(const Change& change, args::vkCreateImageView& call) {
  if (const auto* own = find_in_chain<VkImageViewUsageCreateInfo>(call.pCreateInfo->pNext)) change.of_image(own->usage);
}

void create_framebuffer(const Change& change, args::vkCreateFramebuffer& call) {
  const auto* imageless = find_in_chain<VkFramebufferAttachmentsCreateInfo>(call.pCreateInfo->pNext);
  if (!imageless) return;
  for (const auto& image : elements(imageless->pAttachmentImageInfos, imageless->attachmentImageInfoCount))
    change.of_image(image.usage);
}

void create_swapchain(const Change& change, args::vkCreateSwapchainKHR& call) {
  change.of_image(call.pCreateInfo->imageUsage);
}

constexpr auto kChanges = format::Handlers<const Change>::of<create_buffer, create_image, create_view,
                                                             create_framebuffer, create_swapchain>();

}  // namespace

void change_usages(const format::Record& record, VkBufferUsageFlags (*buffer)(VkBufferUsageFlags),
                   VkImageUsageFlags (*image)(VkImageUsageFlags)) {
  kChanges({buffer, image}, record);
}

}  // namespace reprise::snapshot
