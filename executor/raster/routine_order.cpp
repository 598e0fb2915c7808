#include "executor/raster/routine_order.h"

#include <utility>

namespace reprise::executor {

void RoutineOrder::add_missing(const Digest& key, std::function<void()> find) {
  if (!missing_keys_.insert(key).second) return repeats_.push_back(std::move(find));
  missing_.push_back({std::move(find)});
}

void RoutineOrder::fill() {
  if (missing_.empty()) return;
  std::vector<Missing> missing = std::exchange(missing_, {});
  const std::vector<std::function<void()>> repeats = std::exchange(repeats_, {});
  missing_keys_.clear();

  crew_.run(missing.size(), [&](uint32_t index, Runtime&) {
    try {
      missing[index].find();
    } catch (...) {
      missing[index].failure = std::current_exception();
    }
    // The time limit is for each routine, however many one command comes to need.
    crew_.restart_time_limit();
  });
  for (const Missing& each : missing) {
    if (each.failure) std::rethrow_exception(each.failure);
  }
  if (crew_.is_lost()) return;
  for (const std::function<void()>& find : repeats) find();
}

}  // namespace reprise::executor
