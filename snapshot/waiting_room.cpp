#include "snapshot/waiting_room.h"

#include "format/spool/trigger.h"
#include "format/text/quantities.h"
#include "snapshot/hotkey.h"
#include "snapshot/journal.h"
#include "snapshot/partial_writer.h"

namespace reprise::snapshot {
namespace {

using format::BoundaryKind;
using format::Bytes;
using format::RecordId;
using format::RecordType;

// The layer says where each capture begins and ends, and adds the contents. This has the rest of the snapshot.
class WaitingRoom final : public format::Destination {
 public:
  WaitingRoom(format::Control& control, const format::DrainJob& job) : control_(control), job_(job) {}

  void add(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) override;
  format::Writer* writer() override { return partial_ ? &partial_->writer() : nullptr; }
  void poll() override;
  void finish(const format::Control& control) override;

 private:
  // A snapshot that is being written.
  struct Snapshot {
    uint32_t thread;  // that takes it, until it is done
    uint64_t calls_before;
    uint64_t frames_before;
    uint32_t images_to_come = 0;
    format::RecordQueue waiting_work;
    format::RecordQueue range;  // what the program has done meanwhile
  };

  void start_listening();
  void cross(const format::Boundary& boundary, uint32_t thread);
  void begin_snapshot(uint32_t thread);
  void add_to_snapshot(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame);
  void end_snapshot();
  void close(const std::string& ending = {});

  format::Control& control_;
  const format::DrainJob& job_;
  std::optional<format::TriggerListener> listener_;
  std::optional<snapshot::Hotkey> hotkey_;

  Journal journal_;
  format::WireBuffer header_;
  uint64_t calls_ = 0;
  uint64_t frames_ = 0;
  bool has_captured_ = false;
  std::optional<PartialWriter> partial_;
  std::optional<Snapshot> snapshot_;
  state::ScratchDecoder decoder_;
};

void WaitingRoom::add(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) {
  if (type.id == RecordId::Header) {
    job_.on_device();
    header_.append(encoded);
    return start_listening();
  }
  if (type.id == RecordId::Boundary) return cross(*decoder_.decode(type, encoded).get_if<format::Boundary>(), thread);

  // The journal knows already what the layer says of signals.
  calls_ += type.is_call() ? 1 : 0;
  frames_ += ends_frame ? 1 : 0;
  if (type.id != RecordId::SignalState) journal_.add(type, encoded, thread, CallIndex{calls_});

  if (snapshot_) return add_to_snapshot(type, encoded, thread, ends_frame);
  if (!partial_ || type.id == RecordId::ResourceData || type.id == RecordId::ResourceState) return;
  partial_->add(type, encoded, thread, ends_frame);
  if (!partial_->takes_more()) close();
}

void WaitingRoom::start_listening() {
  std::string ways;
  const auto attempt = [&](auto start, const std::string& way) {
    try {
      start();
      ways += (ways.empty() ? "" : " or ") + way;
    } catch (const Error& error) {
      job_.report(error.what());
    }
  };

  if (!job_.hotkey.empty()) attempt([&] { hotkey_.emplace(job_.hotkey); }, "press " + job_.hotkey);
  attempt([&] { listener_.emplace(job_.process_id); }, fmt::format("run 'reprise trigger {}'", job_.process_id));
  if (control_.awaits_trigger && !ways.empty())
    job_.report(fmt::format("waiting; {} to start a capture, and again to stop it", ways));
}

void WaitingRoom::poll() {
  if (listener_) listener_->poll(control_);
  for (uint32_t presses = hotkey_ ? hotkey_->count_presses() : 0; presses != 0; --presses)
    format::pull_trigger(control_);
}

void WaitingRoom::cross(const format::Boundary& boundary, uint32_t thread) {
  switch (boundary.kind) {
    case BoundaryKind::kSnapshotBegin: return begin_snapshot(thread);
    case BoundaryKind::kSnapshotEnd:
      if (!snapshot_) return;
      snapshot_->thread = 0;
      snapshot_->images_to_come = boundary.images_to_come;
      if (boundary.images_to_come == 0) end_snapshot();
      return;
    case BoundaryKind::kRangeEnd:
      if (!partial_) return;
      end_snapshot();
      partial_->end_range();
      if (!partial_->takes_more()) close();
  }
}

void WaitingRoom::begin_snapshot(uint32_t thread) {
  close();

  auto header = *decoder_.decode(format::record_type(RecordId::Header), header_.bytes()).get_if<format::Header>();
  header.first_frame = frames_ + 1;
  partial_.emplace(job_.open_output(), header, format::Pace::kLive);
  snapshot_.emplace(Snapshot{thread, calls_, frames_});
  has_captured_ = true;

  journal_.write_objects(*partial_, {});
  journal_.write_waiting_work(snapshot_->waiting_work, {});
}

void WaitingRoom::add_to_snapshot(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) {
  const bool is_contents = type.id == RecordId::ResourceData || type.id == RecordId::ResourceState;
  if (thread == snapshot_->thread) return partial_->add(type, encoded, 0, false);
  is_contents ? partial_->add(type, encoded, 0, false) : snapshot_->range.add(type, encoded, thread, ends_frame);
  if (snapshot_->thread != 0) return;

  if (type.id == RecordId::ResourceState) --snapshot_->images_to_come;
  if (snapshot_->images_to_come == 0 || frames_ >= snapshot_->frames_before + kFramesForImages) end_snapshot();
}

void WaitingRoom::end_snapshot() {
  if (!snapshot_) return;

  snapshot_->waiting_work.pass_to(*partial_);
  partial_->end_snapshot(snapshot_->calls_before);
  snapshot_->range.pass_to(*partial_);
  snapshot_.reset();
}

void WaitingRoom::close(const std::string& ending) {
  if (!partial_) return;

  job_.report("recorded " + partial_->finish() + ending);
  partial_.reset();
}

void WaitingRoom::finish(const format::Control& control) {
  if (snapshot_ && snapshot_->thread != 0)
    partial_->add_own(format::Loss{"some of its snapshot, during which recording stopped"});
  end_snapshot();
  if (partial_) close(format::add_ending(*partial_, control));

  const std::string frames = format::count_of(frames_, "frame");
  if (!has_captured_ && !header_.empty()) {
    job_.report(
        fmt::format("nothing was recorded: the program ended after {}, before {}", frames,
                    control.awaits_trigger ? "a trigger came" : "the first of --frames; give a range within them"));
  } else if (control.last_frame_wanted > frames_) {
    job_.report(fmt::format("the program ended after {}, before the last of --frames", frames));
  }
}

}  // namespace

void drain(const format::Segment& segment, const format::DrainJob& job) {
  const std::unique_ptr<format::Destination> destination =
      segment.control().is_partial ? std::make_unique<WaitingRoom>(segment.control(), job) : format::whole_capture(job);
  format::drain(segment, job, *destination);
}

}  // namespace reprise::snapshot
