#include "executor/jit/control.h"

#include <cassert>

#include "executor/jit/builder.h"
#include "executor/jit/memory.h"

namespace reprise::executor::jit {
namespace {

LLVMBasicBlockRef new_block() {
  LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInsertBlock(ir()));
  return LLVMAppendBasicBlockInContext(Builder::current().context, function, "");
}

// Blocks are laid out in the order in which they are filled.
void continue_in(LLVMBasicBlockRef block) {
  LLVMMoveBasicBlockAfter(block, LLVMGetInsertBlock(ir()));
  LLVMPositionBuilderAtEnd(ir(), block);
}

Values begin(LLVMTypeRef result, std::span<const Kind> kinds) {
  Builder& builder = Builder::current();
  LLVMValueRef function = builder.begin_function(builder.name.c_str(), result, kinds);
  Values parameters;
  for (size_t i = 0; i < kinds.size(); ++i) parameters.emplace_back(LLVMGetParam(function, i));
  return parameters;
}

Value call_as(LLVMTypeRef result, Value function, std::span<const Value> arguments) {
  std::vector<LLVMValueRef> raw = raw_values(arguments);
  std::vector<LLVMTypeRef> types(raw.size());
  for (size_t i = 0; i < raw.size(); ++i) types[i] = LLVMTypeOf(raw[i]);
  LLVMTypeRef type = LLVMFunctionType(result, types.data(), types.size(), 0);
  return Value(LLVMBuildCall2(ir(), type, function.raw(), raw.data(), raw.size(), ""));
}

LLVMTypeRef void_type() {
  return LLVMVoidTypeInContext(Builder::current().context);
}

}  // namespace

Isa target_isa() {
  return Builder::current().isa;
}

Values begin_routine(std::initializer_list<Kind> parameters) {
  return begin(void_type(), parameters);
}

Values begin_routine(Kind result, std::initializer_list<Kind> parameters) {
  return begin(Builder::current().type(result), parameters);
}

void end_routine(Value result) {
  if (result) {
    LLVMBuildRet(ir(), result.raw());
  } else {
    LLVMBuildRetVoid(ir());
  }
}

void call(Value function, std::initializer_list<Value> arguments) {
  call_as(void_type(), function, arguments);
}

Value call(Kind result, Value function, std::initializer_list<Value> arguments) {
  return call_as(Builder::current().type(result), function, arguments);
}

Variable::Variable(Value first) : kind_(first.kind()), lanes_(first.lanes()) {
  // A vector of bits would be packed and unpacked at every branch.
  const Kind stored = kind_ == Kind::kBool ? Kind::kInt32 : kind_;
  address_ = allocate_on_stack(stored, lanes_);
  set(first);
}

Value Variable::get() const {
  return kind_ == Kind::kBool ? load(Kind::kInt32, address_, lanes_) < 0 : load(kind_, address_, lanes_);
}

void Variable::set(Value value) const {
  assert(value.kind() == kind_);
  store(address_, splat(kind_ == Kind::kBool ? convert_signed(Kind::kInt32, value) : value, lanes_));
}

Values Variables::get() const {
  Values values;
  for (const Variable& variable : each_) values.push_back(variable.get());
  return values;
}

void Variables::set(std::span<const Value> values) const {
  assert(values.size() == each_.size());
  for (size_t i = 0; i < values.size(); ++i) each_[i].set(values[i]);
}

void when(Value condition, const Body& then, const Body& otherwise) {
  LLVMBasicBlockRef if_true = new_block();
  LLVMBasicBlockRef after = new_block();
  LLVMBasicBlockRef if_false = otherwise ? new_block() : after;
  LLVMBuildCondBr(ir(), condition.raw(), if_true, if_false);

  continue_in(if_true);
  then();
  LLVMBuildBr(ir(), after);
  if (otherwise) {
    continue_in(if_false);
    otherwise();
    LLVMBuildBr(ir(), after);
  }
  continue_in(after);
}

void unless_usual(Value condition, const Body& then) {
  when(intrinsic("llvm.expect", {condition, boolean(false)}), then);
}

Values either(Value condition, const std::function<Values()>& then, const std::function<Values()>& otherwise) {
  Variables results;
  when(
      condition, [&] { results = Variables(then()); }, [&] { results.set(otherwise()); });
  return results.get();
}

void repeat_while(const std::function<Value()>& body) {
  LLVMBasicBlockRef top = new_block();
  LLVMBasicBlockRef after = new_block();
  LLVMBuildBr(ir(), top);

  continue_in(top);
  const Value again = body();
  LLVMBuildCondBr(ir(), again.raw(), top, after);
  continue_in(after);
}

void repeat(Value count, const std::function<void(Value)>& body) {
  if (count.is_constant() && count.constant() == 1) return body(0);

  const Variable counter(0);
  repeat_while([&] {
    const Value index = counter.get();
    body(index);
    counter.set(index + 1);
    return below(index + 1, count);
  });
}

void for_each_bit(Value bits, const std::function<void(Value)>& body) {
  when(bits != 0, [&] {
    const Variable remaining(bits);
    repeat_while([&] {
      const Value before = remaining.get();
      body(intrinsic("llvm.cttz", {before, boolean(true)}));
      const Value after = before & (before - 1);
      remaining.set(after);
      return after != 0;
    });
  });
}

}  // namespace reprise::executor::jit
