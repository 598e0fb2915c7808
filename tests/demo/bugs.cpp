#include "tests/demo/bugs.h"

#include <optional>
#include <stdexcept>
#include <string>

namespace reprise::demo {
namespace {

constexpr BugDescription kBugs[] = {
    {Bug::kMissingBarrier, "missing-barrier", "nothing separates one step of the particles from the next",
     Needs::kComputeFamily},
    {Bug::kWrongStage, "wrong-stage", "the picture is made ready for a fragment shader, and a transfer reads it"},
    {Bug::kWrongSourceStage, "wrong-source-stage", "the shadow map's barrier waits for the early depth tests only"},
    {Bug::kWrongLayout, "wrong-layout", "a barrier takes a sampled bloom mip to be an attachment still"},
    {Bug::kMissingSemaphore, "missing-semaphore", "the lighting does not wait for the particles; only the bloom does",
     Needs::kComputeFamily},
    {Bug::kSkippedOwnership, "skipped-ownership", "the floor's texture changes queue family with no transfer",
     Needs::kTransferFamily},
    {Bug::kRingOverwrite, "ring-overwrite", "each frame starts the ring anew, while the last one still reads it"},
    {Bug::kAliasingOverlap, "aliasing-overlap", "the shadow map takes the bloom's memory while that is being sampled"},
    {Bug::kEarlyDestroy, "early-destroy", "the staging buffer is destroyed after a pause, and not after a wait"},
};

std::optional<Bug> planted;

}  // namespace

std::span<const BugDescription> all_bugs() {
  return kBugs;
}

const BugDescription& find_bug(std::string_view name) {
  for (const BugDescription& description : kBugs) {
    if (description.name == name) return description;
  }
  throw std::runtime_error("no bug is named " + std::string(name) + "; --help lists them");
}

void plant(Bug bug) {
  planted = bug;
}

bool is_planted(Bug bug) {
  return planted == bug;
}

}  // namespace reprise::demo
