#include <poll.h>

#include <cstdlib>
#include <list>

#include "cli/child.h"
#include "cli/console.h"
#include "cli/subcommands.h"
#include "cli/unrecorded_reason.h"
#include "format/spool/handoff.h"
#include "format/text/escape.h"
#include "format/thread.h"
#include "replayer/driver.h"
#include "snapshot/hotkey.h"
#include "snapshot/waiting_room.h"

namespace reprise::cli {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr std::string_view kLayerName = "VK_LAYER_REPRISE_capture";
// What is lost if this process is killed too. Each early flush costs a little compression.
constexpr std::chrono::seconds kFlushInterval(2);
// How long a process that a launcher left behind gets to start using Vulkan, and a pipe's reader to catch up.
constexpr std::chrono::seconds kOrphanGrace(5);

void append_to_list(const char* variable, std::string_view entry) {
  const std::string_view list = format::or_empty(std::getenv(variable));
  if (fmt::format(":{}:", list).find(fmt::format(":{}:", entry)) != std::string::npos) return;
  setenv(variable, fmt::format("{}{}{}", list, list.empty() ? "" : ":", entry).c_str(), 1);
}

void prepare_environment(const RecordOptions& options, const fs::path& output, const format::Listener& listener) {
  const bool falls_back = options.driver.empty() && !replayer::has_system_driver();
  if (falls_back) say("the system has no Vulkan driver, so the program runs on the executor");
  replayer::select_driver(falls_back               ? replayer::kExecutor
                          : options.driver.empty() ? replayer::kSystem
                                                   : options.driver);

  const fs::path manifest = replayer::own_file("the capture layer", "layer/VkLayer_reprise_capture.json");
  // The loader ignores the second variable when the first is set.
  append_to_list(std::getenv("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH", manifest.parent_path().string());
  append_to_list("VK_INSTANCE_LAYERS", kLayerName);

  setenv(format::kRecorderVariable, listener.name().c_str(), 1);
  setenv("REPRISE_OUTPUT", output.c_str(), 1);
  setenv("REPRISE_CHECKSUMS", options.checksums ? "1" : "0", 1);
  setenv("REPRISE_STACKS", options.stacks ? "1" : "0", 1);
  setenv("REPRISE_KEEP_ARGUMENTS", options.keeps_arguments ? "1" : "0", 1);
  setenv("REPRISE_FRAME_ON", options.frame_on.c_str(), 1);
  setenv("REPRISE_TRACKER", options.tracker.c_str(), 1);
  setenv("REPRISE_FRAMES", options.frames.c_str(), 1);
  setenv("REPRISE_HOTKEY", options.hotkey.c_str(), 1);
  setenv("REPRISE_WAIT", options.waits ? "1" : "0", 1);
}

// A name that is no key's is an error. A key that cannot be heard leaves the trigger.
void check_hotkey(RecordOptions& options) {
  if (options.hotkey.empty()) return;

  snapshot::Hotkey::keysym_of(options.hotkey);
  try {
    const snapshot::Hotkey trial(options.hotkey);
  } catch (const Error& error) {
    say(error.what());
    options.hotkey.clear();
    options.waits = true;
  }
}

// The recordings of the program and of every process that it starts, each drained by a thread.
class Recordings {
 public:
  Recordings(format::Output first, std::string hotkey)
      : output_(first.path()), first_(std::move(first)), hotkey_(std::move(hotkey)) {}

  ~Recordings() {
    is_stopping_ = true;
    wake();
    for (Recording& recording : running_) recording.thread.join();
  }

  void add(format::Listener::Arrival arrival) {
    Recording& recording = running_.emplace_back();
    recording.arrival = std::move(arrival);
    recording.thread = start_thread("reprise-drain", [this, &recording] { drain(recording); });
    has_seen_vulkan_ = true;
  }

  // Makes each look at once whether its process has ended.
  void wake() const {
    for (const Recording& recording : running_) recording.arrival.segment->ring_doorbell();
  }

  bool any_running() {
    running_.remove_if([](Recording& recording) {
      if (recording.is_done) recording.thread.join();
      return !recording.thread.joinable();
    });
    return !running_.empty();
  }

  bool has_seen_vulkan() const { return has_seen_vulkan_; }
  bool has_seen_device() const { return has_seen_device_; }

 private:
  struct Recording {
    format::Listener::Arrival arrival;
    std::thread thread;
    std::atomic<bool> is_done = false;
    uint32_t captures = 0;
    fs::path first_path;
  };

  // Only the name that the user gave replaces a file.
  format::Output open(Recording& recording) {
    const uint32_t process_id = recording.arrival.process_id;
    if (++recording.captures > 1)
      return format::Output::fresh(format::numbered(recording.first_path, recording.captures), process_id);

    format::Output output =
        is_name_taken_.exchange(true) ? format::Output::beside(output_, process_id) : std::move(first_);
    recording.first_path = output.path();
    return output;
  }

  void drain(Recording& recording) {
    const format::Segment& segment = *recording.arrival.segment;
    const format::DrainJob job{
        .open_output = [&] { return open(recording); },
        .on_device = [&] { has_seen_device_ = true; },
        .has_ended =
            [&] {
              if (!segment.is_shared()) return true;
              if (is_stopping_) segment.control().is_cut_short = true;
              return is_stopping_.load();
            },
        .report = say,
        .flush_interval = kFlushInterval,
        .process_id = recording.arrival.process_id,
        .hotkey = hotkey_,
    };
    try {
      snapshot::drain(segment, job);
    } catch (const std::exception& error) {
      say(fmt::format("recording stopped, and the program goes on: {}", error.what()));
    }
    recording.is_done = true;
  }

  const fs::path output_;
  format::Output first_;
  const std::string hotkey_;
  std::list<Recording> running_;
  std::atomic<bool> is_name_taken_ = false;
  std::atomic<bool> has_seen_device_ = false;
  std::atomic<bool> is_stopping_ = false;
  bool has_seen_vulkan_ = false;
};

void watch(Child& child, format::Listener& listener, Recordings& recordings, UnrecordedReason& reason, bool is_stream) {
  std::optional<Clock::time_point> end_of_grace;
  while (!child.is_interrupted()) {
    const bool is_recording = recordings.any_running();
    if (child.status()) {
      if (!end_of_grace) end_of_grace = Clock::now() + kOrphanGrace;
      const bool expects_more = child.has_orphans() && !recordings.has_seen_device() && Clock::now() < *end_of_grace;
      if (!is_recording && !expects_more) return;
      if (is_stream && child.was_signaled() && Clock::now() > *end_of_grace) return;
    }

    std::vector<pollfd> sources{{child.descriptor(), POLLIN}};
    for (const Descriptor& socket : listener.sockets()) sources.push_back({socket.get(), POLLIN});
    const int64_t pause = recordings.has_seen_vulkan() ? 1000 : reason.look().count();
    poll(sources.data(), sources.size(), child.status() ? 2 : static_cast<int>(pause));

    for (const pollfd& socket : std::span(sources).subspan(1)) {
      if ((socket.revents & POLLIN) == 0) continue;
      if (auto arrival = format::Listener::accept(socket.fd); arrival.segment) recordings.add(std::move(arrival));
    }
    if (sources.front().revents & POLLIN) {
      child.handle_signal();
      recordings.wake();
    }
  }
}

}  // namespace

int record(RecordOptions options) {
  if (!options.frames.empty()) format::FrameRange::parse_list(options.frames, "--frames");
  check_hotkey(options);

  const std::string& program = options.command.front();
  const fs::path output =
      fs::absolute(options.output.empty() ? fs::path(program).filename().string() + ".rpr" : options.output);
  if (std::error_code ignored; program.find('/') != std::string::npos && fs::equivalent(program, output, ignored))
    throw Error("'{}' is the program to record; name another file with -o", format::printable(program));
  // Fails now rather than after the game has loaded.
  format::Output first = format::Output::replacing(output);
  const bool is_stream = first.is_stream();

  format::Listener listener;
  prepare_environment(options, output, listener);
  Child child(options.command);
  Recordings recordings(std::move(first), options.hotkey);
  UnrecordedReason reason;
  watch(child, listener, recordings, reason, is_stream);

  // Its reader may have stopped reading, and then the rest would never be written.
  if (is_stream && child.was_signaled() && recordings.any_running()) {
    say(fmt::format("stopped before all of the capture had been read from '{}'", format::printable(output.string())));
    _exit(child.status().value_or(kCannot));
  }

  if (!recordings.has_seen_device()) {
    say(fmt::format(
        "nothing was recorded: '{}' {}", format::printable(program),
        recordings.has_seen_vulkan()
            ? "never created a Vulkan device; see whether it works without Reprise, or try --driver executor"
            : reason.text()));
  }
  return child.status().value_or(kCannot);
}

}  // namespace reprise::cli
