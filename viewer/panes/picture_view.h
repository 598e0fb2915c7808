#pragma once

#include <optional>

#include "replayer/experiments/texels.h"
#include "viewer/model/fetcher.h"
#include "viewer/ui/draw.h"

namespace reprise::viewer {

// Which part of a picture is in sight. Pictures side by side share one.
struct Lens {
  // A drag in `rect` pans, and the wheel zooms.
  void follow_mouse(const Rect& rect, VkExtent2D extent);
  float scale_in(const Rect& rect, VkExtent2D extent) const;
  // Where all of the picture is.
  Rect place_in(const Rect& rect, VkExtent2D extent) const;

  float zoom = 0;             // pixels for each texel; 0 fits the picture
  ImVec2 middle{0.5F, 0.5F};  // from 0 to 1
};

// An image's contents.
class PictureView {
 public:
  // Returns the texel under the pointer.
  std::optional<VkOffset2D> draw(const Rect& rect, const Fetcher::Answer& contents, const replayer::Display& display,
                                 const Lens& lens, bool is_stale);

 private:
  Fetcher::Answer contents_;
  replayer::Display display_;
  Texture texture_;
};

}  // namespace reprise::viewer
