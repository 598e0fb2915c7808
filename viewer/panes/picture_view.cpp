#include "viewer/panes/picture_view.h"

#include "viewer/ui/widgets.h"

namespace reprise::viewer {
namespace {

// A picture that is larger than a texture can be is thinned out. The values under the pointer stay exact.
void fill_texture(Texture& texture, std::vector<uint8_t> rgba, VkExtent2D extent) {
  const uint32_t stride = (std::max(extent.width, extent.height) - 1) / Texture::kLargestSide + 1;
  const uint32_t width = (extent.width - 1) / stride + 1;
  const uint32_t height = (extent.height - 1) / stride + 1;
  for (size_t i = 0; stride > 1 && i < size_t{width} * height; ++i)
    std::copy_n(&rgba[4 * (i / width * extent.width + i % width) * stride], 4, &rgba[4 * i]);
  rgba.resize(size_t{4} * width * height);
  texture.set(width, height, std::move(rgba));
}

}  // namespace

float Lens::scale_in(const Rect& rect, VkExtent2D extent) const {
  return zoom != 0 ? zoom : std::max(std::min(rect.width() / extent.width, rect.height() / extent.height), 1e-3F);
}

Rect Lens::place_in(const Rect& rect, VkExtent2D extent) const {
  const float scale = scale_in(rect, extent);
  const float left = std::round(rect.middle().x - middle.x * extent.width * scale);
  const float top = std::round(rect.middle().y - middle.y * extent.height * scale);
  return {left, top, left + extent.width * scale, top + extent.height * scale};
}

void Lens::follow_mouse(const Rect& rect, VkExtent2D extent) {
  const ImGuiIO& io = ImGui::GetIO();
  const Rect place = place_in(rect, extent);
  ImGui::PushID(static_cast<int>(rect.left));
  claim("lens", rect);
  ImGui::PopID();

  if (ImGui::IsItemActive() && ImGui::IsMouseDragging(ImGuiMouseButton_Left)) {
    middle.x -= io.MouseDelta.x / place.width();
    middle.y -= io.MouseDelta.y / place.height();
  }
  if (rect.is_hovered() && io.MouseWheel != 0) {
    const float before = scale_in(rect, extent);
    zoom = std::clamp(before * std::pow(1.3F, io.MouseWheel), 0.02F, std::max(before, 128.0F));
    // The texel under the pointer stays there.
    middle.x += (io.MousePos.x - rect.middle().x) / place.width() * (1 - before / zoom);
    middle.y += (io.MousePos.y - rect.middle().y) / place.height() * (1 - before / zoom);
  }
  middle = {std::clamp(middle.x, 0.0F, 1.0F), std::clamp(middle.y, 0.0F, 1.0F)};
}

std::optional<VkOffset2D> PictureView::draw(const Rect& rect, const Fetcher::Answer& contents,
                                            const replayer::Display& display, const Lens& lens, bool is_stale) {
  const VkExtent2D extent = contents->extent;
  if (contents != contents_ || display != display_) {
    contents_ = contents;
    display_ = display;
    fill_texture(texture_, to_rgba(*contents, display), extent);
  }

  // Only the part in sight: far corners would be past what a rasterizer takes.
  const Rect place = lens.place_in(rect, extent);
  const Rect seen{std::max(place.left, rect.left), std::max(place.top, rect.top), std::min(place.right, rect.right),
                  std::min(place.bottom, rect.bottom)};
  const auto share_at = [&](ImVec2 point) {
    return ImVec2((point.x - place.left) / place.width(), (point.y - place.top) / place.height());
  };
  if (display.channels[3]) hatch(seen, colours::kRule);
  ImGui::GetWindowDrawList()->AddImage(&texture_, seen.min(), seen.max(), share_at(seen.min()), share_at(seen.max()),
                                       faded(colours::kWhite, is_stale ? 0.5F : 1));
  outline(seen.inset(-1, -1), colours::kRule);
  if (!seen.is_hovered() || is_stale) return std::nullopt;

  const ImVec2 share = share_at({ImGui::GetMousePos().x + 0.5F, ImGui::GetMousePos().y + 0.5F});
  return VkOffset2D{std::clamp<int32_t>(share.x * extent.width, 0, extent.width - 1),
                    std::clamp<int32_t>(share.y * extent.height, 0, extent.height - 1)};
}

}  // namespace reprise::viewer
