#include "viewer/panes/contents.h"

#include <utility>

#include "format/error.h"
#include "format/text/quantities.h"
#include "replayer/experiments/moments.h"
#include "viewer/panes/words.h"

namespace reprise::viewer {
namespace {

using analysis::Region;

// Of a buffer, at one time.
constexpr uint64_t kBytesFetched = 4 << 20;

constexpr const char* kSideNames[] = {"Before", "After", "Both"};

// Steps through the values below `count`. Returns whether it has changed.
bool stepper(const char* name, uint32_t& value, uint32_t count) {
  if (count <= 1) return false;

  const uint32_t before = value;
  same_line_if_room(em(8.5F));
  ImGui::PushID(name);
  if (ImGui::Button("◂") && value != 0) --value;
  ImGui::SameLine(0, 1);
  ImGui::SetNextItemWidth(em(4.8F));
  const uint32_t limits[] = {0, count - 1};
  ImGui::SliderScalar("", ImGuiDataType_U32, &value, &limits[0], &limits[1], fmt::format("{} %u", name).c_str(),
                      ImGuiSliderFlags_AlwaysClamp);
  ImGui::SameLine(0, 1);
  if (ImGui::Button("▸") && value + 1 != count) ++value;
  ImGui::PopID();
  return value != before;
}

}  // namespace

// What the selected command draws to, writes and reads, in that order. Failing those, what the work before it did.
std::vector<Region> ContentsTab::candidates() const {
  const History& history = workspace_.history;
  std::vector<Region> regions;
  const auto add = [&](const Region& region) {
    if (history.object(region.resource) && std::ranges::count(regions, region.resource, &Region::resource) == 0)
      regions.push_back(region);
  };
  const auto add_step = [&](StepIndex step) {
    std::vector<analysis::BoundAt::Attachment> attachments = history.bound_at(step).attachments;
    std::ranges::stable_sort(attachments, {}, [](const auto& each) { return each.region.subresources.aspectMask; });
    for (const auto& attachment : attachments) add(attachment.region);
    for (const bool writes : {true, false}) {
      for (const analysis::Touched& touch : history.touches_of(step)) {
        if (analysis::is_write(touch.use) == writes) add(touch.region);
      }
    }
  };

  const StepIndex moment = workspace_.moment();
  if (moment == kNoIndex) return regions;
  add_step(moment);
  const PagedVector<StepIndex>& work = workspace_.index.work;
  if (const auto next = std::ranges::upper_bound(work, moment); regions.empty() && next != work.begin())
    add_step(next[-1]);
  return regions;
}

void ContentsTab::set_subject(const Region& region) {
  const ObjectRecord* object = workspace_.history.object(region.resource);
  const VkImageSubresourceRange range = region.is_image() || !object ? region.subresources : object->whole;
  const replayer::Subject before = subject_;
  subject_ = {.object = region.resource,
              .aspect = static_cast<VkImageAspectFlagBits>(range.aspectMask & -range.aspectMask),
              .mip = range.baseMipLevel,
              .layer = range.baseArrayLayer,
              .offset = region.bytes.begin / 16 * 16,
              .size = kBytesFetched};
  if (subject_.object == before.object && subject_.aspect == before.aspect) return;

  display_.reset();
  lens_ = {};
  for (Side& side : sides_) side.answer = nullptr;
}

// What the user has chosen of an object holds until the selection leads to another.
void ContentsTab::follow_selection() {
  const std::vector<Region> regions = candidates();
  Region wanted = regions.empty() ? Region() : regions.front();
  if (const ObjectRecord* resource = workspace_.resource()) {
    const auto touched = std::ranges::find(regions, resource->id, &Region::resource);
    wanted = resource->id == followed_.resource ? followed_
             : touched != regions.end()         ? *touched
                                                : Region{resource->id};
  }
  if (std::exchange(followed_, wanted) != wanted) set_subject(wanted);
  aim();
}

void ContentsTab::aim() {
  const Selection& selection = workspace_.selection();
  message_.clear();
  for (const int side : {kBefore, kAfter}) {
    replayer::ContentsRequest& request = sides_[side].request;
    request = {.capture = workspace_.document.path(), .driver = driver_, .subject = subject_};
    if (selection.step != kNoIndex) {
      aim_at_step(request, workspace_.history, selection.step, side == kAfter);
    } else {
      aim_at_call(request, workspace_.history, selection.call, side == kAfter);
    }
  }
}

void ContentsTab::fetch() {
  std::vector<replayer::ContentsRequest> wanted;
  for (const int side : {kAfter, kBefore}) {
    if (is_shown(side)) wanted.push_back(sides_[side].request);
  }
  fetcher_.want(wanted);
  workspace_.is_busy |= fetcher_.is_busy();

  for (Side& side : sides_) {
    const Fetcher::Answer answer = fetcher_.answer_to(side.request);
    side.is_stale = !answer;
    if (answer || (side.answer && !*side.answer)) side.answer = answer;
  }
}

const replayer::Contents* ContentsTab::latest() const {
  for (const int side : {kAfter, kBefore}) {
    if (is_shown(side) && sides_[side].answer && *sides_[side].answer) return sides_[side].answer.get();
  }
  return nullptr;
}

void ContentsTab::draw_subject_controls(const ObjectRecord& object) {
  const History& history = workspace_.history;
  const std::vector<Region> regions =
      ImGui::IsPopupOpen("", ImGuiPopupFlags_AnyPopup) ? candidates() : std::vector<Region>();
  const auto name = [&](size_t i) {
    return i == 0 ? "Whatever is drawn to" : full_name(history, regions[i - 1].resource);
  };
  if (const auto picked = pick("##subject", short_name(history, object.id), regions.size() + 1, name, em(11)))
    workspace_.select_object(*picked == 0 ? ObjectId::kNone : regions[*picked - 1].resource);
  ImGui::SameLine();
  choice(kSideNames, shown_);

  bool has_changed = false;
  if (object.type == VK_OBJECT_TYPE_BUFFER) {
    same_line_if_room(em(11));
    ImGui::TextDisabled("From byte");
    ImGui::SameLine();
    ImGui::SetNextItemWidth(em(6));
    has_changed = ImGui::InputScalar("##offset", ImGuiDataType_U64, &subject_.offset, nullptr, nullptr, nullptr,
                                     ImGuiInputTextFlags_EnterReturnsTrue);
    subject_.offset = std::min(subject_.offset, std::max<uint64_t>(object.size, 1) - 1);
    same_line_if_room(em(16));
    buffer_view_.draw_controls();
  } else {
    const bool is_volume = object.extent.depth > 1;
    has_changed |= stepper("mip", subject_.mip, object.whole.levelCount);
    const uint32_t layers = is_volume ? std::max(object.extent.depth >> subject_.mip, 1U) : object.whole.layerCount;
    subject_.layer = std::min(subject_.layer, layers - 1);
    has_changed |= stepper(is_volume ? "slice" : "layer", subject_.layer, layers);

    analysis::for_each_bit(std::has_single_bit(object.whole.aspectMask) ? 0 : object.whole.aspectMask, [&](int bit) {
      const auto aspect = static_cast<VkImageAspectFlagBits>(1U << bit);
      same_line_if_room(em(4.5F));
      if (!toggle(analysis::aspect_words(aspect), aspect == subject_.aspect)) return;
      set_subject({object.id, {}, {aspect, subject_.mip, 1, subject_.layer, 1}});
      has_changed = true;
    });
  }
  if (has_changed) aim();
}

void ContentsTab::draw_display_controls() {
  const replayer::Contents* contents = latest();
  if (contents && (!display_ || (display_ == usual_display_ && contents != usual_for_))) {
    display_ = usual_display_ = default_display(*contents);
    usual_for_ = contents;
  }

  replayer::Display unknown;
  replayer::Display& display = display_ ? *display_ : unknown;
  ImGui::BeginDisabled(!contents);
  const std::string letters = contents ? replayer::channels_of(contents->format) : "RGBA";
  for (size_t i = 0; i < letters.size(); ++i) {
    if (i != 0) ImGui::SameLine(0, 1);
    if (toggle(letters.substr(i, 1).c_str(), display.channels[i])) display.channels[i] = !display.channels[i];
  }

  same_line_if_room(em(15));
  ImGui::TextDisabled("Range");
  for (double* end : {&display.black, &display.white}) {
    ImGui::SameLine(0, end == &display.black ? -1 : 1);
    ImGui::SetNextItemWidth(em(4.2F));
    ImGui::InputDouble(end == &display.black ? "##black" : "##white", end, 0, 0, "%.4g",
                       ImGuiInputTextFlags_EnterReturnsTrue);
  }
  ImGui::SameLine(0, 1);
  if (ImGui::Button("Auto") && contents) display = fit_range(*contents, display);
  same_line_if_room(em(3.5F));
  if (toggle("sRGB", display.encodes_srgb)) display.encodes_srgb = !display.encodes_srgb;

  same_line_if_room(em(5));
  if (toggle("Fit", lens_.zoom == 0)) lens_ = {};
  ImGui::SameLine(0, 1);
  if (toggle("1:1", lens_.zoom == 1)) lens_.zoom = 1;
  same_line_if_room(em(6));
  if (ImGui::Button("Save PNG")) save();
  ImGui::EndDisabled();
}

// To the current folder, under names that no file has.
void ContentsTab::save() {
  message_ = "Saved";
  try {
    for (const int index : {kBefore, kAfter}) {
      const Side& side = sides_[index];
      if (!is_shown(index) || side.is_stale || !*side.answer) continue;

      const std::string stem = fmt::format("image-{}-{}-call-{}", number(subject_.object),
                                           index == kAfter ? "after" : "before", number(workspace_.selection().call));
      std::string name = stem + ".png";
      for (int copy = 2; std::filesystem::exists(name); ++copy) name = fmt::format("{}-{}.png", stem, copy);
      save_png(*side.answer, display_.value_or(replayer::Display()), name);
      message_ += " " + name;
    }
    message_ = message_ == "Saved" ? "The replay is not over yet."
                                   : message_ + " in " + shown(std::filesystem::current_path().string());
  } catch (const std::exception& error) {
    message_ = shown(error.what());
  }
}

void ContentsTab::draw_sides(Rect rect, const ObjectRecord& object) {
  const float width = shown_ == kBoth ? (rect.width() - em(0.5F)) / 2 : rect.width();
  const Rect below{rect.left, rect.top + em(1.3F), rect.right, rect.bottom};
  const replayer::Contents* bytes[2] = {};
  pointed_.reset();

  for (const int index : {kBefore, kAfter}) {
    if (!is_shown(index)) continue;
    Side& side = sides_[index];
    Rect place = rect.cut_left(width);
    rect.cut_left(em(0.5F));
    const Rect title = place.cut_top(em(1.3F));
    draw_text(title, fmt::format("{} call {}", kSideNames[index], number(workspace_.selection().call)), colours::kDim);
    if (side.is_stale) draw_text(title, "replaying…", colours::kWarning, Face::kPlain, 1);
    if (!side.answer) continue;

    if (!*side.answer) {
      const std::string text = shown(side.answer->failure);
      ImGui::GetWindowDrawList()->AddText(nullptr, 0, {place.left, place.top + em(1)}, colours::kWarning, text.c_str(),
                                          nullptr, place.width());
    } else if (object.type == VK_OBJECT_TYPE_BUFFER) {
      bytes[index] = side.is_stale ? nullptr : side.answer.get();
    } else if (display_) {
      lens_.follow_mouse(place, side.answer->extent);
      const auto texel = side.view.draw(place.inset(1, 1), side.answer, *display_, lens_, side.is_stale);
      if (texel) pointed_ = texel;
    }
  }

  if (!bytes[kBefore] && !bytes[kAfter]) return;
  const bool has_all = shown_ != kBoth || (bytes[kBefore] && bytes[kAfter]);
  const Rect half = bytes[kAfter] ? below.between(below.right - width, below.right) : Rect(below).cut_left(width);
  buffer_view_.draw(has_all ? below : half, bytes[kBefore], bytes[kAfter], subject_.offset);
}

void ContentsTab::draw_status(const Rect& rect) {
  const replayer::Contents* contents = latest();
  const auto has_bytes = [&](int side) { return is_shown(side) && !sides_[side].is_stale && *sides_[side].answer; };
  std::string text = message_;

  if (pointed_) {
    text = fmt::format("{}, {}", pointed_->x, pointed_->y);
    for (const int side : {kBefore, kAfter}) {
      if (!has_bytes(side)) continue;
      text += (side == kAfter && has_bytes(kBefore) ? "  →  " : ":  ") +
              texel_at(*sides_[side].answer, pointed_->x, pointed_->y).text;
    }
  } else if (fetcher_.is_busy()) {
    fill(rect.inset(0, rect.height() / 2 - 2), colours::kWindow);
    fill(Rect(rect.inset(0, rect.height() / 2 - 2)).cut_left(fetcher_.progress() * rect.width()), colours::kBlue);
    return;
  } else if (text.empty() && contents) {
    const ObjectRecord& object = *workspace_.history.object(subject_.object);
    if (has_bytes(kBefore) && has_bytes(kAfter))
      text = sides_[kBefore].answer->bytes == sides_[kAfter].answer->bytes ? "No change. " : "It changes. ";
    text += object.type == VK_OBJECT_TYPE_IMAGE ? image_words(object) : format::size_text(object.size);
    text += ", on " + shown(contents->device);
    if (!contents->fallback.empty()) text += ", since " + shown(contents->fallback);
    for (const std::string& note : contents->notes) text += "; " + shown(note);
  } else if (text.empty()) {
    ImGui::SetCursorScreenPos(rect.min());
    if (ImGui::SmallButton("Try again")) fetcher_.forget_failures();
  }

  draw_text(rect, text, pointed_ ? colours::kText : colours::kDim);
  if (rect.is_hovered() && width_of(text) > rect.width()) tooltip(text);
}

void ContentsTab::draw() {
  if (std::exchange(version_, workspace_.version()) != workspace_.version()) follow_selection();
  const ObjectRecord* object = workspace_.history.object(subject_.object);
  if (!object) {
    rest();
    return draw_notice("Select a command that draws or copies, or any image or buffer, to see what it holds.");
  }

  draw_subject_controls(*object);
  fetch();
  if (object->type == VK_OBJECT_TYPE_IMAGE) draw_display_controls();

  Rect rect = Rect::available();
  const Rect status = rect.cut_bottom(row_height());
  draw_sides(rect, *object);
  draw_status(status);
}

}  // namespace reprise::viewer
