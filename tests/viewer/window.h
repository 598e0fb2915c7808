// The real viewer on an X server of its own, driven by xdotool and read through REPRISE_VIEW_TEXT.
#pragma once

#include <gtest/gtest.h>

#include "tests/support/capture.h"
#include "tests/support/files.h"

namespace reprise::viewer_tests {

using namespace support;

// Some text on one line of the window.
struct TextRun {
  int left;
  int top;
  int width;
  int height;
  std::string pane;
  std::string text;
};

// The text of a pane, with a space between its runs.
std::string text_of(const std::vector<TextRun>& runs, const std::string& pane);
std::vector<TextRun> read_runs(const std::string& path);

// Of three frames of the demo program, with stacks.
Capture record_demo(const ScratchFolder& scratch, const Arguments& options = {});

// Panes are named by their titles. The tabs are "Tabs", and the toolbar is "Reprise". Patterns are regular expressions.
class Window {
 public:
  static constexpr int kWidth = 1280;
  static constexpr int kHeight = 720;

  // It runs in `scratch`, which also holds its settings.
  Window(const ScratchFolder& scratch, const Arguments& arguments, const Environment& environment = {});

  pid_t id() const { return process_.id(); }
  std::vector<TextRun> runs() const { return read_runs(text_file_); }

  // These wait for the text to appear.
  testing::AssertionResult shows(const std::string& pane, const std::string& pattern) const;
  // Returns the pattern's first group. Throws if it never appears.
  std::string read(const std::string& pane, const std::string& pattern) const;
  // The first run that has the pattern, narrowed to where that is. Throws if it never appears.
  TextRun find(const std::string& pane, const std::string& pattern) const;

  void click(const std::string& pane, const std::string& pattern) const;
  void point_at(int x, int y) const;
  void press(const std::string& key) const { xdotool({"key", key}); }
  // Presses Return once a box shows it all.
  void type(const std::string& text) const;
  void xdotool(const Arguments& arguments) const;

  // Red, green and blue, from the X server.
  std::string pixels() const;
  std::string clipboard() const;
  Outcome quit();

 private:
  bool waits_for(const std::function<bool()>& condition) const;

  Environment display_;
  std::string text_file_;
  Process process_;
};

}  // namespace reprise::viewer_tests
