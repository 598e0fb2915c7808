// Functions and control flow in the routine being built. Conditions are scalars.
#pragma once

#include <functional>

#include "executor/jit/value.h"
#include "executor/settings.h"

namespace reprise::executor::jit {

using Body = std::function<void()>;

Isa target_isa();

// Starts the routine, and returns its parameters.
Values begin_routine(std::initializer_list<Kind> parameters);
Values begin_routine(Kind result, std::initializer_list<Kind> parameters);
void end_routine(Value result = {});

void call(Value function, std::initializer_list<Value> arguments);
Value call(Kind result, Value function, std::initializer_list<Value> arguments);

// Carries a value across branches. It becomes a register, and takes its type from the first value.
class Variable {
 public:
  Variable() = default;
  explicit Variable(Value first);

  Value get() const;
  void set(Value value) const;
  bool is_uniform() const { return lanes_ == 1; }

 private:
  Value address_;
  Kind kind_{};
  int lanes_ = 0;
};

// Several that change together.
class Variables {
 public:
  Variables() = default;
  explicit Variables(std::span<const Value> first) : each_(first.begin(), first.end()) {}

  Values get() const;
  void set(std::span<const Value> values) const;
  const Variable& operator[](size_t index) const { return each_[index]; }

 private:
  std::vector<Variable> each_;
};

void when(Value condition, const Body& then, const Body& otherwise = {});
// The same, for what seldom happens.
void unless_usual(Value condition, const Body& then);

// Runs one of the two, which give values of the same types.
Values either(Value condition, const std::function<Values()>& then, const std::function<Values()>& otherwise);

// Runs `body` once, and again for as long as it returns true.
void repeat_while(const std::function<Value()>& body);

// Runs `body` with each index below `count`, which is at least 1.
void repeat(Value count, const std::function<void(Value index)>& body);

// Runs `body` with the position of each set bit, lowest first.
void for_each_bit(Value bits, const std::function<void(Value position)>& body);

}  // namespace reprise::executor::jit
