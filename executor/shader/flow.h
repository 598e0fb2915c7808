#pragma once

#include <unordered_map>

#include "executor/shader/module.h"

namespace reprise::executor {

// A block's position in Flow::blocks.
using BlockIndex = uint32_t;
constexpr BlockIndex kNoBlock = UINT32_MAX;

struct Block {
  const Instruction& terminator() const { return instructions.back(); }

  SpirvId label = 0;
  std::span<const Instruction> instructions;
  std::vector<BlockIndex> successors;
  std::vector<BlockIndex> predecessors;  // without the back edge of a loop
  BlockIndex dominator = kNoBlock;

  bool is_loop_header = false;
  BlockIndex loop = kNoBlock;         // the header of the innermost loop that holds it, which may be itself
  BlockIndex outer_loop = kNoBlock;   // of a header: the next loop out
  BlockIndex merge = kNoBlock;        // of a header: what follows the loop, if anything can
  BlockIndex merged_loop = kNoBlock;  // the reverse

  // The blocks that can run only if this one has, in an order in which they can be run. A loop's merge block is no
  // child of a block in the loop.
  std::vector<BlockIndex> children;
};

// The reachable blocks of an entry point, each before those that it can branch forward to.
class Flow {
 public:
  explicit Flow(const Module& module);

  BlockIndex index_of(SpirvId label) const { return indices_.at(label); }
  bool is_reachable(SpirvId label) const { return indices_.contains(label); }
  // Where a value is defined; kNoBlock for a constant or a global variable.
  BlockIndex block_of(SpirvId value) const { return homes_[value]; }
  bool is_in_loop(BlockIndex block, BlockIndex header) const;
  // The outermost loop that holds the definition of a value but not `user`, or kNoBlock.
  BlockIndex loop_left(SpirvId value, BlockIndex user) const;

  std::vector<Block> blocks;

 private:
  void order_blocks(const Module& module);
  void find_dominators();
  void find_loops();

  std::unordered_map<SpirvId, BlockIndex> indices_;
  std::vector<BlockIndex> homes_;
};

}  // namespace reprise::executor
