#include "format/spool/hotkey.h"

#include <dlfcn.h>
#include <xcb/xcb.h>
#include <xcb/xcbext.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <memory>
#include <string>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::format {
namespace {

// From "The X Input Extension 2". Raw events reach the root window in spite of grabs since version 2.1.
constexpr uint8_t kSelectEvents = 46;
constexpr uint8_t kQueryVersion = 47;
constexpr uint16_t kAllMasterDevices = 1;
constexpr uint16_t kRawKeyPress = 13;
constexpr uint16_t kRawKeyRelease = 14;

struct QueryVersion {
  uint32_t header;  // libxcb fills it in
  uint16_t major = 2;
  uint16_t minor = 2;
};

struct SelectEvents {
  uint32_t header;
  xcb_window_t window;
  uint32_t mask_count = 1;
  uint16_t device = kAllMasterDevices;
  uint16_t mask_words = 1;
  uint32_t mask = 1 << kRawKeyPress | 1 << kRawKeyRelease;
};

struct RawKeyEvent {
  uint8_t response_type;
  uint8_t extension;
  uint16_t sequence;
  uint32_t length;
  uint16_t event_type;
  uint16_t device;
  uint32_t time;
  uint32_t keycode;
};

constexpr std::pair<std::string_view, uint32_t> kNamedKeys[] = {
    {"print", 0xff61},  {"scroll_lock", 0xff14}, {"pause", 0xff13},   {"insert", 0xff63},    {"delete", 0xffff},
    {"home", 0xff50},   {"end", 0xff57},         {"page_up", 0xff55}, {"page_down", 0xff56}, {"tab", 0xff09},
    {"escape", 0xff1b}, {"return", 0xff0d},      {"space", 0x20},
};
constexpr uint32_t kF1 = 0xffbe;
constexpr uint32_t kFunctionKeys = 24;

void* library() {
  static void* const handle = dlopen("libxcb.so.1", RTLD_NOW | RTLD_LOCAL);
  return handle;
}

#define REPRISE_XCB(name) reinterpret_cast<decltype(&xcb_##name)>(dlsym(library(), "xcb_" #name))

template <class T>
using Reply = std::unique_ptr<T, decltype([](void* reply) { std::free(reply); })>;

// Returns the request's sequence number, or 0 if the server lacks the extension.
template <class Request>
unsigned send_request(xcb_connection_t* connection, uint8_t opcode, Request request, bool has_reply) {
  static xcb_extension_t extension{"XInputExtension", 0};
  const xcb_protocol_request_t kind{1, &extension, opcode, !has_reply};
  iovec parts[3] = {{}, {}, {&request, sizeof(request)}};  // libxcb uses the first two
  return REPRISE_XCB(send_request)(connection, XCB_REQUEST_CHECKED, &parts[2], &kind);
}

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
  std::string lower(name);
  for (char& letter : lower) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));

  if (lower.size() == 1 && std::isalnum(static_cast<unsigned char>(lower.front()))) return lower.front();
  for (uint32_t i = 0; i < kFunctionKeys; ++i) {
    if (lower == fmt::format("f{}", i + 1)) return kF1 + i;
  }
  for (const auto& [known, keysym] : kNamedKeys) {
    if (lower == known) return keysym;
  }
  throw Error(
      "there is no hotkey '{}'; give F1 to F24, a letter, a digit, Print, Scroll_Lock, Pause, Insert, Delete, Home, "
      "End, Page_Up, Page_Down, Tab, Escape, Return or Space",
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
  if (!library()) return "libxcb is not installed";
  connection_ = REPRISE_XCB(connect)(nullptr, nullptr);
  if (REPRISE_XCB(connection_has_error)(connection_)) return "there is no X server";

  keycodes_ = keycodes_of(connection_, keysym);
  if (keycodes_.empty()) return "the keyboard has no such key";

  const unsigned asked = send_request(connection_, kQueryVersion, QueryVersion{}, true);
  const Reply<void> version(asked == 0 ? nullptr : REPRISE_XCB(wait_for_reply)(connection_, asked, nullptr));
  if (!version) return "the X server lacks XInput 2";

  const xcb_window_t root = REPRISE_XCB(setup_roots_iterator)(REPRISE_XCB(get_setup)(connection_)).data->root;
  const unsigned selected = send_request(connection_, kSelectEvents, SelectEvents{.window = root}, false);
  const Reply<xcb_generic_error_t> refusal(REPRISE_XCB(request_check)(connection_, {selected}));
  return refusal ? "the X server refuses to report keys" : nullptr;
}

uint32_t Hotkey::count_presses() {
  static const auto poll_for_event = REPRISE_XCB(poll_for_event);

  uint32_t presses = 0;
  while (const Reply<xcb_generic_event_t> event{poll_for_event(connection_)}) {
    const auto& key = *reinterpret_cast<const RawKeyEvent*>(event.get());
    if (key.response_type != XCB_GE_GENERIC || std::ranges::count(keycodes_, key.keycode) == 0) continue;

    // A key that is held down repeats.
    const bool is_press = key.event_type == kRawKeyPress;
    if (!std::exchange(is_down_, is_press) && is_press) ++presses;
  }
  return presses;
}

}  // namespace reprise::format
