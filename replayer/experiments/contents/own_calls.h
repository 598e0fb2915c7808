// Calls that are not in the capture, played as if they were, so that the model knows what they make and wait for.
#pragma once

#include "format/codec/decoder.h"
#include "format/codec/encoder.h"
#include "replayer/player.h"
#include "state/descriptors.h"

namespace reprise::replayer::contents {

class OwnCalls {
 public:
  explicit OwnCalls(Player& player) : player_(player) {}

  // Messages blame this record for the calls that follow.
  void stand_at(const format::Record& record) {
    call_ = record.call;
    frame_ = record.frame;
  }

  // One that no capture has.
  ObjectId new_id() { return ObjectId{++last_id_}; }

  // The handles in `args` hold ids.
  void play(const format::RecordType& type, const void* args) {
    arena_.reset();
    format::Record record = format::Decoder(arena_, format::Purpose::kCall).decode(type, encoder_.encode(type, args));
    record.call = call_;
    record.frame = frame_;
    player_.play({&record, 1});
  }

  template <class Args>
  void play(const Args& args) {
    play(format::record_type(Args::kId), &args);
  }

  Player& player() const { return player_; }

 private:
  Player& player_;
  format::Encoder encoder_;
  format::Arena arena_;
  CallIndex call_{};
  uint64_t frame_ = 0;
  uint64_t last_id_ = uint64_t{1} << 62;
};

}  // namespace reprise::replayer::contents
