#include "viewer/platform/events.h"

#include <GLFW/glfw3.h>

#include <algorithm>

namespace reprise::viewer {
namespace {

constexpr std::pair<ImGuiKey, int> kKeys[] = {
    {ImGuiKey_Tab, GLFW_KEY_TAB},
    {ImGuiKey_LeftArrow, GLFW_KEY_LEFT},
    {ImGuiKey_RightArrow, GLFW_KEY_RIGHT},
    {ImGuiKey_UpArrow, GLFW_KEY_UP},
    {ImGuiKey_DownArrow, GLFW_KEY_DOWN},
    {ImGuiKey_Home, GLFW_KEY_HOME},
    {ImGuiKey_End, GLFW_KEY_END},
    {ImGuiKey_Delete, GLFW_KEY_DELETE},
    {ImGuiKey_Backspace, GLFW_KEY_BACKSPACE},
    {ImGuiKey_Space, GLFW_KEY_SPACE},
    {ImGuiKey_Enter, GLFW_KEY_ENTER},
    {ImGuiKey_KeyPadEnter, GLFW_KEY_KP_ENTER},
    {ImGuiKey_Escape, GLFW_KEY_ESCAPE},
    {ImGuiKey_A, GLFW_KEY_A},
    {ImGuiKey_C, GLFW_KEY_C},
    {ImGuiKey_V, GLFW_KEY_V},
    {ImGuiKey_X, GLFW_KEY_X},
    {ImGuiKey_Y, GLFW_KEY_Y},
    {ImGuiKey_Z, GLFW_KEY_Z},
};

// Framebuffer pixels for each unit of the window's coordinates.
float pixel_ratio(GLFWwindow* window) {
  int units = 0;
  int pixels = 0;
  glfwGetWindowSize(window, &units, nullptr);
  glfwGetFramebufferSize(window, &pixels, nullptr);
  return units > 0 ? static_cast<float>(pixels) / units : 1;
}

}  // namespace

Events::Events(GLFWwindow* window) : window_(window) {
  glfwSetWindowUserPointer(window, this);
  listen_to_pointer();
  listen_to_keyboard();

  glfwSetWindowRefreshCallback(window, [](GLFWwindow* source) { add(source, [](Input&) { return false; }); });
  glfwSetFramebufferSizeCallback(window,
                                 [](GLFWwindow* source, int, int) { add(source, [](Input&) { return false; }); });
  glfwSetDropCallback(window, [](GLFWwindow* source, int, const char** paths) {
    add(source, [path = std::string(paths[0])](Input& input) {
      input.dropped = path;
      return true;
    });
  });

  ImGuiIO& io = ImGui::GetIO();
  io.SetClipboardTextFn = [](void*, const char* text) { glfwSetClipboardString(nullptr, text); };
  io.GetClipboardTextFn = [](void*) { return glfwGetClipboardString(nullptr); };
  cursors_[ImGuiMouseCursor_TextInput] = glfwCreateStandardCursor(GLFW_IBEAM_CURSOR);
  cursors_[ImGuiMouseCursor_ResizeNS] = glfwCreateStandardCursor(GLFW_VRESIZE_CURSOR);
  cursors_[ImGuiMouseCursor_ResizeEW] = glfwCreateStandardCursor(GLFW_HRESIZE_CURSOR);
  cursors_[ImGuiMouseCursor_Hand] = glfwCreateStandardCursor(GLFW_HAND_CURSOR);
}

Events::~Events() {
  glfwSetWindowUserPointer(window_, nullptr);
}

void Events::add(GLFWwindow* window, Event event) {
  if (auto* events = static_cast<Events*>(glfwGetWindowUserPointer(window))) events->queue_.push_back(std::move(event));
}

void Events::listen_to_pointer() {
  glfwSetCursorPosCallback(window_, [](GLFWwindow* source, double x, double y) {
    const float ratio = pixel_ratio(source);
    add(source, [position = ImVec2(x * ratio, y * ratio)](Input&) {
      ImGui::GetIO().MousePos = position;
      return false;
    });
  });
  glfwSetCursorEnterCallback(window_, [](GLFWwindow* source, int has_entered) {
    add(source, [has_entered](Input&) {
      if (!has_entered && !ImGui::IsAnyMouseDown()) ImGui::GetIO().MousePos = {-FLT_MAX, -FLT_MAX};
      return false;
    });
  });
  glfwSetMouseButtonCallback(window_, [](GLFWwindow* source, int button, int action, int) {
    // A frame first, in which Dear ImGui learns where the pointer has come to.
    add(source, [](Input&) { return true; });
    add(source, [=](Input&) {
      if (button < ImGuiMouseButton_COUNT) ImGui::GetIO().MouseDown[button] = action == GLFW_PRESS;
      return true;
    });
  });
  glfwSetScrollCallback(window_, [](GLFWwindow* source, double x, double y) {
    add(source, [=](Input&) {
      ImGui::GetIO().MouseWheelH += static_cast<float>(x);
      ImGui::GetIO().MouseWheel += static_cast<float>(y);
      return false;
    });
  });
}

void Events::listen_to_keyboard() {
  for (const auto& [key, code] : kKeys) ImGui::GetIO().KeyMap[key] = code;

  glfwSetKeyCallback(window_, [](GLFWwindow* source, int code, int, int action, int modifiers) {
    if (code == GLFW_KEY_UNKNOWN) return;
    add(source, [=](Input& input) {
      ImGuiIO& io = ImGui::GetIO();
      io.KeysDown[code] = action != GLFW_RELEASE;
      io.KeyCtrl = io.KeysDown[GLFW_KEY_LEFT_CONTROL] || io.KeysDown[GLFW_KEY_RIGHT_CONTROL];
      io.KeyShift = io.KeysDown[GLFW_KEY_LEFT_SHIFT] || io.KeysDown[GLFW_KEY_RIGHT_SHIFT];
      if (action != GLFW_RELEASE) input.action = action_of(code, modifiers);
      return true;
    });
  });
  glfwSetCharCallback(window_, [](GLFWwindow* source, unsigned character) {
    add(source, [=](Input&) {
      ImGui::GetIO().AddInputCharacter(character);
      return true;
    });
  });
}

Input Events::next_input() {
  int width = 0;
  int height = 0;
  glfwGetFramebufferSize(window_, &width, &height);
  const double now = glfwGetTime();
  Input input{.size = ImVec2(std::max(width, 1), std::max(height, 1)),
              .seconds = static_cast<float>(std::max(now - last_time_, 1e-4))};
  last_time_ = now;
  glfwGetWindowContentScale(window_, &input.scale, nullptr);

  for (bool is_full = false; !is_full && !queue_.empty(); queue_.pop_front()) is_full = queue_.front()(input);
  return input;
}

void Events::update_cursor() {
  glfwSetCursor(window_, cursors_[std::max(ImGui::GetMouseCursor(), 0)]);
}

}  // namespace reprise::viewer
