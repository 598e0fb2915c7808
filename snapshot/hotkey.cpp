#include "snapshot/hotkey.h"

#include <dlfcn.h>
#include <xcb/xinput.h>
#include <xkbcommon/xkbcommon.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::snapshot {
namespace {

using format::printable;

void* load(const char* library, const char* package) {
  void* handle = dlopen(library, RTLD_NOW | RTLD_LOCAL);
  if (!handle) throw Error("a hotkey needs {}; install the package {}, or use 'reprise trigger PID'", library, package);
  return handle;
}

// It brings libxcb with it.
void* xinput() {
  static void* const handle = load("libxcb-xinput.so.0", "libxcb-xinput0");
  return handle;
}

#define REPRISE_FIND(library, name) reinterpret_cast<decltype(&(name))>(dlsym(library, #name))
#define REPRISE_XCB(name) REPRISE_FIND(xinput(), xcb_##name)

template <class T>
using Reply = std::unique_ptr<T, decltype([](void* reply) { std::free(reply); })>;

std::vector<uint32_t> keycodes_of(xcb_connection_t* connection, uint32_t keysym) {
  const xcb_setup_t& setup = *REPRISE_XCB(get_setup)(connection);
  const auto asked =
      REPRISE_XCB(get_keyboard_mapping)(connection, setup.min_keycode, setup.max_keycode - setup.min_keycode + 1);
  const Reply<xcb_get_keyboard_mapping_reply_t> map(
      REPRISE_XCB(get_keyboard_mapping_reply)(connection, asked, nullptr));

  std::vector<uint32_t> keycodes;
  for (uint32_t i = 0; map && i < map->length; ++i) {
    if (reinterpret_cast<const xcb_keysym_t*>(map.get() + 1)[i] == keysym)
      keycodes.push_back(setup.min_keycode + i / map->keysyms_per_keycode);
  }
  return keycodes;
}

}  // namespace

uint32_t Hotkey::keysym_of(std::string_view name) {
  static void* const library = load("libxkbcommon.so.0", "libxkbcommon0");
  const xkb_keysym_t keysym =
      REPRISE_FIND(library, xkb_keysym_from_name)(std::string(name).c_str(), XKB_KEYSYM_CASE_INSENSITIVE);
  if (keysym != XKB_KEY_NoSymbol) return keysym;
  throw Error(
      "there is no hotkey '{}'; give F1 to F24, a letter, a digit, or another name that X has, such as Print or "
      "Page_Up",
      printable(name));
}

Hotkey::Hotkey(std::string_view name) {
  const char* obstacle = start_listening(keysym_of(name));
  if (!obstacle) return;

  if (connection_) REPRISE_XCB(disconnect)(connection_);
  throw Error("the hotkey {} cannot work: {}; start and stop a capture with 'reprise trigger PID'", printable(name),
              obstacle);
}

Hotkey::~Hotkey() {
  REPRISE_XCB(disconnect)(connection_);
}

// Returns what keeps it from doing so, or null.
const char* Hotkey::start_listening(uint32_t keysym) {
  connection_ = REPRISE_XCB(connect)(nullptr, nullptr);
  if (REPRISE_XCB(connection_has_error)(connection_)) return "there is no X server";

  keycodes_ = keycodes_of(connection_, keysym);
  if (keycodes_.empty()) return "the keyboard has no such key";

  if (!REPRISE_XCB(get_extension_data)(connection_, REPRISE_XCB(input_id))->present) return "the X server lacks XInput";
  // Raw events reach the root window in spite of grabs since version 2.1.
  const auto asked = REPRISE_XCB(input_xi_query_version)(connection_, 2, 2);
  const Reply<void> version(REPRISE_XCB(input_xi_query_version_reply)(connection_, asked, nullptr));
  if (!version) return "the X server lacks XInput 2";

  const struct {
    xcb_input_event_mask_t head{XCB_INPUT_DEVICE_ALL_MASTER, 1};
    uint32_t bits = XCB_INPUT_XI_EVENT_MASK_RAW_KEY_PRESS | XCB_INPUT_XI_EVENT_MASK_RAW_KEY_RELEASE;
  } mask;
  const xcb_window_t root = REPRISE_XCB(setup_roots_iterator)(REPRISE_XCB(get_setup)(connection_)).data->root;
  const auto selected = REPRISE_XCB(input_xi_select_events_checked)(connection_, root, 1, &mask.head);
  const Reply<xcb_generic_error_t> refusal(REPRISE_XCB(request_check)(connection_, selected));
  return refusal ? "the X server refuses to report keys" : nullptr;
}

uint32_t Hotkey::count_presses() {
  static const auto poll_for_event = REPRISE_XCB(poll_for_event);

  uint32_t presses = 0;
  while (const Reply<xcb_generic_event_t> event{poll_for_event(connection_)}) {
    const auto& key = *reinterpret_cast<const xcb_input_raw_key_press_event_t*>(event.get());
    if (key.response_type != XCB_GE_GENERIC || std::ranges::count(keycodes_, key.detail) == 0) continue;

    // A key that is held down repeats.
    const bool is_press = key.event_type == XCB_INPUT_RAW_KEY_PRESS;
    if (!std::exchange(is_down_, is_press) && is_press) ++presses;
  }
  return presses;
}

}  // namespace reprise::snapshot
