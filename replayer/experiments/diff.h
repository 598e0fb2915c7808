#pragma once

// Replays a capture on two drivers, and finds the first output and then the first command in which they differ. The
// program must serve contents: see contents.h.

#include <array>

#include "replayer/experiments/contents.h"
#include "replayer/experiments/outputs.h"

namespace reprise::replayer {

struct DiffRequest {
  std::filesystem::path capture;
  std::array<std::string, 2> drivers;  // as for select_driver
  double tolerance = 0;                // see diff/tolerance.h
  // Is told what is going on, and how far that has come.
  std::function<void(const char* activity, CallIndex call)> on_progress;
};

// A command whose result differs although all that it reads, and what it writes over, agree. Its texts are not escaped.
struct Culprit {
  Moment moment;
  const char* name = nullptr;
  std::vector<std::string> labels;  // outermost first
  std::string resource;
  std::array<Contents, 2> contents;  // after it
  double distance = 0;
};

struct Diff {
  struct Difference {
    std::array<Output, 2> outputs;
    double distance = 0;
    std::optional<Culprit> culprit;
    std::string why_no_culprit;  // fit to print
  };

  // Throws Error.
  static Diff of(const format::Capture& capture, const DiffRequest& request);

  std::array<std::string, 2> devices;  // these two are fit to print
  std::vector<std::string> warnings;
  // The outputs that agree, which come before any that does not.
  uint64_t frames = 0;
  uint64_t readbacks = 0;
  double largest_distance = 0;
  std::optional<Difference> difference;
};

}  // namespace reprise::replayer
