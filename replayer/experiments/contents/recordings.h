// What is kept of command buffers so that one of them can be recorded again, up to the moment.
#pragma once

#include <map>

#include "format/codec/decoder.h"
#include "format/codec/encoder.h"
#include "replayer/experiments/contents.h"

namespace reprise::replayer::contents {

struct KeptCommand {
  // Its handles hold ids. It lasts as long as both this and the arena.
  format::Record decode(format::Arena& arena) const {
    return format::Decoder(arena, format::Purpose::kCall).decode(*type, bytes);
  }

  CallIndex call;
  const format::RecordType* type;
  std::vector<std::byte> bytes;
};

// Whether a pass is suspended after some commands, if they have any say in that.
struct Suspension {
  bool is_known = false;
  std::shared_ptr<const KeptCommand> begin;  // of the pass; null if there is none
};

class Recordings {
 public:
  explicit Recordings(const Moment& moment) : moment_(moment) {}

  // Before the record is played.
  void note(const format::Record& record);

  // Of the moment's primary or secondary command buffer, from its vkBeginCommandBuffer on.
  std::span<const KeptCommand> commands_of(ObjectId buffer) const;

  // Each of these updates `suspension` with what comes next.
  void follow(Suspension& suspension, ObjectId buffer) const;
  void follow(Suspension& suspension, const format::Record& command);

 private:
  KeptCommand keep(const format::Record& record);

  const Moment& moment_;
  format::Encoder encoder_;
  std::map<ObjectId, std::vector<KeptCommand>> commands_;
  std::map<ObjectId, Suspension> suspensions_;  // at the end of each command buffer
};

}  // namespace reprise::replayer::contents
