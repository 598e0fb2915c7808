// How a layer gives its spool to `reprise record`: it sends the segment's id over a Unix socket, whose name is in an
// environment variable, and gets one byte back once the segment is attached. The name is both an abstract address and a
// path, because a sandbox may hide either the network namespace or /tmp.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "format/file/descriptor.h"
#include "format/spool/segment.h"

namespace reprise::format {

inline constexpr const char* kRecorderVariable = "REPRISE_RECORDER";

// Returns whether the recorder at `socket_name` took the segment.
bool hand_over(const Segment& segment, std::string_view socket_name);

class Listener {
 public:
  struct Arrival {
    std::unique_ptr<Segment> segment;  // null when the caller was turned away, and must write its own file
    uint32_t process_id = 0;
  };

  Listener();
  Listener(const Listener&) = delete;
  ~Listener();

  const std::string& name() const { return name_; }
  const std::vector<Descriptor>& sockets() const { return sockets_; }
  // For one of `sockets` that is readable.
  static Arrival accept(int socket);

 private:
  std::string name_;
  std::vector<Descriptor> sockets_;
};

}  // namespace reprise::format
