#include "format/spool/handoff.h"

#include <cerrno>
#include <random>

#include "format/error.h"
#include "format/spool/sockets.h"

namespace reprise::format {

bool hand_over(const Segment& segment, std::string_view socket_name) {
  for (const bool is_abstract : {true, false}) {
    const Descriptor socket = make_socket();
    const Address address(socket_name, is_abstract);
    if (!socket || TEMP_FAILURE_RETRY(connect(socket.get(), address.get(), address.size)) != 0) continue;

    char taken = 0;
    return send_value(socket, segment.id()) && receive_value(socket, taken) && segment.is_shared();
  }
  return false;
}

Listener::Listener() : name_(fmt::format("/tmp/reprise-{}-{:08x}.socket", getpid(), std::random_device()())) {
  for (const bool is_abstract : {true, false}) {
    Descriptor socket = make_socket();
    const Address address(name_, is_abstract);
    if (socket && bind(socket.get(), address.get(), address.size) == 0 && listen(socket.get(), SOMAXCONN) == 0) {
      sockets_.push_back(std::move(socket));
    }
  }
  if (sockets_.empty()) {
    throw Error("cannot listen for the layer: {}; allow Unix sockets, or use the layer alone", system_message(errno));
  }
}

Listener::~Listener() {
  unlink(name_.c_str());
}

Listener::Arrival Listener::accept(int socket) {
  const Descriptor caller(accept4(socket, nullptr, nullptr, SOCK_CLOEXEC));
  const std::optional<pid_t> peer = trusted_peer(caller);
  if (!peer) return {};

  limit_waits(caller, 5);
  int id = 0;
  if (!receive_value(caller, id)) return {};

  try {
    Arrival arrival{std::make_unique<Segment>(id), static_cast<uint32_t>(*peer)};
    send_value(caller, char{1});
    return arrival;
  } catch (const Error&) {
    return {};
  }
}

}  // namespace reprise::format
