#include "executor/shader/uniformity.h"

#include <algorithm>

namespace reprise::executor {
namespace {

bool is_within(spv::Op op, spv::Op first, spv::Op last) {
  return op >= first && op <= last;
}

// Of the instructions that work across a subgroup.
bool gives_one_result(const Instruction& instruction) {
  if (is_within(instruction.op, spv::OpGroupNonUniformIAdd, spv::OpGroupNonUniformLogicalXor)) {
    return instruction[1] == spv::GroupOperationReduce;
  }
  return is_within(instruction.op, spv::OpGroupNonUniformAll, spv::OpGroupNonUniformBallot) ||
         is_within(instruction.op, spv::OpSubgroupBallotKHR, spv::OpSubgroupAllEqualKHR) ||
         instruction.op == spv::OpSubgroupReadInvocationKHR;
}

}  // namespace

bool may_vary_by_itself(spv::Op op) {
  return is_within(op, spv::OpImageSampleImplicitLod, spv::OpImageRead) || op == spv::OpImageQueryLod ||
         op == spv::OpImageTexelPointer || is_within(op, spv::OpAtomicLoad, spv::OpAtomicXor) ||
         is_within(op, spv::OpGroupNonUniformElect, spv::OpGroupNonUniformQuadSwap) ||
         is_within(op, spv::OpSubgroupBallotKHR, spv::OpSubgroupAllEqualKHR) || op == spv::OpIsHelperInvocationEXT;
}

Uniformity::Uniformity(const Module& module, const Flow& flow, std::set<SpirvId> uniform_inputs)
    : module_(module),
      flow_(flow),
      uniform_inputs_(std::move(uniform_inputs)),
      is_varying_(module.id_bound()),
      divergence_(flow.blocks.size()) {
  while (has_changed_) {
    has_changed_ = false;
    for (BlockIndex index = 0; index < flow.blocks.size(); ++index) update(index);
  }
}

void Uniformity::update(BlockIndex index) {
  const Block& block = flow_.blocks[index];
  raise(divergence_[index].since_dominator, has_diverged_since_dominator(block));
  for (const Instruction& instruction : block.instructions) {
    if (instruction.result != 0) raise(is_varying_[instruction.result], varies(instruction, index));
  }

  if (block.successors.size() < 2 || !is_varying(block.terminator()[0], index)) return;
  raise(divergence_[index].at_end, true);
  for (BlockIndex loop = block.loop; loop != kNoBlock; loop = flow_.blocks[loop].outer_loop)
    raise(divergence_[loop].in_loop, true);
}

bool Uniformity::has_diverged_since_dominator(const Block& block) const {
  if (block.dominator == kNoBlock) return false;
  if (divergence_[block.dominator].at_end) return true;
  if (block.merged_loop != kNoBlock && divergence_[block.merged_loop].in_loop) return true;

  for (BlockIndex on_way : block.predecessors) {
    for (; on_way != block.dominator; on_way = flow_.blocks[on_way].dominator) {
      if (divergence_[on_way].at_end || divergence_[on_way].since_dominator) return true;
    }
  }
  return false;
}

bool Uniformity::varies(const Instruction& instruction, BlockIndex index) const {
  if (gives_one_result(instruction)) return false;
  if (may_vary_by_itself(instruction.op) || (instruction.op == spv::OpPhi && is_divergent_join(index))) return true;

  // Extended instructions read memory only to interpolate an input.
  const bool may_load = instruction.op == spv::OpLoad || instruction.op == spv::OpExtInst;
  return std::any_of(instruction.used.begin(), instruction.used.end(),
                     [&](SpirvId id) { return is_varying(id, index) || (may_load && loads_varying(id)); });
}

bool Uniformity::loads_varying(SpirvId pointer) const {
  if (module_.definition(pointer).type == 0) return false;

  switch (module_.type_of(pointer).storage) {
    case spv::StorageClassInput: return !uniform_inputs_.contains(module_.variable_behind(pointer));
    case spv::StorageClassOutput:
    case spv::StorageClassFunction:
    case spv::StorageClassPrivate: return true;
    default: return false;
  }
}

bool Uniformity::is_varying(SpirvId value, BlockIndex user) const {
  const BlockIndex left = flow_.loop_left(value, user);
  return is_varying_[value] || (left != kNoBlock && divergence_[left].in_loop);
}

bool Uniformity::is_divergent_join(BlockIndex index) const {
  const Block& block = flow_.blocks[index];
  return divergence_[index].since_dominator && (block.predecessors.size() > 1 || block.merged_loop != kNoBlock);
}

bool Uniformity::is_whole(BlockIndex index) const {
  for (; index != kNoBlock; index = flow_.blocks[index].dominator) {
    if (divergence_[index].since_dominator || divergence_[index].in_loop) return false;
  }
  return true;
}

}  // namespace reprise::executor
