#include "capture_layer/recorder.h"

#include <pthread.h>

#include "capture_layer/partial/capture_trigger.h"
#include "capture_layer/thread_log.h"
#include "format/spool/handoff.h"
#include "format/text/escape.h"
#include "format/thread.h"
#include "snapshot/waiting_room.h"

namespace reprise::layer {
namespace {

// Without `reprise record`, this much is lost when the program is killed.
constexpr std::chrono::seconds kFlushInterval(1);

struct Process {
  std::mutex mutex;
  bool has_tried = false;
  bool has_handlers = false;
  std::atomic<Recorder*> recorder = nullptr;
  pthread_key_t log_key{};
};

constinit Process process;

}  // namespace

constinit thread_local Recorder::Current Recorder::current_{};

void report(std::string_view message) {
  const std::string line = fmt::format("reprise: {}\n", message);
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, line.data(), line.size());
}

Recorder* Recorder::get() {
  const std::lock_guard lock(process.mutex);
  if (!std::exchange(process.has_handlers, true)) {
    pthread_key_create(&process.log_key, end_thread);
    pthread_atfork([] { process.mutex.lock(); }, [] { process.mutex.unlock(); }, forget_in_child);
  }
  if (std::exchange(process.has_tried, true)) return process.recorder;

  try {
    process.recorder = new Recorder(Settings::from_environment());
  } catch (const std::exception& error) {
    report(fmt::format("not recording: {}", error.what()));
  }
  return process.recorder;
}

Recorder::Recorder(Settings settings)
    : model([this](state::Object& object) { handles.erase(object); }),
      settings_(std::move(settings)),
      start_(std::chrono::steady_clock::now()),
      start_time_(std::time(nullptr)) {
  if (settings_.waits || !settings_.frames.empty()) {
    capture_trigger_ = std::make_shared<CaptureTrigger>(settings_, segment_.control());
    model.follows_effects = true;
  }
  if (!settings_.recorder_socket.empty() && format::hand_over(segment_, settings_.recorder_socket)) return;

  reader_ = format::LaneWriter::Reader::kThisProcess;
  drainer_ = start_thread("reprise-drain", [this] { drain_here(); });
}

void Recorder::drain_here() {
  // A `reprise record` that is out of reach may yet give the plain name to another process.
  const auto open = settings_.recorder_socket.empty() ? format::Output::fresh : format::Output::beside;
  uint32_t count = 0;
  const format::DrainJob job{
      .open_output = [&] { return open(format::numbered(settings_.output, ++count), getpid()); },
      .has_ended = [this] { return is_ending_.load(); },
      .report = report,
      .flush_interval = kFlushInterval,
      .process_id = static_cast<uint32_t>(getpid()),
      .hotkey = settings_.hotkey,
  };
  guard([&] { snapshot::drain(segment_, job); });
}

void Recorder::make_durable() {
  if (!is_on_) return;
  if (reader_ == format::LaneWriter::Reader::kAnotherProcess) return segment_.ring_doorbell();

  format::Control& control = segment_.control();
  const uint64_t wanted = control.next_place;
  while (control.flushed < wanted && !control.is_abandoned) {
    if (control.flush_wanted < wanted) control.flush_wanted = wanted;
    segment_.ring_doorbell();
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

uint64_t Recorder::now() const {
  return std::chrono::duration_cast<std::chrono::microseconds>(std::chrono::steady_clock::now() - start_).count();
}

std::unique_ptr<ThreadLog> Recorder::make_log(format::LaneWriter::Owner owner) {
  const auto on_failure = [this](std::string_view reason) {
    if (reason.empty()) is_on_ = false;
    stop(reason);
  };
  return std::make_unique<ThreadLog>(*this, segment_, reader_, owner, on_failure);
}

ThreadLog* Recorder::find_log() {
  if (is_inherited_) return nullptr;

  guard([&] {
    if (current_.recorder != this) {
      current_ = {this, make_log(format::LaneWriter::Owner::kProgram).release()};
      pthread_setspecific(process.log_key, current_.log);
    }
    if (!is_on_) current_.log->mute();
  });
  return current_.recorder == this ? current_.log : nullptr;
}

void Recorder::stop(std::string_view reason) {
  const bool is_drainer = std::this_thread::get_id() == drainer_.get_id();
  if (is_on_.exchange(false) || is_drainer)
    report(fmt::format("recording stopped, and the program goes on: {}", reason));
  segment_.control().is_cut_short = true;
}

void Recorder::end_thread(void* log) {
  current_ = {};
  delete static_cast<ThreadLog*>(log);
}

// The child has neither the spool nor the other threads. If it makes an instance, it gets a recorder of its own.
void Recorder::forget_in_child() {
  if (Recorder* inherited = process.recorder.exchange(nullptr)) {
    inherited->is_on_ = false;
    inherited->is_inherited_ = true;
  }
  process.has_tried = false;
  pthread_setspecific(process.log_key, nullptr);
  process.mutex.unlock();
}

// The dynamic linker runs this after the program's exit handlers and static destructors.
void Recorder::end_process() {
  Recorder* recorder = process.recorder;
  if (!recorder) return;

  recorder->segment_.control().is_orderly = true;
  if (!recorder->drainer_.joinable()) return;

  recorder->is_on_ = false;
  recorder->is_ending_ = true;
  recorder->segment_.ring_doorbell();
  pthread_join(recorder->drainer_.native_handle(), nullptr);
}

}  // namespace reprise::layer
