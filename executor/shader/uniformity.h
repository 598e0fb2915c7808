#pragma once

#include <set>

#include "executor/shader/flow.h"

namespace reprise::executor {

// Whether invocations that give an instruction equal operands can get different results.
bool may_vary_by_itself(spv::Op op);

// Finds what may differ between the active lanes. All else is computed once, as a scalar.
class Uniformity {
 public:
  // `uniform_inputs` are the input variables that are the same in all lanes.
  Uniformity(const Module& module, const Flow& flow, std::set<SpirvId> uniform_inputs);

  bool is_varying(SpirvId value) const { return is_varying_[value]; }
  // As `user` sees it. Lanes that leave a loop at different times take different values with them.
  bool is_varying(SpirvId value, BlockIndex user) const;
  // Whether lanes may come to a block by different edges, or at different times.
  bool is_divergent_join(BlockIndex block) const;
  // Whether every lane that is still running is surely active in a block.
  bool is_whole(BlockIndex block) const;

 private:
  struct Divergence {
    bool at_end = false;           // its branch
    bool since_dominator = false;  // some branch on the way from its dominator
    bool in_loop = false;          // of a header: some branch in its loop
  };

  void update(BlockIndex index);
  bool has_diverged_since_dominator(const Block& block) const;
  bool varies(const Instruction& instruction, BlockIndex index) const;
  bool loads_varying(SpirvId pointer) const;

  template <class Flag>
  void raise(Flag&& flag, bool condition) {
    if (!condition || flag) return;
    flag = true;
    has_changed_ = true;
  }

  const Module& module_;
  const Flow& flow_;
  const std::set<SpirvId> uniform_inputs_;
  std::vector<bool> is_varying_;
  std::vector<Divergence> divergence_;
  bool has_changed_ = true;
};

}  // namespace reprise::executor
