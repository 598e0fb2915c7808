#include "executor/shader/translate/control_flow.h"

#include <algorithm>

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/shader/runtime.h"
#include "format/error.h"

namespace reprise::executor {

using namespace jit;

ControlFlow::ControlFlow(Translation& translation, std::set<SpirvId> uniform_inputs)
    : translation_(translation),
      flow_(translation.module),
      uniformity_(translation.module, flow_, std::move(uniform_inputs)),
      waiting_(flow_.blocks.size()) {
  find_escapes();
}

void ControlFlow::find_escapes() {
  const auto note_use = [&](SpirvId value, BlockIndex user) {
    const BlockIndex left = flow_.loop_left(value, user);
    if (left == kNoBlock) return;
    BlockIndex& outermost = escapes_.try_emplace(value, left).first->second;
    outermost = std::min(outermost, left);
  };

  for (BlockIndex index = 0; index < flow_.blocks.size(); ++index) {
    for (const Instruction& instruction : flow_.blocks[index].instructions) {
      if (instruction.op != spv::OpPhi) {
        for (const SpirvId value : instruction.used) note_use(value, index);
        continue;
      }
      // A phi's operand is used where the edge starts.
      for (size_t i = 0; i < instruction.operands.size(); i += 2) {
        if (flow_.is_reachable(instruction[i + 1])) note_use(instruction[i], flow_.index_of(instruction[i + 1]));
      }
    }
  }
}

Variables ControlFlow::make_variables(SpirvId value, bool is_varying) const {
  Values zeros = translation_.zeros_of(translation_.module.type_of(value));
  for (Value& zero : zeros) zero = splat(zero, is_varying ? kLanes : 1);
  return Variables(zeros);
}

// With null for `lanes`, the other lanes' values do not matter.
void ControlFlow::assign(const Variables& variables, Values scalars, Value lanes) const {
  for (size_t i = 0; i < scalars.size(); ++i) {
    Value scalar = scalars[i];
    if (variables[i].is_uniform()) {
      scalar = lane_of(scalar, first_lane(translation_.mask));
    } else if (lanes) {
      scalar = select(condition_of(lanes), scalar, variables[i].get());
    }
    variables[i].set(scalar);
  }
}

const Variables* ControlFlow::carried_out_of_loop(SpirvId value) const {
  const auto found = carried_.find(value);
  return found != carried_.end() && flow_.loop_left(value, current_) != kNoBlock ? &found->second : nullptr;
}

void ControlFlow::carry(SpirvId value, const Values& scalars) const {
  const auto found = carried_.find(value);
  if (found != carried_.end()) assign(found->second, scalars, translation_.is_whole ? Value() : translation_.mask);
}

void ControlFlow::translate() {
  waiting_[0] = Variable(translation_.mask);
  translate_region(0);
}

// Makes the variables of a block, before any edge to it.
void ControlFlow::prepare(BlockIndex index) {
  waiting_[index] = Variable(0);
  for (const Instruction& instruction : flow_.blocks[index].instructions) {
    if (instruction.op != spv::OpPhi) continue;
    phis_[instruction.result] = make_variables(instruction.result, uniformity_.is_varying(instruction.result));
  }
}

void ControlFlow::translate_guarded(BlockIndex index) {
  when(waiting_[index].get() != 0,
       [&] { flow_.blocks[index].is_loop_header ? translate_loop(index) : translate_region(index); });
}

void ControlFlow::translate_region(BlockIndex index) {
  const Block& block = flow_.blocks[index];
  for (const BlockIndex child : block.children) prepare(child);
  translate_block(index);
  for (const BlockIndex child : block.children) translate_guarded(child);
}

void ControlFlow::translate_loop(BlockIndex index) {
  const BlockIndex merge = flow_.blocks[index].merge;
  if (merge == kNoBlock &&
      std::any_of(escapes_.begin(), escapes_.end(), [&](const auto& escape) { return escape.second == index; })) {
    throw Error("a shader leaves a loop other than by its merge block; check it with spirv-val");
  }
  if (merge != kNoBlock) prepare(merge);
  for (const auto& [value, loop] : escapes_) {
    if (loop == index) carried_[value] = make_variables(value, uniformity_.is_varying(value, merge));
  }

  const Value is_lost = field(translation_.surroundings.runtime, &Runtime::is_lost);
  repeat_while([&] {
    translate_region(index);
    return (waiting_[index].get() != 0) & (load_volatile(Kind::kInt8, is_lost) == 0);
  });
  if (merge != kNoBlock) translate_guarded(merge);
}

void ControlFlow::translate_block(BlockIndex index) {
  const Block& block = flow_.blocks[index];
  current_ = index;
  translation_.mask = waiting_[index].get();
  translation_.is_whole = uniformity_.is_whole(index);
  waiting_[index].set(0);

  for (const Instruction& instruction : block.instructions.first(block.instructions.size() - 1)) {
    if (instruction.op == spv::OpPhi) {
      translation_.define(instruction, phis_.at(instruction.result).get());
    } else {
      translation_.translate(instruction);
    }
  }
  translate_terminator(block.terminator());
}

void ControlFlow::translate_terminator(const Instruction& terminator) {
  const Block& block = flow_.blocks[current_];
  if (block.successors.size() == 1) return branch(flow_.blocks[block.successors[0]].label, translation_.mask);

  switch (terminator.op) {
    case spv::OpBranchConditional: {
      const Value taken = lanes_where(translation_.get(terminator[0])[0]);
      branch(terminator[1], taken);
      branch(terminator[2], translation_.mask ^ taken);
      break;
    }
    case spv::OpSwitch: translate_switch(terminator); break;
    case spv::OpKill:
    case spv::OpTerminateInvocation: translation_.discard_active(); break;
    default: break;  // the lanes have returned, and no block waits for them
  }
}

void ControlFlow::translate_switch(const Instruction& terminator) {
  const Value selector = translation_.get(terminator[0])[0];
  const size_t words = selector.kind() == Kind::kInt64 ? 2 : 1;

  std::map<SpirvId, Value> lanes_by_label;
  const auto add = [&](SpirvId label, Value lanes) {
    Value& all = lanes_by_label[label];
    all = all ? all | lanes : lanes;
  };
  Value unmatched = translation_.mask;
  for (size_t i = 2; i < terminator.operands.size(); i += words + 1) {
    const uint64_t literal = terminator[i] | (words == 2 ? uint64_t{terminator[i + 1]} << 32 : 0);
    const Value matched = lanes_where(selector == constant(selector.kind(), literal));
    add(terminator[i + words], matched);
    unmatched = unmatched & ~matched;
  }
  add(terminator[1], unmatched);
  for (const auto& [label, lanes] : lanes_by_label) branch(label, lanes);
}

Value ControlFlow::lanes_where(Value condition) const {
  return condition.is_uniform() ? select(condition, translation_.mask, 0) : translation_.mask & mask_of(condition);
}

void ControlFlow::branch(SpirvId label, Value lanes) {
  const BlockIndex target = flow_.index_of(label);
  waiting_[target].set(waiting_[target].get() | lanes);

  // At any other join, all lanes take one edge, and it starts in the last predecessor that runs.
  const Value assigned_lanes = uniformity_.is_divergent_join(target) ? lanes : Value();
  for (const Instruction& phi : flow_.blocks[target].instructions) {
    for (size_t i = 0; phi.op == spv::OpPhi && i < phi.operands.size(); i += 2) {
      if (phi[i + 1] == flow_.blocks[current_].label)
        assign(phis_.at(phi.result), translation_.get(phi[i]), assigned_lanes);
    }
  }
}

}  // namespace reprise::executor
