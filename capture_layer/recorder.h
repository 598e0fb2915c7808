#pragma once

#include <mutex>
#include <set>
#include <thread>

#include "capture_layer/handle_map.h"
#include "capture_layer/settings.h"
#include "capture_layer/stacks/stack_table.h"
#include "format/spool/lane_writer.h"
#include "state/model.h"

namespace reprise::layer {

class CaptureTrigger;
class ThreadLog;

// Prints one line for the user.
void report(std::string_view message);

// The recording of one process: all its threads, instances and devices. It is never destroyed, because a program may
// call Vulkan from its own destructors.
class Recorder {
 public:
  // Starts it if need be. Null when it could not start, which has been reported.
  static Recorder* get();

  // This thread's log, which is mute once recording has stopped. Null in a forked child.
  ThreadLog* log() {
    return current_.recorder == this && is_on_.load(std::memory_order_relaxed) ? current_.log : find_log();
  }
  std::unique_ptr<ThreadLog> make_log(format::LaneWriter::Owner owner);

  // Runs `work`, and stops recording if it throws. The program goes on.
  template <class Work>
  void guard(Work work) {
    try {
      work();
    } catch (const std::exception& error) {
      stop(error.what());
    }
  }

  bool is_on() const { return is_on_; }
  // Null if the whole run is captured.
  CaptureTrigger* capture_trigger() const { return capture_trigger_.get(); }

  // Blocks until what has been published would survive an _exit.
  void make_durable();

  const Settings& settings() const { return settings_; }
  // Microseconds since the recording started.
  uint64_t now() const;
  uint64_t start_time() const { return start_time_; }

  StackTable stacks;

  // Guards what follows, except for lookups in `handles`. It is never held across a call that can block.
  std::mutex mutex;
  HandleMap handles;
  state::Model model;
  uint64_t last_id = 0;
  bool has_header = false;
  std::set<std::string> said;  // the losses and SPIR-V requirements that the capture has, and what the user was told

 private:
  struct Current {
    Recorder* recorder;
    ThreadLog* log;
  };

  explicit Recorder(Settings settings);

  void drain_here();
  ThreadLog* find_log();
  void stop(std::string_view reason);
  static void end_thread(void* log);
  static void forget_in_child();
  [[gnu::destructor]] static void end_process();

  static constinit thread_local Current current_;

  const Settings settings_;
  const std::chrono::steady_clock::time_point start_;
  const uint64_t start_time_;
  format::Segment segment_;
  std::shared_ptr<CaptureTrigger> capture_trigger_;
  format::LaneWriter::Reader reader_ = format::LaneWriter::Reader::kAnotherProcess;
  std::atomic<bool> is_on_ = true;
  bool is_inherited_ = false;
  std::atomic<bool> is_ending_ = false;
  std::thread drainer_;
};

}  // namespace reprise::layer
