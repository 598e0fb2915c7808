#include "executor/shader/flow.h"

#include <algorithm>
#include <utility>

namespace reprise::executor {
namespace {

// Each once.
std::vector<SpirvId> targets_of(const Instruction& terminator) {
  std::vector<SpirvId> targets;
  if (terminator.op == spv::OpBranch) targets = terminator.used;
  if (terminator.op == spv::OpBranchConditional || terminator.op == spv::OpSwitch) {
    targets.assign(terminator.used.begin() + 1, terminator.used.end());
  }
  std::sort(targets.begin(), targets.end());
  targets.erase(std::unique(targets.begin(), targets.end()), targets.end());
  return targets;
}

std::unordered_map<SpirvId, std::span<const Instruction>> split_at_labels(std::span<const Instruction> body) {
  std::unordered_map<SpirvId, std::span<const Instruction>> blocks;
  for (auto label = body.begin(); label != body.end();) {
    const auto end =
        std::find_if(label + 1, body.end(), [](const Instruction& next) { return next.op == spv::OpLabel; });
    blocks[label->result] = {label + 1, end};
    label = end;
  }
  return blocks;
}

}  // namespace

Flow::Flow(const Module& module) : homes_(module.id_bound(), kNoBlock) {
  order_blocks(module);
  for (BlockIndex index = 0; index < blocks.size(); ++index) {
    for (const Instruction& instruction : blocks[index].instructions) homes_[instruction.result] = index;
    for (const SpirvId target : targets_of(blocks[index].terminator())) {
      blocks[index].successors.push_back(index_of(target));
      if (index_of(target) > index) blocks[index_of(target)].predecessors.push_back(index);
    }
  }
  find_dominators();
  find_loops();
}

// Reverse post-order.
void Flow::order_blocks(const Module& module) {
  const auto by_label = split_at_labels(module.body());
  struct Visit {
    SpirvId label;
    std::vector<SpirvId> unvisited;
  };
  std::vector<Visit> path;
  const auto visit = [&](SpirvId label) {
    if (indices_.emplace(label, 0).second) path.push_back({label, targets_of(by_label.at(label).back())});
  };

  for (visit(module.body().front().result); !path.empty();) {
    if (path.back().unvisited.empty()) {
      blocks.push_back({.label = path.back().label, .instructions = by_label.at(path.back().label)});
      path.pop_back();
    } else {
      const SpirvId next = path.back().unvisited.back();
      path.back().unvisited.pop_back();
      visit(next);
    }
  }
  std::reverse(blocks.begin(), blocks.end());
  for (BlockIndex index = 0; index < blocks.size(); ++index) indices_[blocks[index].label] = index;
}

// Structured control flow is reducible, so back edges change no dominator and one pass is enough.
void Flow::find_dominators() {
  for (Block& block : blocks) {
    for (BlockIndex other : block.predecessors) {
      if (block.dominator == kNoBlock) block.dominator = other;
      while (block.dominator != other) {
        BlockIndex& later = block.dominator > other ? block.dominator : other;
        later = blocks[later].dominator;
      }
    }
  }
}

// A loop holds what its header dominates and its merge block does not.
void Flow::find_loops() {
  for (BlockIndex index = 0; index < blocks.size(); ++index) {
    Block& block = blocks[index];
    if (block.merged_loop != kNoBlock) {
      block.loop = blocks[block.merged_loop].outer_loop;
    } else if (block.dominator != kNoBlock) {
      block.loop = blocks[block.dominator].loop;
      blocks[block.dominator].children.push_back(index);
    }

    const auto declaration =
        std::find_if(block.instructions.begin(), block.instructions.end(),
                     [](const Instruction& instruction) { return instruction.op == spv::OpLoopMerge; });
    if (declaration == block.instructions.end()) continue;
    block.is_loop_header = true;
    block.outer_loop = std::exchange(block.loop, index);
    if (is_reachable((*declaration)[0])) {
      block.merge = index_of((*declaration)[0]);
      blocks[block.merge].merged_loop = index;
    }
  }
}

bool Flow::is_in_loop(BlockIndex block, BlockIndex header) const {
  BlockIndex loop = blocks[block].loop;
  while (loop != kNoBlock && loop != header) loop = blocks[loop].outer_loop;
  return loop == header;
}

BlockIndex Flow::loop_left(SpirvId value, BlockIndex user) const {
  if (block_of(value) == kNoBlock) return kNoBlock;

  BlockIndex left = kNoBlock;
  for (BlockIndex loop = blocks[block_of(value)].loop; loop != kNoBlock && !is_in_loop(user, loop);
       loop = blocks[loop].outer_loop) {
    left = loop;
  }
  return left;
}

}  // namespace reprise::executor
