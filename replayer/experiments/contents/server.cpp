// The child's side of a ContentsJob.
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>

#include <csignal>
#include <mutex>
#include <set>

#include "replayer/driver.h"
#include "replayer/experiments/contents/channel.h"
#include "replayer/experiments/contents/fetch.h"
#include "replayer/experiments/shortcuts.h"

namespace reprise::replayer {
namespace contents {
namespace {

// Nothing is torn down: that would run the work that is still blocked, which may never end.
[[noreturn]] void end_with(Topic topic, format::Bytes body) {
  send_message(kChildSocket, topic, body);
  _exit(0);
}

[[noreturn]] void fail(Topic topic, std::string_view why) {
  end_with(topic, std::as_bytes(std::span(why)));
}

class Reporter final : public Observer {
 public:
  explicit Reporter(const Moment& moment)
      : goal_(static_cast<float>(number(moment.submit == CallIndex::kNone ? moment.call : moment.submit))) {}

  bool wants_frame(uint64_t) const override { return false; }
  void on_frame(const Frame&) override {}
  void on_readback(const Readback&) override {}

  // The replay may run twice.
  void on_warning(const std::string& text) override {
    if (warnings_.insert(text).second) send_text(kChildSocket, Topic::kNote, text);
  }

  void on_validation(CallIndex call, bool is_error, const std::string& text) override {
    const std::lock_guard lock(mutex_);
    if (is_error && invalid_.empty()) invalid_ = fmt::format("validation error at call {}: {}", number(call), text);
  }

  bool on_progress(CallIndex call) override {
    const auto now = std::chrono::steady_clock::now();
    if (now - last_report_ < std::chrono::milliseconds(30)) return true;

    last_report_ = now;
    send_message(kChildSocket, Topic::kProgress, bytes_of(std::min(static_cast<float>(number(call)) / goal_, 1.0F)));
    return true;
  }

  [[noreturn]] void deliver(const Contents& contents) {
    const std::lock_guard lock(mutex_);
    if (!invalid_.empty()) fail(Topic::kBadRequest, invalid_);

    send_text(kChildSocket, Topic::kDevice, contents.device);
    for (const std::string& note : contents.notes) send_text(kChildSocket, Topic::kNote, note);
    send_message(kChildSocket, Topic::kShape, bytes_of(Shape{contents.format, contents.extent, contents.first_frame}));
    end_with(Topic::kBytes, contents.bytes);
  }

 private:
  float goal_;
  std::chrono::steady_clock::time_point last_report_;
  std::set<std::string> warnings_;
  std::mutex mutex_;
  std::string invalid_;
};

format::Capture open_capture(const char* path) {
  try {
    return format::Capture(path);
  } catch (const Error& error) {
    fail(Topic::kBadRequest, error.what());
  }
}

// The shortcut to replay with, or null.
std::unique_ptr<format::Capture> best_shortcut(const format::Capture& capture, const Question& question,
                                               Observer& observer) {
  std::unique_ptr<format::Capture> old = question.has_old_shortcut ? open_shortcut(Descriptor(kOldShortcut)) : nullptr;
  if (!question.has_new_shortcut || !is_worth_a_shortcut(capture, old.get(), question.moment.frame)) return old;

  const Descriptor file(kNewShortcut);
  make_shortcut(capture, old.get(), question.moment.frame, file, observer);
  send_message(kChildSocket, Topic::kShortcut, {});
  return open_shortcut(file);
}

[[noreturn]] void serve(const char* path, const char* driver, const Question& question) {
  Reporter reporter(question.moment);
  // These outlive the handlers below, so that a failure is reported before anything is torn down.
  const format::Capture capture = open_capture(path);
  std::unique_ptr<format::Capture> shortcut;
  Fetch fetch(capture, question, reporter);
  try {
    select_driver(driver);
    shortcut = best_shortcut(capture, question, reporter);
    reporter.deliver(fetch.run(shortcut.get()));
  } catch (const BadRequest& error) {
    fail(Topic::kBadRequest, error.what());
  } catch (const std::bad_alloc&) {
    fail(Topic::kFailure, "the replay ran out of memory");
  } catch (const std::exception& error) {
    fail(Topic::kFailure, error.what());
  }
}

}  // namespace
}  // namespace contents

void serve_contents_if_asked(int count, char** arguments) {
  if (count != 4 || std::string_view(arguments[1]) != contents::kChildArgument) return;

  contents::Question question{};
  if (recv(contents::kChildSocket, &question, sizeof(question), MSG_WAITALL) != sizeof(question)) return;

  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // The window stays live while this takes every core.
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 5);
  contents::serve(arguments[2], arguments[3], question);
}

}  // namespace reprise::replayer
