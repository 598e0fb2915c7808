#include "viewer/panes/layouts.h"

#include <fmt/core.h>

#include <utility>

namespace reprise::viewer {
namespace {

constexpr LegendEntry kKinds[] = {
    {colours::kIdle, "undefined"}, {colours::kText, "general"},       {colours::kOrange, "attachment"},
    {colours::kSky, "read-only"},  {colours::kGreen, "copy from"},    {colours::kPurple, "copy to"},
    {colours::kYellow, "present"}, {colours::kError, "finding", "✖"},
};

Colour colour_of(VkImageLayout layout) {
  switch (layout) {
    case VK_IMAGE_LAYOUT_UNDEFINED:
    case VK_IMAGE_LAYOUT_PREINITIALIZED:
    case VK_IMAGE_LAYOUT_MAX_ENUM: return colours::kIdle;
    case VK_IMAGE_LAYOUT_GENERAL: return colours::kText;
    case VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_STENCIL_READ_ONLY_OPTIMAL:
    case VK_IMAGE_LAYOUT_READ_ONLY_OPTIMAL: return colours::kSky;
    case VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL: return colours::kGreen;
    case VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL: return colours::kPurple;
    case VK_IMAGE_LAYOUT_PRESENT_SRC_KHR:
    case VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR: return colours::kYellow;
    default: return colours::kOrange;
  }
}

// With its name, where there is room.
void draw_layout(const Rect& rect, VkImageLayout layout) {
  const Colour colour = colour_of(layout);
  fill(rect, colour);
  if (rect.width() < em(3) || rect.height() < em(1)) return;

  std::string name = layout_words(layout);
  if (name.ends_with("_OPTIMAL")) name.resize(name.rfind('_'));
  draw_text(rect.inset(em(0.2F), 0), name, colour == colours::kIdle ? colours::kText : colours::kWindow);
}

bool holds(const VkImageSubresourceRange& range, VkImageAspectFlags aspect, uint32_t mip, uint32_t layer) {
  return (range.aspectMask & aspect) && mip - range.baseMipLevel < range.levelCount &&
         layer - range.baseArrayLayer < range.layerCount;
}

VkImageAspectFlags lowest_bit(VkImageAspectFlags aspects) {
  return aspects & -aspects;
}

}  // namespace

const LayoutsTab::Band& LayoutsTab::band_of(const ObjectRecord& image, const Subresource& subresource) {
  Band& band = bands_[{image.id, subresource}];
  if (band.changes.empty()) {
    const size_t index = size_t{subresource.mip} * image.whole.layerCount + subresource.layer;
    const auto first = workspace_.history.subresources_at(image, subresource.aspect, kNoIndex);
    band.changes.push_back({workspace_.index.first_step_from(image.created),
                            index < first.size() ? first[index].layout : image.initial_layout});
  }

  for (const ObjectRecord::Change& change :
       std::span(image.changes).subspan(std::exchange(band.done, image.changes.size()))) {
    if (holds(change.range, subresource.aspect, subresource.mip, subresource.layer) &&
        change.layout != band.changes.back().layout) {
      band.changes.push_back({std::max(change.step, band.changes.back().step), change.layout});
    }
  }
  return band;
}

void LayoutsTab::draw_band(const ObjectRecord& image, const Rect& rect) {
  const Axis& axis = workspace_.steps_in_sight;
  const Index& index = workspace_.index;
  const std::vector<Band::Change>& changes =
      band_of(image, &image == image_ ? chosen_ : Subresource{lowest_bit(image.whole.aspectMask), 0, 0}).changes;
  const StepIndex end =
      image.destroyed == CallIndex::kNone ? workspace_.history.steps.size() : index.first_step_from(image.destroyed);

  const Rect strip = rect.inset(0, 2);
  for_each_in_sight(changes, std::mem_fn(&Band::Change::step), axis, rect, kSpans, [&](const Band::Change& change) {
    const StepIndex until = &change == &changes.back() ? end : (&change)[1].step;
    if (until <= change.step) return;
    Rect bar = axis.bar(change.step, until, strip);
    bar = bar.between(std::max(bar.left, rect.left), std::min(bar.right, rect.right));
    draw_layout(bar, change.layout);
    if (!bar.is_hovered()) return;

    const bool is_first = &change == &changes.front();
    tooltip(layout_words(change.layout) + " from " +
            call_words(workspace_.history, is_first ? image.created : workspace_.history.steps[change.step].call));
    if (bar.is_clicked() && !is_first) workspace_.select_step(change.step);
  });

  for_each_in_sight(index.marks_of(image.id), std::mem_fn(&Mark::step), axis, rect, em(0.8F), [&](const Mark& mark) {
    if (mark.step != kNoIndex) draw_mark(workspace_, mark, axis.x_of(mark.step + 0.5, rect), rect);
  });
}

void LayoutsTab::draw_grid(const ObjectRecord& image, Rect rect) {
  const uint32_t mips = image.whole.levelCount;
  const uint32_t layers = image.whole.layerCount;
  const Rect names = rect.cut_left(em(3.2F));
  const Rect heads = rect.cut_top(em(1.2F));
  const float width = rect.width() / layers;
  const float height = std::min(rect.height() / mips, em(1.6F));

  // Layers that are thinner than a pixel share one.
  const auto stride = static_cast<uint32_t>(std::ceil(2 / width));
  const auto named_layers = static_cast<uint32_t>(std::ceil(em(4) / width));
  for (uint32_t layer = 0; layer < layers; layer += named_layers) {
    draw_text(heads.between(rect.left + layer * width, rect.right),
              fmt::format("{}{}", layer == 0 ? "layer " : "", layer), colours::kDim);
  }

  const auto named_mips = static_cast<uint32_t>(std::ceil(em(1) / height));
  for (uint32_t mip = 0; mip < mips; ++mip) {
    const Rect row{rect.left, std::round(rect.top + mip * height), rect.right,
                   std::round(rect.top + (mip + 1) * height) - 1};
    if (mip % named_mips == 0)
      draw_text(row.between(names.left, names.right), fmt::format("mip {}", mip), colours::kDim);

    for (uint32_t layer = 0; layer < layers; layer += stride) {
      const Rect cell =
          row.between(std::round(row.left + layer * width),
                      std::round(row.left + std::min(layer + stride, layers) * width) - (width > 4 ? 1 : 0));
      const VkImageLayout layout = states_[size_t{mip} * layers + layer].layout;
      draw_layout(cell, layout);
      if (mip == chosen_.mip && chosen_.layer - layer < stride && states_.size() > 1)
        outline(cell.inset(-1, -1), colours::kWhite);
      for (const Mark& mark : workspace_.index.marks_at(workspace_.selection().step)) {
        if (mark.region.resource == image.id && holds(mark.region.subresources, chosen_.aspect, mip, layer))
          draw_mark(workspace_, mark, cell.right - std::min(em(0.7F), cell.width() / 2), cell);
      }

      if (cell.is_hovered()) tooltip(fmt::format("mip {}, layer {}: {}", mip, layer, layout_words(layout)));
      if (!cell.is_clicked()) continue;
      chosen_ = {chosen_.aspect, mip, layer};
      ++choices_;
    }
  }
}

// At first, the subresource that the selected finding is about.
void LayoutsTab::choose(const ObjectRecord& image) {
  chosen_ = {lowest_bit(image.whole.aspectMask), 0, 0};
  const analysis::Finding* finding = workspace_.finding();
  if (!finding || !finding->subject || finding->subject->region.resource != image.id) return;

  const VkImageSubresourceRange& range = finding->subject->region.subresources;
  const Subresource named{lowest_bit(range.aspectMask), range.baseMipLevel, range.baseArrayLayer};
  if (holds(image.whole, named.aspect, named.mip, named.layer)) chosen_ = named;
}

void LayoutsTab::describe(const ObjectRecord& image) {
  const History& history = workspace_.history;
  const Links links{workspace_, page_};
  const StepIndex moment = workspace_.moment();
  states_ = history.subresources_at(image, chosen_.aspect, moment);

  page_.heading(short_name(history, image.id)).line().dim(image_words(image));
  if (!std::has_single_bit(image.whole.aspectMask)) {
    page_.line();
    analysis::for_each_bit(image.whole.aspectMask, [&](int bit) {
      const VkImageAspectFlags aspect = 1U << bit;
      if (aspect == chosen_.aspect) {
        page_.add(analysis::aspect_words(aspect), colours::kWhite, Face::kBold);
      } else {
        page_.link(analysis::aspect_words(aspect), [this, aspect] {
          chosen_.aspect = aspect;
          ++choices_;
        });
      }
      page_.add("   ");
    });
  }

  const analysis::SubresourceState& state = states_[size_t{chosen_.mip} * image.whole.layerCount + chosen_.layer];
  page_.line().dim(fmt::format("After call {}, mip {} of layer {} is in ", number(workspace_.selection().call),
                               chosen_.mip, chosen_.layer));
  page_.add(layout_words(state.layout), colours::kWhite).dim(" since ");
  state.since == kNoIndex ? links.call(image.created) : links.call(history.steps[state.since].call, state.since);
  if (state.family != VK_QUEUE_FAMILY_IGNORED) page_.line().dim(fmt::format("Queue family {} owns it", state.family));
  if (!image.is_alive_at(workspace_.time()))
    page_.line().add(image.created > workspace_.time() ? "It is not made yet." : "It is destroyed.", colours::kWarning);
  links.findings(workspace_.index.marks_of(image.id));
}

void LayoutsTab::draw() {
  const ObjectRecord* image = workspace_.resource();
  if (image && (image->type != VK_OBJECT_TYPE_IMAGE || image->whole.levelCount == 0 || image->whole.layerCount == 0))
    image = nullptr;
  if (std::exchange(image_, image) != image && image) choose(*image);

  if (image) {
    if (page_.renew(workspace_.version() + choices_)) describe(*image);
    const Rect whole = Rect::available();
    const float grid = em(1.2F + 1.6F * image->whole.levelCount);
    Rect details =
        reserve(std::min(std::max(page_.height(std::round(whole.width() / 2)), grid), 0.45F * whole.height()));
    page_.draw(details.cut_left(whole.width() / 2));
    draw_grid(*image, details);
  }

  search_box("##images", "Filter images", text_,
             ObjectList::drawings_in(Rect::available()).left - Rect::available().left - em(0.5F));
  ImGui::SameLine(0, em(0.5F));
  draw_text(reserve(ImGui::GetFrameHeight()),
            image ? "Layouts along the timeline, of mip 0 or of the chosen cell"
                  : "Layouts along the timeline. Select an image for its mips and layers.",
            colours::kDim);

  Rect rect = Rect::available();
  draw_legend(rect.cut_bottom(row_height()), kKinds);
  const Rect bands = ObjectList::drawings_in(rect);
  workspace_.steps_in_sight.follow_mouse(bands, workspace_.history.steps.size(), true);

  // Without a name to look for, only those that exist at the selection.
  const bool lists_all = !text_.empty() || (image && !image->is_alive_at(workspace_.time()));
  list_.draw(rect, {VK_OBJECT_TYPE_IMAGE, text_, false, lists_all ? CallIndex::kNone : workspace_.time()}, image,
             [&](const ObjectRecord& each, const Rect& place) { draw_band(each, place); });
  if (workspace_.moment() != kNoIndex)
    draw_cursor(workspace_.steps_in_sight.x_of(workspace_.moment() + 0.5, bands), bands);
}

}  // namespace reprise::viewer
