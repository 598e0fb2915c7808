// What a job and its child say to each other. Both are one program, so plain structures go as their bytes.
#pragma once

#include <optional>

#include "format/codec/wire_buffer.h"
#include "replayer/experiments/contents.h"

namespace reprise::replayer::contents {

// The child's arguments are this word, the capture and the driver.
inline constexpr const char* kChildArgument = "--serve-contents";
// Its end of the socket.
inline constexpr int kChildSocket = 3;
// Where the question says that it has them: a shortcut, and an empty file for a new one.
inline constexpr int kOldShortcut = 4;
inline constexpr int kNewShortcut = 5;

// The one thing that the job sends.
struct Question {
  Moment moment;
  Subject subject;
  bool validate;
  bool has_old_shortcut;
  bool has_new_shortcut;
};

// What the child sends. Each of the last three ends the conversation.
enum class Topic : uint64_t {
  kProgress,  // a float
  kDevice,    // a text
  kNote,      // a text
  kShortcut,  // nothing: the new one is whole
  kShape,
  kBytes,
  kBadRequest,  // a text: no driver would do better
  kFailure,     // a text
};

struct Shape {
  VkFormat format;
  VkExtent2D extent;
  uint64_t first_frame;
};

struct Message {
  std::string text() const { return {reinterpret_cast<const char*>(body.data()), body.size()}; }

  Topic topic;
  std::vector<std::byte> body;
};

template <class T>
format::Bytes bytes_of(const T& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  return std::as_bytes(std::span(&value, 1));
}

// These block. If the other side is gone they do nothing, and raise no signal.
void send_all(int socket, format::Bytes bytes);
void send_message(int socket, Topic topic, format::Bytes body);
void send_text(int socket, Topic topic, std::string_view text);

// Puts messages together from the pieces in which they arrive.
class Inbox {
 public:
  // Reads once, and so does not block if the socket is ready. Returns a message if that completes one.
  std::optional<Message> receive(int socket);
  bool is_closed() const { return is_closed_; }

 private:
  friend void send_message(int socket, Topic topic, format::Bytes body);

  struct Header {
    Topic topic;
    uint64_t size;
  };

  Header header_{};
  std::vector<std::byte> body_;
  size_t received_ = 0;  // of both
  bool is_closed_ = false;
};

}  // namespace reprise::replayer::contents
