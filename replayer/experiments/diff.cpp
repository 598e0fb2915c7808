#include "replayer/experiments/diff.h"

#include "format/text/escape.h"
#include "replayer/driver.h"
#include "replayer/experiments/diff/tolerance.h"
#include "replayer/experiments/diff/tracer.h"

namespace reprise::replayer {
namespace {

double distance_of(const Output& first, const Output& second) {
  if (first.hash == second.hash) return 0;
  return first.is_frame() ? distance_between(first.picture(), second.picture())
                          : distance_between(first.bytes, second.bytes);
}

void compare_outputs(const format::Capture& capture, const DiffRequest& request, Diff& diff) {
  const auto on_progress = [&](CallIndex call) { request.on_progress("comparing", call); };
  OutputStream streams[] = {{capture, {}, on_progress}, {capture, {}, on_progress}};
  const auto next_of = [&](size_t side) {
    select_driver(request.drivers[side]);
    try {
      return streams[side].next();
    } catch (const Error& error) {
      throw Error("with --driver {}: {}", format::printable(request.drivers[side]), error.what());
    }
  };

  while (!diff.difference) {
    std::optional<Output> first = next_of(0);
    std::optional<Output> second = next_of(1);
    if (!first || !second) break;

    const double distance = distance_of(*first, *second);
    if (distance > request.tolerance) {
      diff.difference = {{std::move(*first), std::move(*second)}, distance};
    } else {
      ++(first->is_frame() ? diff.frames : diff.readbacks);
      diff.largest_distance = std::max(diff.largest_distance, distance);
    }
  }

  for (size_t side = 0; OutputStream & stream : streams) {
    diff.devices[side++] = stream.device();
    diff.warnings.insert(diff.warnings.end(), stream.warnings().begin(), stream.warnings().end());
  }
}

}  // namespace

Diff Diff::of(const format::Capture& capture, const DiffRequest& request) {
  Diff diff;
  compare_outputs(capture, request, diff);
  if (!diff.difference) return diff;

  // Children choose their own.
  select_driver(kSystem);
  try {
    diff.difference->culprit = find_culprit(capture, request, diff.difference->outputs[0]);
  } catch (const Error& error) {
    diff.difference->why_no_culprit = error.what();
  }
  return diff;
}

}  // namespace reprise::replayer
