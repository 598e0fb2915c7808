#include "replayer/experiments/contents.h"

#include <sys/eventfd.h>

#include "format/error.h"
#include "format/thread.h"
#include "replayer/driver.h"
#include "replayer/experiments/contents/child.h"

namespace reprise::replayer {
namespace {

using contents::Attempt;

Contents fetch_on_any_driver(const ContentsRequest& request, const contents::Watch& watch) {
  if (!request.driver.empty()) return contents::attempt(request, request.driver, watch).contents;

  const Attempt first = contents::attempt(request, kExecutor, watch);
  if (!first.may_be_the_drivers_fault || !has_system_driver()) return first.contents;

  Contents second = contents::attempt(request, kSystem, watch).contents;
  if (second) {
    second.fallback = "the executor could not replay this: " + first.contents.failure;
  } else if (second.failure != first.contents.failure && second.failure != contents::kCancelled) {
    second.failure =
        fmt::format("on the executor: {}\non the system's driver: {}", first.contents.failure, second.failure);
  }
  return second;
}

}  // namespace

ContentsJob::ContentsJob(ContentsRequest request, Shortcuts* shortcuts, std::function<void()> on_change)
    : request_(std::move(request)),
      shortcuts_(shortcuts),
      on_change_(std::move(on_change)),
      cancelled_(eventfd(0, EFD_CLOEXEC)),
      thread_(start_thread("contents", [this] { run(); })) {}

ContentsJob::~ContentsJob() {
  cancel();
  if (thread_.joinable()) thread_.join();
}

void ContentsJob::cancel() {
  eventfd_write(cancelled_.get(), 1);
}

Contents ContentsJob::take() {
  thread_.join();
  return std::move(result_);
}

void ContentsJob::run() {
  const auto on_progress = [this](float fraction) {
    if (progress_.exchange(fraction) != fraction && on_change_) on_change_();
  };

  try {
    if (!cancelled_) throw Error("cannot start a replay: too many files are open; raise the limit (ulimit -n)");
    result_ = fetch_on_any_driver(request_, {cancelled_.get(), on_progress, shortcuts_});
  } catch (const std::bad_alloc&) {
    result_ = {.failure = "out of memory; ask for a smaller mip or range"};
  } catch (const std::exception& error) {
    result_ = {.failure = error.what()};
  }

  if (result_) progress_ = 1;
  is_done_ = true;
  if (on_change_) on_change_();
}

}  // namespace reprise::replayer
