#include "viewer/app.h"

#include <fmt/core.h>

#include <utility>

#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "viewer/panes.h"

namespace reprise::viewer {
namespace {

// By its name or its number.
ObjectId find_object(const History& history, const std::string& name) {
  const auto found = std::ranges::find_if(history.objects, [&](const ObjectRecord& each) {
    return each.name == name || std::to_string(number(each.id)) == name;
  });
  return found == history.objects.end() ? ObjectId::kNone : found->id;
}

bool button(const char* label, const char* hint, bool is_enabled = true) {
  ImGui::BeginDisabled(!is_enabled);
  const bool is_pressed = ImGui::Button(label);
  ImGui::EndDisabled();
  if (ImGui::IsItemHovered()) tooltip(hint);
  return is_pressed;
}

}  // namespace

App::App(Options options, Settings& settings) : options_(std::move(options)), settings_(settings) {
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  io.LogFilename = nullptr;
  io.BackendFlags |= ImGuiBackendFlags_RendererHasVtxOffset;
  // It would need frames while nothing happens.
  io.ConfigInputTextCursorBlink = false;
  if (!options_.file.empty()) document_ = std::make_unique<Document>(options_.file);
}

App::~App() = default;

Workspace* App::workspace() const {
  return panes_ ? &panes_->workspace() : nullptr;
}

void App::open(const std::filesystem::path& path) {
  panes_.reset();
  document_.reset();
  document_ = std::make_unique<Document>(path);
  options_ = {.file = path, .driver = options_.driver};
  problem_.clear();
  open_dialog_.close();
  is_busy_ = true;
}

std::string App::warning() const {
  const format::Capture* capture = document_ ? document_->capture() : nullptr;
  return capture && !capture->is_complete() ? capture->incomplete_text() : "";
}

bool App::is_ready() {
  if (!next_path_.empty()) open(std::exchange(next_path_, {}));
  if (document_ && !lock_) lock_ = std::unique_lock(*document_, std::chrono::milliseconds(50));
  return !document_ || lock_;
}

// What the options name, or else the worst finding, or else the first work.
void App::select_at_first() {
  Workspace& workspace = panes_->workspace();
  const History& history = workspace.history;
  const std::vector<analysis::Finding>& findings = document_->report().findings;
  const PagedVector<StepIndex>& work = workspace.index.work;

  if (options_.call != 0 && options_.call <= history.calls.size()) {
    workspace.select_call(CallIndex{options_.call});
    const std::span<const Mark> marks = workspace.index.marks_at(workspace.selection().step);
    if (!marks.empty()) workspace.select_mark(marks.front());
    workspace.follow_call(CallIndex{options_.call}, workspace.selection().step);
  } else if (!findings.empty() && findings.front().severity != analysis::Severity::kAdvice) {
    workspace.select_finding(0);
  } else if (!work.empty()) {
    workspace.select_step(work.front());
  }

  const ObjectId object = options_.object.empty() ? ObjectId::kNone : find_object(history, options_.object);
  if (object != ObjectId::kNone) workspace.follow_object(object);
  if (const auto tab = std::ranges::find(kPaneNames, options_.pane); tab != std::end(kPaneNames))
    workspace.show(static_cast<Tab>(tab - std::begin(kPaneNames)));
  workspace.forget_trail();
  if (!document_->is_done()) return;

  if (options_.call > history.calls.size()) {
    problem_ = fmt::format("there is no call {}; give --select one from 1 to {}", options_.call, history.calls.size());
  } else if (!options_.object.empty() && object == ObjectId::kNone) {
    problem_ = fmt::format("no object is called '{}'; give --object a name or a number that Lifetimes lists",
                           format::printable(options_.object));
  }
}

void App::follow_document() {
  if (!document_->problem().empty()) problem_ = document_->problem();
  if (!panes_ && !document_->history().calls.empty()) {
    panes_ = std::make_unique<Panes>(*document_, options_.driver);
    is_selection_ours_ = true;
  }
  if (!panes_) return;

  // It is chosen again as more is known, until the user chooses something.
  is_selection_ours_ &= !panes_->workspace().can_retrace(-1);
  if (is_selection_ours_) select_at_first();
  is_selection_ours_ &= !document_->is_done();
}

void App::perform(Action action) {
  const bool is_covered = shows_help_ || open_dialog_.is_open();
  if (is_covered && (action == Action::kDismiss || (shows_help_ && action == Action::kHelp))) {
    shows_help_ = false;
    return open_dialog_.close();
  }
  if (action == Action::kQuit) wants_to_quit_ = true;
  if (is_covered || (ImGui::GetIO().WantTextInput && !works_while_typing(action))) return;

  constexpr float kZoomStep = 1.1F;
  switch (action) {
    case Action::kOpen: return open_dialog_.open(options_.file);
    case Action::kHelp: shows_help_ = true; break;
    case Action::kLarger: settings_.zoom = std::min(settings_.zoom * kZoomStep, Settings::kMostZoom); break;
    case Action::kSmaller: settings_.zoom = std::max(settings_.zoom / kZoomStep, Settings::kLeastZoom); break;
    default:
      if (panes_) panes_->perform(action);
  }
}

void App::draw_progress(const Rect& rect) const {
  const format::Capture* capture = document_->capture();
  const float share = capture ? document_->history().calls.size() / std::max<float>(capture->calls(), 1) : 0;
  fill(rect, colours::kRaised, em(0.2F));
  fill(Rect(rect).cut_left(share * rect.width()), colours::kSelection, em(0.2F));
  draw_text(rect, capture ? fmt::format("Analyzing {:.0f}%", 100 * share) : "Opening", colours::kText, Face::kPlain,
            0.5F);
}

void App::draw_toolbar() {
  if (button("Open", "Open a capture (Ctrl+O)")) perform(Action::kOpen);
  ImGui::SameLine();
  if (button("←", "Back (Alt+Left)", panes_ && panes_->workspace().can_retrace(-1))) perform(Action::kBack);
  ImGui::SameLine(0, 1);
  if (button("→", "Forward (Alt+Right)", panes_ && panes_->workspace().can_retrace(1))) perform(Action::kForward);
  ImGui::SameLine();
  if (button("Help", "The keys (F1)")) perform(Action::kHelp);
  ImGui::SameLine(0, em(1));

  Rect rect = reserve(ImGui::GetFrameHeight());
  if (!document_) return;
  if (!document_->is_done()) draw_progress(rect.cut_right(em(14)));

  const auto add = [&](const std::string& text, Colour colour, Face face = Face::kPlain) {
    if (rect.is_hovered() && width_of(text, face) > rect.width()) tooltip(text);
    rect.left = draw_text(rect, text, colour, face).right + em(1);
  };
  add(shown(document_->path().filename().string()), colours::kText, Face::kBold);
  const format::Capture* capture = document_->capture();
  if (!capture) return;

  add(capture->frames_text() + ", " + format::count_of(capture->calls(), "call"), colours::kDim);
  if (!problem_.empty()) add("▲ " + shown(problem_), colours::kWarning);
  if (!capture->is_complete()) add("▲ The capture is incomplete: this is all that was written.", colours::kWarning);
  if (document_->history().is_truncated)
    add(fmt::format("▲ Only the first {} executed commands are shown.", document_->history().steps.size()),
        colours::kWarning);
}

void App::draw_body() {
  if (panes_) return panes_->draw(Rect::available(), settings_);

  const Pane window("Notice", Rect::available(), false);
  constexpr std::string_view kInvitation = "Open a capture with Ctrl+O, or drop one on this window.";
  if (!document_) return draw_notice(kInvitation);
  if (!document_->is_done()) return draw_notice("Opening…");
  draw_notice(fmt::format("{}\n\n{}", problem_.empty() ? "This capture has no calls." : shown(problem_), kInvitation),
              colours::kText);
}

void App::build_frame(const Input& input) {
  if (const float scale = std::max(input.scale, 0.5F) * settings_.zoom; std::exchange(scale_, scale) != scale)
    apply_theme(scale);
  fonts_.update(scale_);
  ImGuiIO& io = ImGui::GetIO();
  io.DisplaySize = input.size;
  io.DeltaTime = input.seconds;
  ImGui::NewFrame();

  if (document_) follow_document();
  perform(input.action);
  // The two buttons on a mouse's side.
  if (ImGui::IsMouseClicked(3)) perform(Action::kBack);
  if (ImGui::IsMouseClicked(4)) perform(Action::kForward);

  ImGui::SetNextWindowPos({0, 0});
  ImGui::SetNextWindowSize(input.size);
  ImGui::Begin("Reprise", nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove | ImGuiWindowFlags_NoScrollWithMouse);
  draw_toolbar();
  draw_body();
  draw_help(shows_help_);
  const std::optional<std::filesystem::path> chosen = open_dialog_.draw();
  ImGui::End();
  ImGui::Render();

  is_busy_ = (document_ && !document_->is_done()) || (panes_ && panes_->workspace().is_busy);
  title_ = document_ ? format::printable(document_->path().filename().string()) + " - Reprise" : "Reprise";
  lock_ = {};
  // The draw data still points to the panes' pictures, so another capture waits for the next frame.
  next_path_ = chosen.value_or(input.dropped);
}

}  // namespace reprise::viewer
