// GLFW's events, given to Dear ImGui. Version 1.86 only samples the keys and buttons once a frame, so each change is
// held back for a frame of its own: no click is lost, however slow the frames are.
#pragma once

#include <deque>
#include <functional>

#include "viewer/app.h"

struct GLFWcursor;
struct GLFWwindow;

namespace reprise::viewer {

class Events {
 public:
  // Dear ImGui's context must exist.
  explicit Events(GLFWwindow* window);
  Events(const Events&) = delete;
  ~Events();

  bool is_empty() const { return queue_.empty(); }
  Input next_input();
  // Shows the pointer that the last frame asked for.
  void update_cursor();

 private:
  // Returns whether the frame has now had its share.
  using Event = std::function<bool(Input&)>;

  static void add(GLFWwindow* window, Event event);
  void listen_to_pointer();
  void listen_to_keyboard();

  GLFWwindow* window_;
  std::deque<Event> queue_;
  GLFWcursor* cursors_[ImGuiMouseCursor_COUNT]{};
  double last_time_ = 0;
};

}  // namespace reprise::viewer
