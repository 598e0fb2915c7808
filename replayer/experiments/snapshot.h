#pragma once

#include "replayer/player.h"
#include "snapshot/journal.h"
#include "snapshot/partial_writer.h"
#include "snapshot/saver.h"

namespace reprise::replayer {

struct Needs;

// Replays a capture up to the start of a frame, and takes a snapshot there. Its functions throw Error.
class Snapshot final : snapshot::Saver::Source {
 public:
  // `from` is a shortcut to an earlier frame, or null. The observer's `on_progress` may throw.
  Snapshot(const format::Capture& capture, const format::Capture* from, uint64_t frame, Observer& observer);

  // That of a partial capture which starts with it. It points into this.
  format::Header header();
  // With `needs` it has only what they ask for. Without, it has all, and is a shortcut.
  void write(snapshot::PartialWriter& partial, const Needs* needs);

 private:
  void play(const format::Record& record);

  bool wants(const state::Object& object) const override;
  state::RangeSet wanted_bytes(const state::Memory& memory) const override;
  bool wants_texels(const state::Image& image) const override;
  state::RangeSet save_host_view(state::Memory& memory) override;

  const uint64_t frame_;
  const Options options_;
  Player player_;
  snapshot::Journal journal_;
  format::Encoder encoder_;
  CallIndex last_call_{};

  // While it is written.
  format::Sink* sink_ = nullptr;
  const Needs* needs_ = nullptr;
  snapshot::ObjectSet used_;
};

}  // namespace reprise::replayer
