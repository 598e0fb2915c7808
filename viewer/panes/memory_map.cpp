#include "viewer/panes/memory_map.h"

#include <fmt/core.h>

#include <utility>

#include "format/text/quantities.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

const ObjectRecord* memory_of(const ObjectRecord& object, const History& history) {
  return object.type == VK_OBJECT_TYPE_DEVICE_MEMORY ? &object : history.object(object.memory);
}

}  // namespace

bool MemoryMap::shows(const ObjectRecord& object, const History& history) {
  return memory_of(object, history) != nullptr;
}

void MemoryMap::arrange(const ObjectRecord& object, const ObjectRecord& memory) {
  // The nearest time at which the object exists.
  time_ = std::max(workspace_.time(), object.created);
  if (object.destroyed != CallIndex::kNone) time_ = std::min(time_, CallIndex{number(object.destroyed) - 1});
  if (std::exchange(memory_, memory.id) != memory.id) axis_ = {0, std::max<double>(memory.size, 1)};

  blocks_.clear();
  for (const ObjectRecord& each : workspace_.history.objects) {
    if (each.memory == memory.id && each.is_alive_at(time_)) blocks_.push_back({&each, 0});
  }
  std::ranges::stable_sort(blocks_, {}, [](const Block& block) { return block.resource->place.begin; });

  shared_.clear();
  std::vector<uint64_t> row_ends;
  uint64_t reach = 0;
  for (Block& block : blocks_) {
    const state::Range place = block.resource->place;
    if (place.begin < reach) shared_.push_back({place.begin, std::min(place.end, reach)});
    reach = std::max(reach, place.end);

    block.row = std::ranges::find_if(row_ends, [&](uint64_t end) { return end <= place.begin; }) - row_ends.begin();
    row_ends.resize(std::max(row_ends.size(), block.row + 1));
    row_ends[block.row] = place.end;
  }
  rows_ = row_ends.size();
}

void MemoryMap::draw(const ObjectRecord& object, Rect rect) {
  const History& history = workspace_.history;
  const ObjectRecord& memory = *memory_of(object, history);
  if (std::exchange(version_, workspace_.version()) != workspace_.version()) arrange(object, memory);

  draw_text(
      rect.cut_top(em(1.3F)),
      fmt::format("{} at call {}, {}", short_name(history, memory.id), number(time_), format::size_text(memory.size)),
      colours::kDim);
  const float height = std::min((rect.height() - em(2)) / std::max<size_t>(rows_, 1), em(1.8F));
  const Rect map = rect.cut_top(height * std::max<size_t>(rows_, 1) + em(0.6F));
  const LegendEntry legend[] = {
      {colours::kSky, "image"}, {colours::kGreen, "buffer"}, {colours::kOrange, "aliased", "▨"}};
  draw_legend(rect.cut_top(em(1.4F)), std::span(legend).first(shared_.empty() ? 2 : 3));

  axis_.follow_mouse(map, memory.size, false);
  const Clip clip(map);
  fill(map, colours::kWindow);
  for (const state::Range& range : shared_) {
    const Rect span = axis_.bar(range.begin, range.end, map);
    hatch(span.between(std::max(span.left, map.left), std::min(span.right, map.right)), colours::kOrange);
  }

  for (const Block& block : blocks_) {
    const ObjectRecord& each = *block.resource;
    const float top = std::round(map.top + em(0.3F) + block.row * height);
    Rect bar =
        axis_.bar(each.place.begin, each.place.end, {map.left, top, map.right, top + std::max(height - 3, 1.0F)});
    bar = bar.between(std::max(bar.left, map.left), std::min(bar.right - (bar.width() > 2 ? 1 : 0), map.right));
    if (bar.width() <= 0) continue;

    fill(bar, each.type == VK_OBJECT_TYPE_IMAGE ? colours::kSky : colours::kGreen);
    if (&each == &object) outline(bar.inset(-1, -1), colours::kWhite);
    if (bar.width() > em(2) && bar.height() > em(0.9F))
      draw_text(bar.inset(em(0.2F), 0), short_name(history, each.id), colours::kWindow);
    if (bar.is_hovered())
      tooltip(fmt::format("{}\n{}", full_name(history, each.id), analysis::part_words({each.id, each.place})));
    if (bar.is_clicked()) workspace_.select_object(each.id);
  }
}

}  // namespace reprise::viewer
