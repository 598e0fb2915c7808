#include "tests/viewer/window.h"

#include <algorithm>
#include <regex>
#include <sstream>
#include <thread>

#include "tests/support/displays.h"

namespace reprise::viewer_tests {
namespace {

const std::string kSize = std::to_string(Window::kWidth) + "x" + std::to_string(Window::kHeight);

std::string emptied(const std::string& path) {
  write_file(path, "");
  return path;
}

}  // namespace

std::string text_of(const std::vector<TextRun>& runs, const std::string& pane) {
  std::string text;
  for (const TextRun& run : runs) {
    if (run.pane == pane) text += (text.empty() ? "" : " ") + run.text;
  }
  return text;
}

std::vector<TextRun> read_runs(const std::string& path) {
  std::vector<TextRun> runs;
  for (const std::string& line : split_lines(read_file(path))) {
    std::istringstream fields(line);
    TextRun& run = runs.emplace_back();
    fields >> run.left >> run.top >> run.width >> run.height;
    std::getline(fields.ignore(), run.pane, '\t');
    std::getline(fields, run.text);
  }
  return runs;
}

Capture record_demo(const ScratchFolder& scratch, const Arguments& options) {
  Capture capture(scratch / "demo.rpr");
  const Arguments demo = {REPRISE_DEMO_PROGRAM, "--frames", "3", "--size", "160x90"};
  output_of(capture.record_command(demo + options, {"--stacks", "--driver", "executor"}, own_x_display()));
  return capture;
}

Window::Window(const ScratchFolder& scratch, const Arguments& arguments, const Environment& environment)
    : display_(own_x_display()),
      text_file_(emptied(scratch / "window.txt")),
      process_(
          {reprise(Arguments{"view", "--size", kSize} + arguments),
           display_ + Environment{{"REPRISE_VIEW_TEXT", text_file_}, {"XDG_CONFIG_HOME", scratch.path()}} + environment,
           scratch.path()}) {
  process_.wait_until([&] {
    const std::string toolbar = text_of(runs(), "Reprise");
    return !toolbar.empty() && toolbar.find("Analyzing") == std::string::npos &&
           toolbar.find("Opening") == std::string::npos;
  });
  // With no window manager, the keys go to the window under the pointer.
  point_at(kWidth - 20, 10);
}

bool Window::waits_for(const std::function<bool()>& condition) const {
  // Only a guard against hangs.
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(15));
  }
  return true;
}

testing::AssertionResult Window::shows(const std::string& pane, const std::string& pattern) const {
  const std::regex expression(pattern);
  if (waits_for([&] { return std::regex_search(text_of(runs(), pane), expression); }))
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << pane << " shows: " << text_of(runs(), pane);
}

std::string Window::read(const std::string& pane, const std::string& pattern) const {
  const std::regex expression(pattern);
  std::string text;
  std::smatch match;
  if (!waits_for([&] { return std::regex_search(text = text_of(runs(), pane), match, expression); }))
    throw std::runtime_error(pane + " lacks '" + pattern + "', and shows: " + text);
  return match[1];
}

TextRun Window::find(const std::string& pane, const std::string& pattern) const {
  const std::regex expression(pattern);
  TextRun found;
  const auto is_there = [&] {
    for (const TextRun& run : runs()) {
      std::smatch match;
      if (run.pane != pane || !std::regex_search(run.text, match, expression)) continue;

      // As if all letters were equally wide.
      const size_t group = match.size() - 1;
      found = run;
      found.left += run.width * match.position(group) / run.text.size();
      found.width = run.width * match.length(group) / run.text.size();
      return true;
    }
    return false;
  };
  if (!waits_for(is_there))
    throw std::runtime_error(pane + " lacks '" + pattern + "', and shows: " + text_of(runs(), pane));
  return found;
}

void Window::xdotool(const Arguments& arguments) const {
  output_of({Arguments{"xdotool"} + arguments, display_});
}

void Window::type(const std::string& text) const {
  xdotool({"type", text});
  const auto is_typed = [&] { return std::ranges::count(runs(), text, &TextRun::text) != 0; };
  if (!waits_for(is_typed)) throw std::runtime_error("no box shows '" + text + "'");
  press("Return");
}

void Window::point_at(int x, int y) const {
  xdotool({"mousemove", std::to_string(x), std::to_string(y)});
}

void Window::click(const std::string& pane, const std::string& pattern) const {
  const TextRun run = find(pane, pattern);
  point_at(run.left + run.width / 2, run.top + run.height / 2);
  xdotool({"click", "1"});
}

std::string Window::pixels() const {
  return output_of({{"ffmpeg", "-v", "error", "-f", "x11grab", "-draw_mouse", "0", "-video_size", kSize, "-i",
                     display_.at("DISPLAY").value_or(""), "-frames:v", "1", "-pix_fmt", "rgb24", "-f", "rawvideo", "-"},
                    display_});
}

std::string Window::clipboard() const {
  return output_of({{"xclip", "-out", "-selection", "clipboard"}, display_});
}

Outcome Window::quit() {
  press("ctrl+q");
  return process_.finish();
}

}  // namespace reprise::viewer_tests
