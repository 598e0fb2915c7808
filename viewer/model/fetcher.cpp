#include "viewer/model/fetcher.h"

#include <algorithm>

namespace reprise::viewer {

void Fetcher::want(std::span<const replayer::ContentsRequest> requests) {
  if (job_ && job_->is_done()) {
    remember(job_->request(), job_->take());
    job_.reset();
  }
  if (job_ && std::ranges::count(requests, job_->request()) == 0) job_.reset();

  for (const replayer::ContentsRequest& request : requests) {
    if (!job_ && !answer_to(request)) job_ = std::make_unique<replayer::ContentsJob>(request, &shortcuts_);
  }
}

Fetcher::Answer Fetcher::answer_to(const replayer::ContentsRequest& request) {
  const auto found = std::ranges::find_if(answers_, [&](const auto& each) { return each.first == request; });
  if (found == answers_.end()) return nullptr;
  answers_.splice(answers_.begin(), answers_, found);
  return found->second;
}

void Fetcher::forget_failures() {
  answers_.remove_if([](const auto& each) { return !*each.second; });
}

void Fetcher::remember(const replayer::ContentsRequest& request, replayer::Contents contents) {
  constexpr size_t kMostBytes = 256 << 20;
  constexpr size_t kMost = 64;
  constexpr size_t kLeast = 2;  // before and after

  answers_.emplace_front(request, std::make_shared<const replayer::Contents>(std::move(contents)));
  size_t bytes = 0;
  for (const auto& [asked, answer] : answers_) bytes += answer->bytes.size();
  for (; answers_.size() > kLeast && (bytes > kMostBytes || answers_.size() > kMost); answers_.pop_back())
    bytes -= answers_.back().second->bytes.size();
}

}  // namespace reprise::viewer
