#include "viewer/panes/lifetimes.h"

#include <fmt/core.h>

#include <utility>

#include "format/text/quantities.h"

namespace reprise::viewer {
namespace {

constexpr float kFactColumn = 5.5F;

constexpr LegendEntry kLifeLegend[] = {
    {colours::kIdle, "alive"},
    {colours::kText, "submitted", "│"},
    {colours::kOrange, "device may use it", "▬"},
    {colours::kError, "error", "✖"},
    {colours::kWarning, "leak or warning", "▲"},
};

// Those that a program has many of come first.
constexpr VkObjectType kTypes[] = {
    VK_OBJECT_TYPE_UNKNOWN,        VK_OBJECT_TYPE_IMAGE,          VK_OBJECT_TYPE_BUFFER,
    VK_OBJECT_TYPE_DEVICE_MEMORY,  VK_OBJECT_TYPE_IMAGE_VIEW,     VK_OBJECT_TYPE_BUFFER_VIEW,
    VK_OBJECT_TYPE_COMMAND_BUFFER, VK_OBJECT_TYPE_DESCRIPTOR_SET, VK_OBJECT_TYPE_PIPELINE,
    VK_OBJECT_TYPE_SAMPLER,        VK_OBJECT_TYPE_FRAMEBUFFER,    VK_OBJECT_TYPE_RENDER_PASS,
    VK_OBJECT_TYPE_SEMAPHORE,      VK_OBJECT_TYPE_FENCE,          VK_OBJECT_TYPE_EVENT,
    VK_OBJECT_TYPE_QUERY_POOL,     VK_OBJECT_TYPE_SHADER_MODULE,  VK_OBJECT_TYPE_SWAPCHAIN_KHR,
};

std::string type_words(VkObjectType type) {
  return type == VK_OBJECT_TYPE_UNKNOWN ? "any type" : analysis::name_of(type);
}

}  // namespace

void LifetimesTab::describe(const ObjectRecord& object) {
  const History& history = workspace_.history;
  const Links links{workspace_, page_};
  const auto add_call = [&](const char* key, CallIndex call) {
    page_.entry(key, kFactColumn);
    links.call(call).page.add(fmt::format(" {}", command_name(history, call)));
  };

  const std::string name = short_name(history, object.id);
  page_.heading(name);
  if (!object.name.empty()) page_.dim(fmt::format("  {} {}", analysis::name_of(object.type), number(object.id)));
  if (object.type == VK_OBJECT_TYPE_IMAGE) page_.dim(", " + image_words(object));
  if (object.size != 0) page_.dim(", " + format::size_text(object.size));
  links.findings(workspace_.index.marks_of(object.id));

  add_call("made", object.created);
  if (object.destroyed != CallIndex::kNone) {
    add_call("destroyed", object.destroyed);
  } else {
    page_.entry("destroyed", kFactColumn).add(workspace_.document.is_done() ? "not in this capture" : "not so far");
  }

  if (!object.uses.empty()) {
    const StepIndex last = object.uses.back();
    page_.entry("used", kFactColumn)
        .add(fmt::format("by {}, last at ", format::count_of(object.uses.size(), "submit")));
    links.call(history.steps[last].call, last);
    if (const analysis::BatchRecord* batch = history.batch_of(last)) {
      page_.entry("free", kFactColumn);
      if (batch->known_over == CallIndex::kNone) {
        page_.add("the host never learns that this is over");
      } else {
        Links{workspace_, page_.add("from ")}
            .call(batch->known_over)
            .page.dim(", when the host learns that this is over");
      }
    }
  }

  if (object.viewed != ObjectId::kNone) Links{workspace_, page_.entry("shows", kFactColumn)}.object(object.viewed);
  if (object.memory != ObjectId::kNone)
    Links{workspace_, page_.entry("bound to", kFactColumn)}.region({object.memory, object.place});
  if (history.object(object.parent)) Links{workspace_, page_.entry("belongs to", kFactColumn)}.object(object.parent);
  if (name.ends_with("…")) page_.entry("full name", kFactColumn).add(shown(object.name));
}

void LifetimesTab::draw_details(const ObjectRecord& object) {
  if (page_.renew(workspace_.version())) describe(object);

  const Rect whole = Rect::available();
  const bool has_map = MemoryMap::shows(object, workspace_.history);
  const float width = std::round((has_map ? 0.56F : 1) * whole.width());
  Rect details = reserve(std::min(std::max(page_.height(width), has_map ? em(8) : 0), 0.5F * whole.height()));
  page_.draw(details.cut_left(width));
  if (has_map) map_.draw(object, details);
}

void LifetimesTab::draw_controls() {
  search_box("##objects", "Filter by name", filter_.text, em(10));
  ImGui::SameLine();
  const auto name = [](size_t i) { return type_words(kTypes[i]); };
  if (const auto picked = pick("##type", type_words(filter_.type), std::size(kTypes), name, em(10)))
    filter_.type = kTypes[*picked];

  same_line_if_room(em(7));
  if (toggle("Alive here", lists_only_alive_)) lists_only_alive_ = !lists_only_alive_;
  same_line_if_room(em(8));
  if (toggle("With findings", filter_.needs_findings)) filter_.needs_findings = !filter_.needs_findings;
  filter_.alive_at = lists_only_alive_ ? workspace_.time() : CallIndex::kNone;
}

void LifetimesTab::draw_ruler(const Rect& rect) const {
  const Clip clip(rect);
  const uint64_t stride = round_stride(axis_.span() * em(7) / rect.width());
  for (auto call = static_cast<uint64_t>(std::max(axis_.begin, 0.0)) / stride * stride; call < axis_.end;
       call += stride) {
    const float x = axis_.x_of(call, rect);
    fill(rect.between(x, x + 1), colours::kRule);
    draw_text(rect.between(x + em(0.3F), rect.right), fmt::format("{}{}", call == 0 ? "call " : "", call),
              colours::kDim);
  }
}

void LifetimesTab::draw_bar(const ObjectRecord& object, const Rect& rect) {
  const History& history = workspace_.history;
  const double end_of_capture = history.calls.size() + 1;
  const auto until = [&](CallIndex call) { return call == CallIndex::kNone ? end_of_capture : number(call) + 1; };
  const auto submitted_at = [&](StepIndex step) { return static_cast<double>(number(history.time_of(step))); };

  const Rect life = axis_.bar(number(object.created), until(object.destroyed), rect.inset(0, 3));
  fill(life, colours::kIdle);
  if (life.is_hovered()) {
    tooltip("Made at " + call_words(history, object.created) +
            (object.destroyed == CallIndex::kNone ? "" : "\nDestroyed at " + call_words(history, object.destroyed)));
  }

  const Rect lower{rect.left, life.bottom - em(0.3F), rect.right, life.bottom};
  for_each_in_sight(object.uses, submitted_at, axis_, rect, kSpans, [&](StepIndex step) {
    if (const analysis::BatchRecord* batch = history.batch_of(step))
      fill(axis_.bar(submitted_at(step), until(batch->known_over), lower), colours::kOrange);
  });
  for_each_in_sight(object.uses, submitted_at, axis_, rect, 3, [&](StepIndex step) {
    const float x = axis_.x_of(submitted_at(step), rect);
    fill(life.between(x, x + 1), colours::kText);

    const Rect target = life.between(x - 2, x + 3);
    if (target.is_hovered()) tooltip("Used by " + call_words(history, history.steps[step].call));
    if (target.is_clicked()) workspace_.select_step(step);
  });

  // A finding that is not at a step, such as a destruction, is at its own call.
  const auto place_of = [&](const Mark& mark) {
    if (mark.step != kNoIndex) return submitted_at(mark.step);
    return static_cast<double>(number(workspace_.document.report().findings[mark.finding].second.command.call));
  };
  const std::span<const Mark> marks = workspace_.index.marks_of(object.id);
  const auto of_calls = std::ranges::lower_bound(marks, kNoIndex, {}, &Mark::step);
  for_each_in_sight(std::span(marks.begin(), of_calls), place_of, axis_, rect, em(0.8F),
                    [&](const Mark& mark) { draw_mark(workspace_, mark, axis_.x_of(place_of(mark), rect), rect); });
  if (of_calls != marks.end()) {
    const bool is_destroyed = object.destroyed != CallIndex::kNone;
    draw_mark(workspace_, *of_calls, is_destroyed ? life.right : axis_.x_of(place_of(*of_calls), rect), rect);
  }
}

void LifetimesTab::draw() {
  if (const ObjectRecord* object = workspace_.object()) draw_details(*object);
  draw_controls();

  Rect rect = Rect::available();
  draw_legend(rect.cut_bottom(row_height()), kLifeLegend);
  const size_t calls = workspace_.history.calls.size();
  Axis whole;
  whole.fit(0, fitted_to_);
  if (fitted_to_ == 0 || whole.span() == axis_.span()) axis_.fit(0, fitted_to_ = calls);

  const Rect bars = ObjectList::drawings_in(rect);
  axis_.follow_mouse(bars, calls, true);
  Rect ruler = rect.cut_top(em(1.2F));
  draw_text(ruler.cut_left(bars.left - ruler.left), "Ctrl+wheel zooms", colours::kFaint);
  draw_ruler(ruler.between(bars.left, bars.right));

  list_.draw(rect, filter_, workspace_.object(),
             [&](const ObjectRecord& each, const Rect& place) { draw_bar(each, place); });
  draw_cursor(axis_.x_of(number(workspace_.time()), bars), bars);
}

}  // namespace reprise::viewer
