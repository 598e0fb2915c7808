#include "tests/sync/random/program.h"

#include <bit>
#include <map>

namespace reprise::sync::random {
namespace {

using Names = std::map<uint64_t, const char*>;

const Names kStageNames{
    {kTopOfPipe, "top"},
    {kIndirect, "indirect"},
    {kIndexInput, "index"},
    {kAttributeInput, "attribute"},
    {kVertexInput, "input"},
    {kVertex, "vertex"},
    {kEarlyTests, "early"},
    {kFragment, "fragment"},
    {kLateTests, "late"},
    {kColor, "color"},
    {kCompute, "compute"},
    {kCopy, "copy"},
    {kBlit, "blit"},
    {kClear, "clear"},
    {kTransfer, "transfer"},
    {kBottomOfPipe, "bottom"},
    {kAllGraphics, "graphics"},
    {kAllCommands, "all"},
};

const Names kAccessNames{
    {VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT, "indirect-read"},
    {VK_ACCESS_2_INDEX_READ_BIT, "index-read"},
    {VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT, "attribute-read"},
    {VK_ACCESS_2_UNIFORM_READ_BIT, "uniform-read"},
    {VK_ACCESS_2_SHADER_READ_BIT, "shader-read"},
    {VK_ACCESS_2_SHADER_WRITE_BIT, "shader-write"},
    {VK_ACCESS_2_SHADER_SAMPLED_READ_BIT, "sampled-read"},
    {VK_ACCESS_2_SHADER_STORAGE_READ_BIT, "storage-read"},
    {VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT, "storage-write"},
    {VK_ACCESS_2_COLOR_ATTACHMENT_WRITE_BIT, "color-write"},
    {VK_ACCESS_2_TRANSFER_READ_BIT, "transfer-read"},
    {VK_ACCESS_2_TRANSFER_WRITE_BIT, "transfer-write"},
    {VK_ACCESS_2_MEMORY_READ_BIT, "memory-read"},
    {VK_ACCESS_2_MEMORY_WRITE_BIT, "memory-write"},
};

std::string mask_text(uint64_t mask, const Names& names) {
  std::string text;
  for (; mask != 0; mask &= mask - 1) {
    if (!text.empty()) text += '+';
    text += names.at(uint64_t{1} << std::countr_zero(mask));
  }
  return text.empty() ? "none" : text;
}

std::string short_name(int resource) {
  return (resource < kBufferCount ? "B" : "I") + std::to_string(resource);
}

// `reprise check` takes names that differ only in their digits for repeats, so the digits follow again as letters.
std::string distinct(const std::string& name) {
  std::string letters;
  for (const char each : name) letters += each >= '0' && each <= '9' ? static_cast<char>('a' + each - '0') : each;
  return name + " (" + letters + ")";
}

std::ostream& operator<<(std::ostream& stream, Scope scope) {
  return stream << mask_text(scope.stages, kStageNames) << '/' << mask_text(scope.accesses, kAccessNames);
}

std::ostream& operator<<(std::ostream& stream, const Region& region) {
  if (region.resource == kNone) return stream;
  return stream << ' ' << short_name(region.resource) << '[' << region.first << ',' << region.first + region.count
                << ')';
}

std::ostream& operator<<(std::ostream& stream, const Command& command) {
  if (command.is_action()) return stream << action_of(command.verb).name << command.regions[0] << command.regions[1];

  if (command.verb == Verb::kBarrier) stream << "barrier";
  if (command.verb == Verb::kSetEvent) stream << "set event " << command.event;
  if (command.verb == Verb::kWaitEvent) stream << "wait for event " << command.event;
  if (command.form == Form::kOriginal) stream << " (original form)";

  for (const RegionBarrier& barrier : command.barriers) {
    stream << " {" << barrier.source << " -> " << barrier.destination << barrier.region
           << (barrier.is_transition() ? " transition}" : "}");
  }
  return stream;
}

void print_points(std::ostream& stream, const char* verb, const std::vector<SemaphorePoint>& points) {
  for (const SemaphorePoint& point : points) {
    stream << ", " << verb << " S" << point.semaphore << '=' << point.value << " at "
           << mask_text(point.stages, kStageNames);
  }
}

}  // namespace

const Action& action_of(Verb verb) {
  static constexpr Action kActions[] = {
      {"copy", kTransferFamily, {{kCopyRead}, {kCopyWrite, true}}},
      {"upload", kTransferFamily, {{kCopyRead}, {kCopyWrite, true, true}}},
      {"download", kTransferFamily, {{kCopyRead, false, true}, {kCopyWrite, true}}},
      {"fill", kTransferFamily, {{kClearWrite, true}}},
      {"clear", kComputeFamily, {{kClearWrite, true, true}}},
      {"dispatch (read, write)", kComputeFamily, {{kComputeRead}, {kComputeWrite, true}}},
      {"dispatch (uniform, write)", kComputeFamily, {{kComputeUniform}, {kComputeWrite, true}}},
      {"dispatch (arguments)", kComputeFamily, {{kIndirectRead}}},
      {"draw (vertices, read)", kGraphicsFamily, {{kAttributeRead}, {kFragmentRead}}},
      {"draw (vertices, write)", kGraphicsFamily, {{kAttributeRead}, {kFragmentWrite, true}}},
      {"draw (vertices, sample)", kGraphicsFamily, {{kAttributeRead}, {kFragmentSample, false, true}}},
      {"render (layers)", kGraphicsFamily, {{kColorWrite, true, true}}},
      {"render (views)", kGraphicsFamily, {{kColorWrite, true, true}}},
      {"render (subpasses)", kGraphicsFamily, {{kColorWrite, true, true}}},
      {"copy queries", kComputeFamily, {{kCopyWrite, true}}},
      {"dispatch (pushed)", kComputeFamily, {{kComputeRead}, {kComputeWrite, true}}},
      {"fill (alias)", kTransferFamily, {{kClearWrite, true}}},
  };
  return kActions[static_cast<size_t>(verb)];
}

std::string resource_name(uint32_t seed, int resource) {
  return distinct(std::to_string(seed) + ":" + short_name(resource));
}

std::string command_label(uint32_t seed, int list, int command) {
  return distinct(std::to_string(seed) + ":" + std::to_string(list) + "." + std::to_string(command));
}

std::ostream& operator<<(std::ostream& stream, const Program& program) {
  for (const Step& step : program.steps) {
    stream << (step.call == HostCall::kSubmit ? "submit" : "host");
    if (step.call == HostCall::kWaitForFence || step.call == HostCall::kWaitForQueue) stream << " waits";
    if (step.queue != kNone) stream << ", queue " << step.queue;
    print_points(stream, "wait", step.waits);
    print_points(stream, "signal", step.signals);
    if (step.fence != kNone) stream << ", fence " << step.fence;
    stream << '\n';
    if (step.list == kNone) continue;

    int index = 0;
    for (const Command& command : program.lists[step.list].commands) {
      stream << "  " << step.list << '.' << index++ << ' ' << command << '\n';
    }
  }
  return stream;
}

}  // namespace reprise::sync::random
