#pragma once

#include "executor/objects/image.h"

namespace reprise::executor {

struct ImageView {
 public:
  explicit ImageView(const VkImageViewCreateInfo& info);

  // For drawing to. As an attachment, a view has all the aspects of its format; for any other, this is a null surface.
  Surface attachment(VkImageAspectFlags aspect) const;

  const Ref<Image> image;
  Texture texture;

 private:
  Surface surface(VkImageAspectFlags aspect, uint32_t level) const;

  VkFormat format_;
  bool is_volume_;
  VkImageSubresourceRange range_;
};

}  // namespace reprise::executor
