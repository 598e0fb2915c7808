#pragma once

#include "executor/shader/translate/translation.h"
#include "executor/shader/uniformity.h"

namespace reprise::executor {

// Turns branches into masks.
//
// Each block has a mask of the lanes that wait to run it, to which its predecessors add. The blocks follow each other
// in forward order, and one that no lane waits for is jumped over, with all that it dominates. So lanes reconverge as
// early as they can, a uniform branch is a real one, and a definition still dominates its uses. A loop repeats while
// lanes wait for its header; values that are used after it are kept for each lane as it last computed them.
class ControlFlow {
 public:
  ControlFlow(Translation& translation, std::set<SpirvId> uniform_inputs);

  void translate();

  // Null unless the current block is outside a loop that defines the value.
  const jit::Variables* carried_out_of_loop(SpirvId value) const;
  // Call it at each definition.
  void carry(SpirvId value, const jit::Values& scalars) const;

 private:
  void find_escapes();
  jit::Variables make_variables(SpirvId value, bool is_varying) const;
  void assign(const jit::Variables& variables, jit::Values scalars, jit::Value lanes) const;

  void prepare(BlockIndex index);
  void translate_guarded(BlockIndex index);
  void translate_region(BlockIndex index);
  void translate_loop(BlockIndex index);
  void translate_block(BlockIndex index);
  void translate_terminator(const Instruction& terminator);
  void translate_switch(const Instruction& terminator);
  jit::Value lanes_where(jit::Value condition) const;
  void branch(SpirvId label, jit::Value lanes);

  Translation& translation_;
  const Flow flow_;
  const Uniformity uniformity_;
  BlockIndex current_ = 0;
  std::vector<jit::Variable> waiting_;  // by block
  std::map<SpirvId, jit::Variables> phis_;
  // For each value that is used after a loop: the outermost such loop, and then its variables.
  std::map<SpirvId, BlockIndex> escapes_;
  std::map<SpirvId, jit::Variables> carried_;
};

}  // namespace reprise::executor
