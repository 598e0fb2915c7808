#pragma once

#include "executor/shader/translate/translation.h"

namespace reprise::executor {

// Defines an instruction's result by applying a function to each component of its operands. An operand that is a scalar
// goes with every component. Each call returns true, so that a translator can return it.
class Componentwise {
 public:
  using Value = jit::Value;

  // The operands start at `first`.
  Componentwise(Translation& translation, const Instruction& instruction, size_t first = 0)
      : translation_(translation), instruction_(instruction), first_(first) {}

  template <class Function>
  bool operator()(Function function) const {
    if constexpr (std::is_invocable_v<Function, Value>) {
      return apply(1, [&](const jit::Values& x) { return function(x[0]); });
    } else if constexpr (std::is_invocable_v<Function, Value, Value>) {
      return apply(2, [&](const jit::Values& x) { return function(x[0], x[1]); });
    } else if constexpr (std::is_invocable_v<Function, Value, Value, Value>) {
      return apply(3, [&](const jit::Values& x) { return function(x[0], x[1], x[2]); });
    } else {
      return apply(4, [&](const jit::Values& x) { return function(x[0], x[1], x[2], x[3]); });
    }
  }

 private:
  bool apply(size_t count, const std::function<Value(const jit::Values&)>& function) const {
    std::vector<jit::Values> operands;
    for (size_t i = 0; i < count; ++i) operands.push_back(translation_.numbers(instruction_[first_ + i]));

    jit::Values results(translation_.module.type(instruction_.type).scalars);
    for (size_t component = 0; component < results.size(); ++component) {
      jit::Values arguments;
      for (const jit::Values& operand : operands) arguments.push_back(operand.at(operand.size() == 1 ? 0 : component));
      results[component] = function(arguments);
    }
    translation_.define_numbers(instruction_, std::move(results));
    return true;
  }

  Translation& translation_;
  const Instruction& instruction_;
  size_t first_;
};

}  // namespace reprise::executor
