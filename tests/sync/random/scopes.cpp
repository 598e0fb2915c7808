#include "tests/sync/random/scopes.h"

#include <vector>

namespace reprise::sync::random {
namespace {

// Each in logical order. The transfer stages have no order among themselves.
const std::vector<std::vector<Stages>> kPipelines{
    {kIndirect, kIndexInput, kAttributeInput, kVertex, kEarlyTests, kFragment, kLateTests, kColor},
    {kIndirect, kCompute},
};

Stages single_stages(Stages mask) {
  if ((mask & kAllCommands) != 0) mask |= kAllGraphics | kCompute | kTransfer;
  if ((mask & kAllGraphics) != 0) {
    mask |= kIndirect | kVertexInput | kVertex | kEarlyTests | kFragment | kLateTests | kColor;
  }
  if ((mask & kVertexInput) != 0) mask |= kIndexInput | kAttributeInput;
  if ((mask & kTransfer) != 0) mask |= kCopy | kBlit | kClear;
  return mask;
}

enum class Direction { kEarlier, kLater };

Stages with_neighbours(Stages mask, Direction direction) {
  const Stages named = single_stages(mask);
  Stages scope = named;
  for (const std::vector<Stages>& pipeline : kPipelines) {
    for (size_t early = 0; early < pipeline.size(); ++early) {
      for (size_t late = early + 1; late < pipeline.size(); ++late) {
        if (direction == Direction::kEarlier && (named & pipeline[late]) != 0) scope |= pipeline[early];
        if (direction == Direction::kLater && (named & pipeline[early]) != 0) scope |= pipeline[late];
      }
    }
  }
  return scope;
}

}  // namespace

Stages first_synchronization_scope(Stages mask) {
  return with_neighbours((mask & kBottomOfPipe) != 0 ? kAllCommands : mask, Direction::kEarlier);
}

Stages second_synchronization_scope(Stages mask) {
  return with_neighbours((mask & kTopOfPipe) != 0 ? kAllCommands : mask, Direction::kLater);
}

bool in_access_scope(Scope scope, Scope access, bool writes) {
  if ((single_stages(scope.stages) & access.stages) == 0) return false;

  Accesses accesses = scope.accesses;
  if ((accesses & (writes ? VK_ACCESS_2_MEMORY_WRITE_BIT : VK_ACCESS_2_MEMORY_READ_BIT)) != 0) return true;
  if ((accesses & VK_ACCESS_2_SHADER_WRITE_BIT) != 0) accesses |= VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
  if ((accesses & VK_ACCESS_2_SHADER_READ_BIT) != 0) {
    accesses |= VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_SAMPLED_READ_BIT;
  }
  return (accesses & access.accesses) != 0;
}

}  // namespace reprise::sync::random
