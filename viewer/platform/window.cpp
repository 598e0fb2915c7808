#include <GLFW/glfw3.h>

#include <algorithm>

#include "format/error.h"
#include "format/text/escape.h"
#include "replayer/driver.h"
#include "viewer/gpu/swapchain.h"
#include "viewer/platform/events.h"
#include "viewer/platform/platform.h"
#include "viewer/ui/drawn_text.h"

namespace reprise::viewer {
namespace {

// Between frames that only show progress.
constexpr double kBusyInterval = 0.08;

std::string glfw_problem() {
  const char* description = nullptr;
  glfwGetError(&description);
  return format::printable(format::or_empty(description));
}

// A window, and a device that can draw in it.
struct Canvas {
  Canvas(const Options& options, const Settings& settings);

  Cleanup cleanup;
  GLFWwindow* window = nullptr;
  std::optional<Device> device;
};

Canvas::Canvas(const Options& options, const Settings& settings) {
  if (!glfwInit()) throw Error("there is no display ({}); set DISPLAY, or use --screenshot", glfw_problem());
  cleanup.add(glfwTerminate);

  int width = static_cast<int>(options.width != 0 ? options.width : settings.width);
  int height = static_cast<int>(options.width != 0 ? options.height : settings.height);
  if (GLFWmonitor* monitor = glfwGetPrimaryMonitor(); monitor && options.width == 0) {
    width = std::min(width, glfwGetVideoMode(monitor)->width);
    height = std::min(height, glfwGetVideoMode(monitor)->height);
  }
  glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
  glfwWindowHintString(GLFW_X11_CLASS_NAME, "Reprise");
  window = glfwCreateWindow(width, height, "Reprise", nullptr, nullptr);
  if (!window) throw Error("cannot open a window ({}); use --screenshot", glfw_problem());
  glfwSetWindowSizeLimits(window, Settings::kLeastWidth, Settings::kLeastHeight, GLFW_DONT_CARE, GLFW_DONT_CARE);

  uint32_t count = 0;
  const char** extensions = glfwGetRequiredInstanceExtensions(&count);
  if (!extensions) throw Error("Vulkan cannot draw on this display ({}); use --screenshot", glfw_problem());
  device.emplace(std::span(extensions, count), [this](VkInstance instance) {
    VkSurfaceKHR surface{};
    check(glfwCreateWindowSurface(instance, window, nullptr, &surface), "use the window");
    return surface;
  });
}

std::unique_ptr<Canvas> open_canvas(const Options& options, const Settings& settings) {
  if (replayer::has_system_driver()) {
    try {
      return std::make_unique<Canvas>(options, settings);
    } catch (const Error&) {
      // A driver may be installed for hardware that is not there. Any other fault shows again below.
    }
  }
  const ExecutorChoice executor;
  return std::make_unique<Canvas>(options, settings);
}

}  // namespace

void run_in_window(const Options& options) {
  Settings settings = Settings::load();
  const std::unique_ptr<Canvas> canvas = open_canvas(options, settings);
  GLFWwindow* window = canvas->window;
  Swapchain swapchain(*canvas->device);
  App app(options, settings);
  Events events(window);

  std::string title;
  int settled = 0;
  while (!glfwWindowShouldClose(window) && !app.wants_to_quit()) {
    if (settled < App::kFramesToSettle || !events.is_empty()) {
      glfwPollEvents();
    } else if (app.is_busy()) {
      glfwWaitEventsTimeout(kBusyInterval);
    } else {
      glfwWaitEvents();
      if (events.is_empty()) continue;
    }

    if (!app.is_ready()) continue;

    const bool was_busy = app.is_busy();
    settled = events.is_empty() ? std::min(settled + 1, App::kFramesToSettle) : 0;
    app.build_frame(events.next_input());
    if (was_busy && !app.is_busy()) settled = 0;

    // Input that is waiting matters more than a frame that it is about to change.
    if (!events.is_empty()) continue;
    if (!swapchain.present(*ImGui::GetDrawData())) settled = 0;
    report_drawn_text(*ImGui::GetDrawData());
    events.update_cursor();
    if (title != app.title()) glfwSetWindowTitle(window, (title = app.title()).c_str());
  }

  int width = 0;
  int height = 0;
  glfwGetWindowSize(window, &width, &height);
  settings.width = width;
  settings.height = height;
  settings.save();
}

}  // namespace reprise::viewer
