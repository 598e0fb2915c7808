#include "format/spool/drain.h"

#include "format/file/writer.h"
#include "format/spool/merger.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "format/thread.h"

namespace reprise::format {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::chrono::milliseconds kIdleWait(25);
// While records come fast enough to ring the doorbell, looking often spares the program that system call. Otherwise the
// looking would cost more than the records.
constexpr std::chrono::microseconds kBusyWait(500);
constexpr uint64_t kFlood = kLaneSize / 8;
constexpr uint64_t kBacklog = 64 << 10;
// A monitor may poll a physical device for days and never make a device.
constexpr size_t kMostEarlyBytes = 32 << 20;

// Holds records back until the header comes, and then writes them.
class WholeCapture final : public Destination {
 public:
  explicit WholeCapture(const DrainJob& job) : job_(job) {}

  void add(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) override {
    if (writer_) {
      writer_->add(type, encoded, thread);
      if (ends_frame) writer_->end_frame();
    } else if (type.id == RecordId::Header) {
      job_.on_device();
      writer_.emplace(job_.open_output(), encoded);
      early_.pass_to(*this);
    } else {
      if (early_.size() > kMostEarlyBytes) throw Error("the program made 32 MiB of calls and still no device");
      early_.add(type, encoded, thread, ends_frame);
    }
  }

  Writer* writer() override { return writer_ ? &*writer_ : nullptr; }

  void finish(const Control& control) override {
    if (!writer_) return;

    const std::string ending = add_ending(*this, control);
    writer_->finish();
    job_.report(fmt::format("recorded {} and {} to '{}' ({}){}", count_of(writer_->frames(), "frame"),
                            count_of(writer_->calls(), "call"), printable(writer_->output().path().string()),
                            size_text(writer_->output().size()), ending));
  }

 private:
  const DrainJob& job_;
  std::optional<Writer> writer_;
  RecordQueue early_;
};

void drain_until_end(const Segment& segment, const DrainJob& job, Destination& destination) {
  yield_to_the_program();
  Merger merger(segment, destination);

  Clock::time_point last_flush = Clock::now();
  Clock::time_point last_flood;
  while (true) {
    const uint32_t doorbell = segment.control().doorbell.load();
    const uint64_t bytes = merger.drain();
    if (bytes >= kFlood) last_flood = Clock::now();
    if (job.has_ended()) break;
    destination.poll();

    const uint64_t wanted = segment.control().flush_wanted.load();
    if (wanted > segment.control().flushed.load() && merger.passed_place() >= wanted) {
      if (Writer* writer = destination.writer()) writer->sync();
      segment.control().flushed = merger.passed_place();
    }
    if (Clock::now() - last_flush > job.flush_interval) {
      if (Writer* writer = destination.writer()) writer->flush();
      last_flush = Clock::now();
    }
    // Following a writer closely would take each cache line from it as it writes.
    if (bytes < kBacklog)
      segment.wait_for_doorbell(doorbell, Clock::now() - last_flood < kIdleWait ? kBusyWait : kIdleWait);
  }

  merger.finish();
  destination.finish(segment.control());
}

}  // namespace

std::unique_ptr<Destination> whole_capture(const DrainJob& job) {
  return std::make_unique<WholeCapture>(job);
}

std::string add_ending(Sink& sink, const Control& control) {
  std::vector<InterruptedCall> interrupted;
  std::string words;
  for (const Lane& lane : control.lanes) {
    const RecordType* type = find_record_type(lane.current_call.load());
    if (!type || !type->is_call()) continue;
    interrupted.push_back({lane.thread.load(), type->name()});
    words += fmt::format("; thread {} ended inside {}", interrupted.back().thread, type->name());
  }

  if (control.is_cut_short) sink.add_own(Loss{"recording stopped before the program did"});
  sink.add_own(Ending{control.is_orderly.load(), static_cast<uint32_t>(interrupted.size()), interrupted.data()});
  return words;
}

void drain(const Segment& segment, const DrainJob& job, Destination& destination) {
  struct Abandon {
    ~Abandon() { control.is_abandoned.store(true); }
    Control& control;
  } const abandon{segment.control()};

  drain_until_end(segment, job, destination);
}

}  // namespace reprise::format
