// reprise-view-frames FILE: uses the viewer at 1920x1080 with no window, and prints as JSON the seconds of CPU that its
// slowest frame and its slowest change of selection took to build. Contents are left out: a replay answers those.
#include <fmt/core.h>

#include <ctime>
#include <random>

#include "viewer/app.h"
#include "viewer/workspace.h"

namespace reprise::bench {
namespace {

using namespace viewer;

const ImVec2 kInTimeline(1200, 200);
const ImVec2 kInCommands(200, 400);

double thread_seconds() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + 1e-9 * now.tv_nsec;
}

class User {
 public:
  explicit User(const char* file) : app_({.file = file}, settings_) {
    // The first frame makes the fonts.
    build();
    while (app_.is_busy()) {
      std::this_thread::sleep_for(std::chrono::milliseconds(16));
      slowest_frame = std::max(slowest_frame, build());
    }
    if (!app_.workspace()) throw std::runtime_error("nothing is shown: " + app_.problem());
  }

  // Counts all the frames until the panes have answered.
  void select(Action action, const std::function<void(Workspace&)>& change = {}) {
    const double start = thread_seconds();
    if (change) change(*app_.workspace());
    build(action);
    while (app_.is_busy()) build();
    build();
    slowest_selection = std::max(slowest_selection, thread_seconds() - start);
  }

  void turn_wheel(ImVec2 place, float turn, int frames) {
    ImGui::GetIO().MousePos = place;
    for (int frame = 0; frame < frames; ++frame) {
      ImGui::GetIO().MouseWheel = turn;
      slowest_frame = std::max(slowest_frame, build());
    }
  }

  double slowest_frame = 0;
  double slowest_selection = 0;

 private:
  double build(Action action = Action::kNone) {
    while (!app_.is_ready()) continue;
    const double start = thread_seconds();
    app_.build_frame({.size = {1920, 1080}, .action = action});
    return thread_seconds() - start;
  }

  Settings settings_;
  App app_;
};

void measure(const char* file) {
  User user(file);
  std::minstd_rand dice;
  const auto jump = [&](Workspace& workspace) {
    workspace.select_call(CallIndex{1 + dice() % workspace.history.calls.size()});
  };

  for (const Action tab : {Action::kFindingTab, Action::kBarriersTab, Action::kLayoutsTab, Action::kLifetimesTab}) {
    user.select(tab);
    for (const Action zoom : {Action::kFitFrame, Action::kFitAll}) {
      for (int round = 0; round < 10; ++round) {
        user.select(zoom, jump);
        for (const Action action : {Action::kNextWork, Action::kNextBarrier, Action::kNextFrame, Action::kCallOrder})
          user.select(action);
      }
      user.turn_wheel(kInCommands, -3, 50);
      user.turn_wheel(kInTimeline, 1, 50);
      user.turn_wheel(kInTimeline, -1, 60);
    }
  }
  fmt::print("{{\"frame\": {}, \"selection\": {}}}\n", user.slowest_frame, user.slowest_selection);
}

}  // namespace
}  // namespace reprise::bench

int main(int count, char** arguments) {
  try {
    if (count != 2) throw std::runtime_error("usage: reprise-view-frames FILE");
    reprise::bench::measure(arguments[1]);
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
  }
}
