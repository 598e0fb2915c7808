// A random program as plain data: what the generator makes, the oracle judges and reprise-random-program runs.
#pragma once

#include <array>
#include <ostream>
#include <string>
#include <vector>

#include "tests/sync/scenario/barriers.h"

namespace reprise::sync::random {

// Every resource is shared concurrently and has four cells: 64 bytes of a buffer, or a layer of an image.
inline constexpr int kBufferCount = 3;
inline constexpr int kResourceCount = kBufferCount + 2;
inline constexpr int kCellCount = 4;
inline constexpr int kNone = -1;

inline constexpr int kQueueCount = 4;
inline constexpr Family kFamilyOfQueue[kQueueCount] = {kGraphicsFamily, kGraphicsFamily, kComputeFamily,
                                                       kTransferFamily};

struct Region {
  bool is_image() const { return resource >= kBufferCount; }
  bool contains(int other, int cell) const { return resource == other && cell >= first && cell < first + count; }
  bool overlaps(const Region& other) const {
    return resource == other.resource && first < other.first + other.count && other.first < first + count;
  }

  int resource = kNone;
  int first = 0;
  int count = 0;
  VkImageLayout layout = kGeneral;  // which all images start in
};

// Global, if the region names no resource.
struct RegionBarrier {
  bool is_transition() const { return region.layout != new_layout; }

  Scope source;
  Scope destination;
  Region region;
  VkImageLayout new_layout = kGeneral;
};

enum class Verb {
  kCopy,
  kUpload,
  kDownload,
  kFill,
  kClearImage,
  kDispatch,
  kDispatchWithUniform,
  kDispatchIndirect,
  kDrawReading,
  kDrawWriting,
  kDrawSampling,
  kRenderLayers,
  kRenderViews,
  kRenderSubpasses,  // each draws one view
  kCopyQueries,
  kDispatchPushed,
  kFillAlias,  // through another buffer over the same memory
  kBarrier,
  kSetEvent,
  kWaitEvent,
};

// How an action uses one of its regions. An absent use has no stage.
struct Use {
  Scope scope;
  bool writes = false;
  bool is_of_image = false;
};

struct Action {
  const char* name;
  Family weakest_family;
  Use uses[2];
};

// For the verbs before kBarrier.
const Action& action_of(Verb verb);

struct Command {
  bool is_action() const { return verb < Verb::kBarrier; }

  Verb verb = Verb::kBarrier;
  Region regions[2];
  // In the original form, all have the same stages. Both commands of an event have the same barriers.
  std::vector<RegionBarrier> barriers;
  Form form = Form::kSecond;
  int event = kNone;  // numbered within the list
};

// A command buffer, which may be submitted more than once.
struct List {
  Family family = kGraphicsFamily;
  std::vector<Command> commands;
};

// Semaphore N is the timeline that only queue N signals. Then comes the host's timeline, and then binary semaphores,
// which are each signalled once and have the value 0.
inline constexpr int kHostTimeline = kQueueCount;

struct SemaphorePoint {
  bool is_binary() const { return semaphore > kHostTimeline; }

  int semaphore = kNone;
  uint64_t value = 0;
  Stages stages = kAllCommands;
};

enum class HostCall { kSubmit, kWaitForFence, kWaitForSemaphore, kSignalSemaphore, kWaitForQueue };

struct Step {
  HostCall call = HostCall::kSubmit;
  int queue = kNone;
  int list = kNone;
  std::vector<SemaphorePoint> waits;
  std::vector<SemaphorePoint> signals;
  int fence = kNone;
  Form form = Form::kSecond;
};

struct Program {
  std::vector<List> lists;
  std::vector<Step> steps;  // of the one host thread
  std::array<std::array<VkImageLayout, kCellCount>, kResourceCount> last_layouts{};
};

// The debug names in a capture that holds the programs of many seeds.
std::string resource_name(uint32_t seed, int resource);
std::string command_label(uint32_t seed, int list, int command);

std::ostream& operator<<(std::ostream& stream, const Program& program);

}  // namespace reprise::sync::random
