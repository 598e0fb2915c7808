#include "viewer/model/document.h"

#include "format/error.h"
#include "format/file/record_stream.h"

namespace reprise::viewer {

Document::Document(std::filesystem::path path) : path_(std::move(path)), loader_(&Document::load, this) {}

Document::~Document() {
  is_closing_ = true;
  is_wanted_ = false;
  is_wanted_.notify_one();
  loader_.join();
}

bool Document::try_lock_for(std::chrono::milliseconds patience) {
  is_wanted_ = true;
  return mutex_.try_lock_for(patience);
}

void Document::unlock() {
  mutex_.unlock();
  is_wanted_ = false;
  is_wanted_.notify_one();
}

// A mutex alone is not fair: the loader would take it again before the reader woke.
std::unique_lock<std::timed_mutex> Document::take_turn() {
  is_wanted_.wait(true);
  return std::unique_lock(mutex_);
}

void Document::read() {
  auto opened = std::make_unique<const format::Capture>(path_);
  format::RecordStream stream(*opened, format::Purpose::kInspect, format::Payloads::kSkip);
  {
    const auto turn = take_turn();
    capture_ = std::move(opened);
  }

  for (format::RecordBatch batch; !is_closing_ && stream.read(batch);) {
    const auto turn = take_turn();
    for (const format::Record& record : batch.records) analysis_.add(record);
    index_.catch_up();
  }
}

void Document::load() {
  std::string problem;
  try {
    read();
  } catch (const std::bad_alloc&) {
    problem = "there is not enough memory for all of this capture; close other programs, or record a shorter one";
  } catch (const std::exception& error) {
    problem = error.what();
  }
  if (is_closing_) return;

  const auto turn = take_turn();
  report_ = analysis_.finish();
  index_.catch_up();
  index_.mark(report_);
  problem_ = std::move(problem);
  is_done_ = true;
}

}  // namespace reprise::viewer
