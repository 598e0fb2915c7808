#pragma once

// Unix sockets that carry a value or two between processes of one user.

#include <sys/socket.h>
#include <sys/un.h>

#include <cerrno>
#include <optional>
#include <string_view>

#include "format/file/descriptor.h"

namespace reprise::format {

struct Address {
  Address(std::string_view name, bool is_abstract) {
    const size_t length = name.copy(&local.sun_path[is_abstract ? 1 : 0], sizeof(local.sun_path) - 1);
    size = static_cast<socklen_t>(offsetof(sockaddr_un, sun_path) + 1 + length);
  }
  const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&local); }

  sockaddr_un local{.sun_family = AF_UNIX};
  socklen_t size;
};

inline Descriptor make_socket() {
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

// The process at the other end, if it is this user's or root's.
inline std::optional<pid_t> trusted_peer(const Descriptor& socket) {
  ucred peer{};
  socklen_t size = sizeof(peer);
  if (!socket || getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) return std::nullopt;
  return peer.uid == geteuid() || peer.uid == 0 ? std::optional(peer.pid) : std::nullopt;
}

inline void limit_waits(const Descriptor& socket, time_t seconds) {
  const timeval limit{.tv_sec = seconds};
  setsockopt(socket.get(), SOL_SOCKET, SO_RCVTIMEO, &limit, sizeof(limit));
}

}  // namespace reprise::format
