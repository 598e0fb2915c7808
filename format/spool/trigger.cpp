#include "format/spool/trigger.h"

#include <fcntl.h>

#include <chrono>
#include <thread>

#include "format/error.h"
#include "format/spool/sockets.h"

namespace reprise::format {
namespace {

Address address_of(uint32_t process_id) {
  return {fmt::format("reprise-trigger-{}", process_id), true};
}

}  // namespace

Triggered pull_trigger(Control& control) {
  const bool is_capturing = control.is_capturing;
  const bool will_be_capturing = is_capturing != (control.triggers.fetch_add(1) % 2 == 1);
  return will_be_capturing ? Triggered::kStops : Triggered::kStarts;
}

std::optional<Triggered> pull_trigger_of(uint32_t process_id) {
  const Descriptor socket = make_socket();
  const Address address = address_of(process_id);
  if (!socket || TEMP_FAILURE_RETRY(connect(socket.get(), address.get(), address.size)) != 0) return std::nullopt;

  limit_waits(socket, 30);
  Triggered answer{};
  return receive_value(socket, answer) ? std::optional(answer) : std::nullopt;
}

TriggerListener::TriggerListener(uint32_t process_id) : socket_(make_socket()) {
  // A process keeps its id across exec, and the recording of what it was before may still be closing.
  constexpr int kTries = 20;
  const Address address = address_of(process_id);
  for (int tried = 1; bind(socket_.get(), address.get(), address.size) != 0; ++tried) {
    if (errno != EADDRINUSE || tried == kTries)
      throw Error("'reprise trigger' will not work: {}; use --hotkey or --frames", system_message(errno));
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }

  listen(socket_.get(), SOMAXCONN);
  fcntl(socket_.get(), F_SETFL, O_NONBLOCK);
}

void TriggerListener::poll(Control& control) const {
  const Descriptor caller(accept4(socket_.get(), nullptr, nullptr, SOCK_CLOEXEC));
  if (trusted_peer(caller)) send_value(caller, pull_trigger(control));
}

}  // namespace reprise::format
