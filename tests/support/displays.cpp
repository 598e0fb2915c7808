#include "tests/support/displays.h"

#include <cstdlib>

#include "tests/support/files.h"

namespace reprise::support {

Environment x_display() {
  const char* users_display = std::getenv("DISPLAY");
  if (users_display != nullptr && *users_display != '\0') return {{"DISPLAY", users_display}};
  return own_x_display();
}

Environment own_x_display() {
  // Xvfb finds a free number and prints it when it is ready. A reset after each client would refuse the next one.
  static const Process server(
      {{"Xvfb", "-displayfd", "1", "-screen", "0", "1920x1080x24", "-nolisten", "tcp", "-noreset"}});
  server.wait_for_output("\n");
  return {{"DISPLAY", ":" + split_lines(server.out()).front()}};
}

Environment wayland_display() {
  static const ScratchFolder runtime;
  static const Process server({
      {"weston", "--backend=headless-backend.so", "--shell=kiosk-shell.so", "--socket=wayland", "--no-config"},
      {{"XDG_RUNTIME_DIR", runtime.path()}},
  });

  // The socket's file appears just before it listens, so its state is what counts: 00010000 is __SO_ACCEPTCON.
  server.wait_until([] {
    for (const std::string& socket : split_lines(read_file("/proc/net/unix"))) {
      if (socket.ends_with(runtime / "wayland") && socket.find(" 00010000 ") != std::string::npos) return true;
    }
    return false;
  });
  return {{"XDG_RUNTIME_DIR", runtime.path()}, {"WAYLAND_DISPLAY", "wayland"}};
}

}  // namespace reprise::support
