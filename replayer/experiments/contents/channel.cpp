#include "replayer/experiments/contents/channel.h"

#include <sys/socket.h>

#include <cerrno>

namespace reprise::replayer::contents {

void send_all(int socket, format::Bytes bytes) {
  while (!bytes.empty()) {
    const ssize_t sent = send(socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return;
    if (sent > 0) bytes = bytes.subspan(sent);
  }
}

void send_message(int socket, Topic topic, format::Bytes body) {
  send_all(socket, bytes_of(Inbox::Header{topic, body.size()}));
  send_all(socket, body);
}

void send_text(int socket, Topic topic, std::string_view text) {
  send_message(socket, topic, std::as_bytes(std::span(text)));
}

std::optional<Message> Inbox::receive(int socket) {
  const bool has_header = received_ >= sizeof(header_);
  const std::span<std::byte> room = has_header ? std::span(body_).subspan(received_ - sizeof(header_))
                                               : std::as_writable_bytes(std::span(&header_, 1)).subspan(received_);
  const ssize_t count = recv(socket, room.data(), room.size(), 0);
  if (count <= 0) {
    is_closed_ = count == 0 || errno != EINTR;
    return std::nullopt;
  }

  received_ += count;
  if (received_ < sizeof(header_)) return std::nullopt;
  body_.resize(header_.size);
  if (received_ < sizeof(header_) + body_.size()) return std::nullopt;

  received_ = 0;
  return Message{header_.topic, std::exchange(body_, {})};
}

}  // namespace reprise::replayer::contents
