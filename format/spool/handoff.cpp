#include "format/spool/handoff.h"

#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <random>

#include "format/error.h"

namespace reprise::format {
namespace {

struct Address {
  Address(std::string_view name, bool is_abstract) {
    const size_t length = name.copy(&local.sun_path[is_abstract ? 1 : 0], sizeof(local.sun_path) - 1);
    size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&local); }

  sockaddr_un local{.sun_family = AF_UNIX};
  socklen_t size;
};

Descriptor make_socket() {
  return Descriptor(socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0));
}

template <class T>
bool send_value(const Descriptor& socket, T value) {
  return TEMP_FAILURE_RETRY(send(socket.get(), &value, sizeof(value), MSG_NOSIGNAL)) == sizeof(value);
}

template <class T>
bool receive_value(const Descriptor& socket, T& value) {
  return TEMP_FAILURE_RETRY(recv(socket.get(), &value, sizeof(value), 0)) == sizeof(value);
}

}  // namespace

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
  ucred peer{};
  socklen_t peer_size = sizeof(peer);
  if (!caller || getsockopt(caller.get(), SOL_SOCKET, SO_PEERCRED, &peer, &peer_size) != 0) return {};
  if (peer.uid != geteuid()) return {};

  const timeval limit{.tv_sec = 5};
  setsockopt(caller.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof(limit));
  int id = 0;
  if (!receive_value(caller, id)) return {};

  try {
    Arrival arrival{std::make_unique<Segment>(id), static_cast<uint32_t>(peer.pid)};
    send_value(caller, char{1});
    return arrival;
  } catch (const Error&) {
    return {};
  }
}

}  // namespace reprise::format
