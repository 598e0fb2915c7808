#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

struct xcb_connection_t;

namespace reprise::snapshot {

// Hears one key on the X server, whichever window has the focus or has grabbed the keyboard. The program still gets the
// key. Its libraries are loaded only for this, since the layer must load in a game's container that lacks them.
class Hotkey {
 public:
  // The X keysym of a name such as "F12", in either case. Throws Error.
  static uint32_t keysym_of(std::string_view name);

  // Throws Error if it cannot work.
  explicit Hotkey(std::string_view name);
  Hotkey(const Hotkey&) = delete;
  ~Hotkey();

  // Since the last call. It does not block.
  uint32_t count_presses();

 private:
  const char* start_listening(uint32_t keysym);

  xcb_connection_t* connection_ = nullptr;
  std::vector<uint32_t> keycodes_;
  bool is_down_ = false;
};

}  // namespace reprise::snapshot
