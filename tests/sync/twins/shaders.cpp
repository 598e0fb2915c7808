// What can be read from a shader's code.
#include "tests/sync/twins/twin.h"

#include "append.comp.h"
#include "branch.comp.h"
#include "fraction.comp.h"
#include "unused.comp.h"

namespace reprise::sync {
namespace {

REPRISE_TWIN(store_through_modf) {
  c.dispatch({.writes = s.x, .shader = fraction_comp});
  if (good) c.barrier(memory(kComputeWrite, kCopyRead));
  c.copy(s.x, s.c);
}

// Judged by exact_test.cpp.
REPRISE_TWIN(load_that_is_not_used) {
  c.copy(s.a, s.x);
  if (good) c.barrier(memory(kCopyWrite, kComputeRead));
  c.dispatch({.reads = s.x, .shader = unused_comp});
}

REPRISE_TWIN(slots_from_an_atomic_counter) {
  c.dispatch({.reads = s.y, .writes = s.x, .shader = append_comp});
  if (good) c.barrier(memory(kComputeWrite, kComputeRead | kComputeWrite));
  c.dispatch({.reads = s.y, .writes = s.x, .shader = append_comp});
}

REPRISE_TWIN(partially_bound_in_a_branch) {
  const Image texture = s.image("T", kGeneral);
  c.clear(texture);
  if (good) c.barrier(memory(kClearWrite, kComputeSample));
  c.dispatch({.picks_from = {texture}, .shader = branch_comp});
}

REPRISE_TWIN(attribute_that_is_never_read) {
  c.copy(s.a, s.x);
  if (good) c.barrier(memory(kCopyWrite, kAttributeRead));
  c.draw({.vertices = s.x, .ignores_vertices = true});
}

}  // namespace
}  // namespace reprise::sync
