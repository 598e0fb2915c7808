#include "executor/queues/execution.h"

#include <utility>

namespace reprise::executor {

Footprint Execution::take_footprint() {
  renderer.flush();

  Runtime& own = crew.runtime;
  crew.workers.for_each_runtime([&](Runtime& other) {
    own.log.take_from(other.log);
    own.first_pixel = std::min(own.first_pixel, other.first_pixel);
    other.forget_noted();
  });

  Footprint footprint{own.log.take_accesses(), std::exchange(has_drawn, false)};
  if (own.first_pixel != UINT32_MAX)
    footprint.written_pixel = {static_cast<int32_t>(own.first_pixel & 0xffff),
                               static_cast<int32_t>(own.first_pixel >> 16)};
  own.forget_noted();
  return footprint;
}

}  // namespace reprise::executor
