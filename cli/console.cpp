#include "cli/console.h"

#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <fstream>

#include "analysis/findings/finding.h"
#include "format/file/capture.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"

namespace reprise::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr size_t kBarWidth = 30;

std::atomic<bool> is_bar_shown = false;
volatile std::sig_atomic_t is_interrupted = 0;

std::atomic<int> printing_threads = 0;

bool write_to(std::FILE* stream, std::string_view text) {
  ++printing_threads;
  const size_t written = std::fwrite(text.data(), 1, text.size(), stream);
  --printing_threads;
  return written == text.size();
}

void erase_bar() {
  if (is_bar_shown.exchange(false)) std::fputs("\r\033[K", stderr);
}

[[noreturn]] void cannot_print() {
  throw Error("cannot write the results: {}; send them somewhere with space", system_message(errno));
}

}  // namespace

void say(std::string_view message) {
  erase_bar();
  write_to(stderr, fmt::format("reprise: {}\n", message));
}

void print(std::string_view text) {
  static const bool is_terminal = isatty(STDOUT_FILENO) != 0;
  if (is_terminal) erase_bar();
  if (!write_to(stdout, text)) cannot_print();
}

bool is_printing() {
  return printing_threads != 0;
}

void flush_results() {
  if (std::fflush(stdout) != 0) cannot_print();
}

void warn_if_incomplete(const format::Capture& capture) {
  if (!capture.is_complete()) say(capture.incomplete_text());
}

format::FrameRange frames_within(const format::Capture& capture, const std::string& text, const char* option,
                                 bool needs_all) {
  const std::string what_it_has = fmt::format("'{}' has {}", capture.name(), capture.frames_text());
  format::FrameRange frames;
  try {
    frames = format::FrameRange::parse(text, option);
  } catch (const Error& error) {
    throw Error("{}; {}", error.what(), what_it_has);
  }
  if (text == "all") frames.first = capture.first_frame();

  const uint64_t last = std::max(capture.last_frame(), capture.first_frame());
  const bool has_some = frames.first <= last && frames.last >= capture.first_frame();
  const bool has_all =
      frames.first >= capture.first_frame() && (frames.last <= capture.last_frame() || frames.last == UINT64_MAX);
  if (!has_some || (needs_all && !has_all)) throw Error("{}; give {} a range within them", what_it_has, option);
  return frames;
}

void refuse_deadlock(const format::Capture& capture, const analysis::Report& report) {
  for (const analysis::Finding& finding : report.findings) {
    if (finding.kind != analysis::Kind::kDeadlock) continue;
    throw Error("'{}' deadlocks in every order: call {} waits for {}, and {}; {}", capture.name(),
                number(finding.second.command.call),
                finding.subject ? format::printable(finding.subject->words()) : "a signal",
                format::printable(finding.explanation.why), format::printable(finding.explanation.fix));
  }
}

void make_folder(const std::filesystem::path& path, const char* option) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (!error && access(path.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error) {
    throw Error("cannot write in '{}': {}; name another folder with {}", format::printable(path.string()),
                error.message(), option);
  }
}

void write_file(const std::filesystem::path& path, std::span<const std::byte> bytes) {
  format::refuse_to_replace_capture(path);
  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
  file.close();
  if (!file) throw Error("cannot write '{}'; name a folder with space", format::printable(path.string()));
}

// A second Ctrl-C ends the process at once.
void catch_interrupt() {
  struct sigaction action {};
  action.sa_handler = [](int) { is_interrupted = 1; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
}

void stop_if_interrupted() {
  if (is_interrupted) throw Interruption();
}

Progress::Progress(const char* activity, uint64_t total)
    : activity_(activity),
      total_(total),
      is_terminal_(isatty(STDERR_FILENO) != 0),
      next_draw_(Clock::now() + std::chrono::milliseconds(400)) {}

Progress::~Progress() {
  erase_bar();
}

void Progress::update(uint64_t done) {
  if (!is_terminal_ || total_ == 0 || Clock::now() < next_draw_) return;
  next_draw_ = Clock::now() + std::chrono::milliseconds(100);

  const double share = std::min(1.0, static_cast<double>(done) / static_cast<double>(total_));
  const std::string filled(static_cast<size_t>(share * kBarWidth), '#');
  std::fputs(fmt::format("\r{} [{:.<{}}] {:3.0f}%", activity_, filled, kBarWidth, 100 * share).c_str(), stderr);
  is_bar_shown = true;
}

void Stages::update(const std::string& activity, uint64_t done) {
  if (!bar_ || activity != activity_) {
    bar_.reset();
    activity_ = activity;
    bar_.emplace(activity_.c_str(), total_);
  }
  bar_->update(done);
}

}  // namespace reprise::cli
