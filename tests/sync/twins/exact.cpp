// Faults that only running the shaders can tell from their twins. exact_test.cpp judges them.
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

// The shader reads as much of its source as it writes.
REPRISE_TWIN(part_of_a_bound_range) {
  c.copy(s.a, s.x.bytes(good ? 64 : 60, 64));
  c.dispatch({.reads = s.x, .writes = s.y.bytes(0, 64)});
}

REPRISE_TWIN(past_a_bound_range) {
  c.dispatch({.reads = s.a.bytes(0, good ? 64 : 60), .writes = s.y.bytes(0, 64)});
}

// The shader samples the first.
REPRISE_TWIN(one_mip_of_a_view) {
  const Image texture = s.image("T", kGeneral, {.mips = 2});
  c.clear(texture.mip(good ? 1 : 0));
  c.draw({.samples = texture});
}

}  // namespace
}  // namespace reprise::sync
