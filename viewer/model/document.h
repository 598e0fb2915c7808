#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <thread>

#include "analysis/history/analysis.h"
#include "format/file/capture.h"
#include "viewer/model/index.h"

namespace reprise::viewer {

// A capture, which a thread of its own opens and analyzes. Hold the lock to read anything: the analysis then pauses,
// and what it has found so far is there.
class Document {
 public:
  explicit Document(std::filesystem::path path);
  Document(const Document&) = delete;
  ~Document();

  // The analysis gives way at its next batch of records, even if this attempt times out.
  bool try_lock_for(std::chrono::milliseconds patience);
  void unlock();

  const std::filesystem::path& path() const { return path_; }
  // Null until it is open, and for good if it cannot be.
  const format::Capture* capture() const { return capture_.get(); }
  bool is_done() const { return is_done_; }
  // Why it cannot be opened, or why it was not read to its end. Fit to print.
  const std::string& problem() const { return problem_; }

  const analysis::History& history() const { return analysis_.history(); }
  const analysis::CallStacks& stacks() const { return analysis_.stacks(); }
  const Index& index() const { return index_; }
  // Empty until it is done.
  const analysis::Report& report() const { return report_; }

 private:
  void load();
  void read();
  std::unique_lock<std::timed_mutex> take_turn();

  const std::filesystem::path path_;
  std::unique_ptr<const format::Capture> capture_;
  analysis::Analysis analysis_;
  Index index_{analysis_.history()};
  analysis::Report report_;
  std::string problem_;
  bool is_done_ = false;

  std::timed_mutex mutex_;
  std::atomic<bool> is_wanted_ = false;
  std::atomic<bool> is_closing_ = false;
  std::thread loader_;
};

}  // namespace reprise::viewer
