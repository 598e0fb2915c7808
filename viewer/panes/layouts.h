#pragma once

#include <map>

#include "viewer/panes/object_list.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {

// The selected image's subresources at the selected command, over every image's layouts along the timeline.
class LayoutsTab {
 public:
  explicit LayoutsTab(Workspace& workspace) : workspace_(workspace), list_(workspace) {}

  void draw();

 private:
  struct Subresource {
    auto operator<=>(const Subresource&) const = default;  // NOLINT(modernize-use-nullptr)

    VkImageAspectFlags aspect;
    uint32_t mip;
    uint32_t layer;
  };
  // The layouts of one subresource.
  struct Band {
    struct Change {
      StepIndex step;
      VkImageLayout layout;
    };

    size_t done = 0;  // of the image's changes
    std::vector<Change> changes;
  };

  void choose(const ObjectRecord& image);
  void describe(const ObjectRecord& image);
  void draw_grid(const ObjectRecord& image, Rect rect);
  void draw_band(const ObjectRecord& image, const Rect& rect);
  const Band& band_of(const ObjectRecord& image, const Subresource& subresource);

  Workspace& workspace_;
  ObjectList list_;
  std::string text_;
  Page page_;

  const ObjectRecord* image_ = nullptr;
  Subresource chosen_{};
  uint64_t choices_ = 0;                            // counts its changes
  std::vector<analysis::SubresourceState> states_;  // of the chosen aspect, at the selection
  std::map<std::pair<ObjectId, Subresource>, Band> bands_;
};

}  // namespace reprise::viewer
