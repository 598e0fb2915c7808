#include "format/spool/drain.h"

#include "format/file/writer.h"
#include "format/spool/merger.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "format/thread.h"

namespace reprise::format {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kIdleWait(10);
// While records are coming, looking often spares the program the system call that rings the doorbell.
constexpr std::chrono::microseconds kBusyWait(500);
constexpr uint64_t kFlood = 64 << 10;
// A monitor may poll a physical device for days and never make a device.
constexpr size_t kMostEarlyBytes = 32 << 20;

// Holds records back until the header comes, and then writes them.
class Destination final : public Merger::Sink {
 public:
  explicit Destination(const DrainJob& job) : job_(job) {}

  void add(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) override {
    if (writer_) {
      writer_->add(type, encoded, thread);
      if (ends_frame) writer_->end_frame();
    } else if (type.id == RecordId::Header) {
      open(encoded);
    } else {
      if (early_bytes_.size() > kMostEarlyBytes) throw Error("the program made 32 MiB of calls and still no device");
      early_.push_back({&type, early_bytes_.append(encoded), encoded.size(), thread});
      early_bytes_.add_zeros(0, 8);
    }
  }

  void flush() {
    if (writer_) writer_->flush();
  }

  void sync() {
    if (writer_) writer_->sync();
  }

  std::optional<Recorded> finish(const Control& control) {
    if (!writer_) return std::nullopt;

    std::vector<InterruptedCall> interrupted;
    for (const Lane& lane : control.lanes) {
      const RecordType* type = find_record_type(lane.current_call.load());
      if (type && type->is_call()) interrupted.push_back({lane.thread.load(), type->name()});
    }
    if (control.is_cut_short) writer_->add(Loss{"recording stopped before the program did"});
    writer_->add(Ending{control.is_orderly.load(), static_cast<uint32_t>(interrupted.size()), interrupted.data()});
    writer_->finish();
    return Recorded{writer_->output().path(), writer_->calls(), writer_->frames(), writer_->output().size(),
                    interrupted};
  }

 private:
  struct Early {
    const RecordType* type;
    size_t position;
    size_t size;
    uint32_t thread;
  };

  void open(Bytes header) {
    writer_.emplace(job_.open_output(), header);
    for (const Early& early : early_) {
      writer_->add(*early.type, early_bytes_.bytes().subspan(early.position, early.size), early.thread);
    }
    early_ = {};
    early_bytes_ = {};
  }

  const DrainJob& job_;
  std::optional<Writer> writer_;
  std::vector<Early> early_;
  WireBuffer early_bytes_;
};

std::optional<Recorded> drain_until_end(const Segment& segment, const DrainJob& job) {
  yield_to_the_program();
  Destination destination(job);
  Merger merger(segment, destination);

  Clock::time_point last_flush = Clock::now();
  Clock::time_point last_flood;
  while (true) {
    const uint32_t doorbell = segment.control().doorbell.load();
    const uint64_t bytes = merger.drain();
    if (bytes >= kFlood) last_flood = Clock::now();
    if (job.has_ended()) break;

    const uint64_t wanted = segment.control().flush_wanted.load();
    if (wanted > segment.control().flushed.load() && merger.passed_place() >= wanted) {
      destination.sync();
      segment.control().flushed = merger.passed_place();
    }
    if (Clock::now() - last_flush > job.flush_interval) {
      destination.flush();
      last_flush = Clock::now();
    }
    // Following a writer closely would take each cache line from it as it writes.
    if (bytes < kFlood)
      segment.wait_for_doorbell(doorbell, Clock::now() - last_flood < kIdleWait ? kBusyWait : kIdleWait);
  }

  merger.finish();
  return destination.finish(segment.control());
}

}  // namespace

std::string describe(const Recorded& recorded) {
  std::string text =
      fmt::format("recorded {} and {} to '{}' ({})", count_of(recorded.frames, "frame"),
                  count_of(recorded.calls, "call"), printable(recorded.path.string()), size_text(recorded.bytes));
  for (const InterruptedCall& call : recorded.interrupted) {
    text += fmt::format("; thread {} ended inside {}", call.thread, call.name);
  }
  return text;
}

std::optional<Recorded> drain(const Segment& segment, const DrainJob& job) {
  struct Abandon {
    ~Abandon() { control.is_abandoned.store(true); }
    Control& control;
  } const abandon{segment.control()};

  return drain_until_end(segment, job);
}

}  // namespace reprise::format
