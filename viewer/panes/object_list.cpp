#include "viewer/panes/object_list.h"

#include <fmt/core.h>

#include <utility>

#include "format/text/quantities.h"
#include "viewer/model/search.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

// What its name does not say.
std::string hint_for(const ObjectRecord& object, const ObjectList::Filter& filter) {
  if (!object.name.empty()) return filter.type == VK_OBJECT_TYPE_UNKNOWN ? analysis::name_of(object.type) : "";
  if (object.type == VK_OBJECT_TYPE_IMAGE) return fmt::format("{}×{}", object.extent.width, object.extent.height);
  return object.size != 0 ? format::size_text(object.size) : "";
}

}  // namespace

bool ObjectList::passes(const ObjectRecord& object) const {
  if (filter_.type != VK_OBJECT_TYPE_UNKNOWN && object.type != filter_.type) return false;
  if (filter_.alive_at != CallIndex::kNone && !object.is_alive_at(filter_.alive_at)) return false;
  if (filter_.needs_findings && workspace_.index.marks_of(object.id).empty()) return false;
  return filter_.text.empty() || contains(object.name, filter_.text) ||
         contains(analysis::name_of(object.type) + " " + std::to_string(number(object.id)), filter_.text);
}

void ObjectList::catch_up(const Filter& filter) {
  // Objects get their names and findings after they are made, so the end of the analysis starts the list again.
  if (std::exchange(was_done_, workspace_.document.is_done()) != workspace_.document.is_done() || filter != filter_) {
    filter_ = filter;
    done_ = 0;
    objects_.clear();
    revealed_ = nullptr;
  }

  constexpr size_t kInAFrame = 30'000;
  const PagedDeque<ObjectRecord>& all = workspace_.history.objects;
  for (const size_t end = std::min(done_ + kInAFrame, all.size()); done_ < end; ++done_) {
    if (passes(all[done_])) objects_.push_back(&all[done_]);
  }
  workspace_.is_busy |= done_ < all.size();
}

Rect ObjectList::drawings_in(Rect rect) {
  rect.cut_left(std::clamp(0.27F * rect.width(), em(8), em(18)));
  rect.cut_right(RowList::scrollbar_width());
  return rect;
}

void ObjectList::draw(const Rect& rect, const Filter& filter, const ObjectRecord* selected, const DrawRow& draw_row) {
  catch_up(filter);
  if (done_ == workspace_.history.objects.size() && std::exchange(revealed_, selected) != selected) {
    if (const auto row = std::ranges::find(objects_, selected); row != objects_.end())
      rows_.reveal(row - objects_.begin());
  }
  if (objects_.empty()) draw_text(Rect(rect).cut_top(em(3)), "No object matches.", colours::kDim, Face::kPlain, 0.5F);

  const Rect drawings = drawings_in(rect);
  rows_.draw(rect, objects_.size(), row_height(), [&](uint64_t row, const Rect& place) {
    const ObjectRecord& object = *objects_[row];
    if (row_background(place, &object == selected)) workspace_.select_object(object.id);

    Rect name = place.between(place.left + em(0.2F), drawings.left - em(0.3F));
    if (name.is_hovered()) tooltip(full_name(workspace_.history, object.id));
    name.left = draw_text(name, short_name(workspace_.history, object.id), colours::kText).right + em(0.4F);
    draw_text(name, hint_for(object, filter), colours::kDim);

    const Rect drawing = place.between(drawings.left, drawings.right);
    const Clip clip(drawing);
    draw_row(object, drawing);
  });
}

}  // namespace reprise::viewer
