// The viewer without its window: input goes in, and Dear ImGui's draw data comes out.
#pragma once

#include <imgui.h>

#include <memory>
#include <mutex>

#include "viewer/actions.h"
#include "viewer/options.h"
#include "viewer/panes/dialogs.h"
#include "viewer/settings.h"

namespace reprise::viewer {

class Document;
class Panes;
class Workspace;

struct Input {
  ImVec2 size;  // in pixels
  float seconds = 1.0F / 60;
  float scale = 1;  // the display's
  Action action = Action::kNone;
  std::string dropped;  // a path
};

class App {
 public:
  // What one pane changes, the others show in the next frame, and Dear ImGui's own layout in the one after.
  static constexpr int kFramesToSettle = 3;

  App(Options options, Settings& settings);
  ~App();

  // Waits a moment for the analysis to pause. A frame can be built only after this has returned true.
  bool is_ready();
  void build_frame(const Input& input);

  // Whether later frames will differ with no input.
  bool is_busy() const { return is_busy_ || fonts_.is_stale(); }
  // Null until there is something to show.
  Workspace* workspace() const;
  bool wants_to_quit() const { return wants_to_quit_; }
  const std::string& title() const { return title_; }
  // Why the capture, or what the options name in it, cannot be shown. Fit to print.
  const std::string& problem() const { return problem_; }
  // Empty unless the capture is open and incomplete.
  std::string warning() const;

 private:
  struct Context {
    Context() { ImGui::CreateContext(); }
    ~Context() { ImGui::DestroyContext(); }
  };

  void open(const std::filesystem::path& path);
  void follow_document();
  void select_at_first();
  void perform(Action action);
  void draw_toolbar();
  void draw_progress(const Rect& rect) const;
  void draw_body();

  Context context_;
  Fonts fonts_;
  Options options_;
  Settings& settings_;
  float scale_ = 0;

  std::unique_ptr<Document> document_;
  std::unique_lock<Document> lock_;
  std::unique_ptr<Panes> panes_;
  bool is_selection_ours_ = false;
  std::filesystem::path next_path_;

  OpenDialog open_dialog_;
  bool shows_help_ = false;
  bool is_busy_ = true;
  bool wants_to_quit_ = false;
  std::string title_;
  std::string problem_;
};

}  // namespace reprise::viewer
