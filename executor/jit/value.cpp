#include "executor/jit/value.h"

#include <algorithm>
#include <cassert>

#include "executor/jit/builder.h"

namespace reprise::executor::jit {
namespace {

LLVMTypeRef type_for(Kind kind, int lanes = 1) {
  return Builder::current().type(kind, lanes);
}

Value computed(LLVMValueRef result) {
  Builder::current().computed.insert(result);
  return Value(result);
}

// A shader's constant is not a literal, and keeps its kind. Of two literals, an integer gives way.
int readiness_to_convert(Value value) {
  if (!value.is_constant() || !value.is_uniform()) return value.is_constant() ? 1 : 0;
  return 2 + (value.is_literal() ? 2 : 0) + (value.kind() == Kind::kInt32 ? 1 : 0);
}

// Gives both operands one kind and one number of lanes.
void unify(Value& a, Value& b) {
  if (a.kind() != b.kind()) {
    const bool is_b_literal = readiness_to_convert(b) >= readiness_to_convert(a);
    Value& literal = is_b_literal ? b : a;
    assert(literal.is_constant());
    literal = convert_signed((is_b_literal ? a : b).kind(), literal);
  }
  const int lanes = std::max(a.lanes(), b.lanes());
  a = splat(a, lanes);
  b = splat(b, lanes);
}

Value integer_operation(LLVMOpcode opcode, Value a, Value b) {
  unify(a, b);
  assert(!a.is_float());
  return Value(LLVMBuildBinOp(ir(), opcode, a.raw(), b.raw(), ""));
}

Value arithmetic(LLVMOpcode on_integers, LLVMOpcode on_floats, Value a, Value b) {
  unify(a, b);
  if (!a.is_float()) return integer_operation(on_integers, a, b);
  return computed(LLVMBuildBinOp(ir(), on_floats, a.raw(), b.raw(), ""));
}

Value compare(LLVMIntPredicate on_integers, LLVMRealPredicate on_floats, Value a, Value b) {
  unify(a, b);
  return Value(a.is_float() ? LLVMBuildFCmp(ir(), on_floats, a.raw(), b.raw(), "")
                            : LLVMBuildICmp(ir(), on_integers, a.raw(), b.raw(), ""));
}

bool is_computed(Value value) {
  return Builder::current().computed.contains(value.raw());
}

// For operations that only pass on an operand, but for its sign.
Value derived_from(Value operand, LLVMValueRef result) {
  return is_computed(operand) ? computed(result) : Value(result);
}

// Of min and max, whose NaNs count as computed.
Value choose(Value condition, Value a, Value b) {
  return computed(LLVMBuildSelect(ir(), condition.raw(), a.raw(), b.raw(), ""));
}

Value convert(Kind kind, Value value, bool is_signed) {
  if (value.kind() == kind) return value;

  LLVMTypeRef type = type_for(kind, value.lanes());
  const bool is_to_float = kind == Kind::kFloat || kind == Kind::kDouble;
  if (value.is_float() && is_to_float) return computed(LLVMBuildFPCast(ir(), value.raw(), type, ""));
  if (value.is_float()) return Value(LLVMBuildCast(ir(), is_signed ? LLVMFPToSI : LLVMFPToUI, value.raw(), type, ""));
  if (is_to_float) return Value(LLVMBuildCast(ir(), is_signed ? LLVMSIToFP : LLVMUIToFP, value.raw(), type, ""));
  return Value(LLVMBuildIntCast2(ir(), value.raw(), type, is_signed, ""));
}

}  // namespace

int bits_of(Kind kind) {
  constexpr int kBits[] = {1, 8, 16, 32, 64, 32, 64, 64};
  return kBits[static_cast<int>(kind)];
}

Kind integer_kind(int bits) {
  switch (bits) {
    case 1: return Kind::kBool;
    case 8: return Kind::kInt8;
    case 16: return Kind::kInt16;
    case 32: return Kind::kInt32;
    default: assert(bits == 64); return Kind::kInt64;
  }
}

Value::Value(int literal) : Value(static_cast<uint32_t>(literal)) {}
Value::Value(uint32_t literal) : raw_(LLVMConstInt(type_for(Kind::kInt32), literal, 0)), is_literal_(true) {}
Value::Value(float literal) : raw_(LLVMConstReal(type_for(Kind::kFloat), literal)), is_literal_(true) {}
Value::Value(double literal) : raw_(LLVMConstReal(type_for(Kind::kDouble), literal)), is_literal_(true) {}

Kind Value::kind() const {
  LLVMTypeRef type = LLVMTypeOf(raw_);
  if (LLVMGetTypeKind(type) == LLVMVectorTypeKind) type = LLVMGetElementType(type);

  switch (LLVMGetTypeKind(type)) {
    case LLVMFloatTypeKind: return Kind::kFloat;
    case LLVMDoubleTypeKind: return Kind::kDouble;
    case LLVMPointerTypeKind: return Kind::kPointer;
    default: return integer_kind(static_cast<int>(LLVMGetIntTypeWidth(type)));
  }
}

int Value::lanes() const {
  LLVMTypeRef type = LLVMTypeOf(raw_);
  return LLVMGetTypeKind(type) == LLVMVectorTypeKind ? static_cast<int>(LLVMGetVectorSize(type)) : 1;
}

bool Value::is_constant() const {
  return LLVMIsConstant(raw_) != 0 && kind() != Kind::kPointer;
}

uint64_t Value::constant() const {
  return LLVMConstIntGetZExtValue(raw_);
}

Value constant(Kind kind, uint64_t bits) {
  if (kind == Kind::kPointer) return Value(LLVMConstNull(type_for(kind)));
  return Value(LLVMConstBitCast(LLVMConstInt(type_for(integer_kind(bits_of(kind))), bits, 0), type_for(kind)));
}

Value constant_vector(std::span<const int> lanes) {
  std::vector<LLVMValueRef> raw = raw_values(Values(lanes.begin(), lanes.end()));
  return Value(LLVMConstVector(raw.data(), raw.size()));
}

Value splat(Value value, int lanes) {
  if (value.lanes() == lanes) return value;

  assert(value.is_uniform());
  LLVMValueRef blank = LLVMGetPoison(type_for(value.kind(), lanes));
  LLVMValueRef first = LLVMBuildInsertElement(ir(), blank, value.raw(), Value(0).raw(), "");
  return derived_from(value,
                      LLVMBuildShuffleVector(ir(), first, blank, LLVMConstNull(type_for(Kind::kInt32, lanes)), ""));
}

Value operator+(Value a, Value b) {
  if (a.kind() != Kind::kPointer) return arithmetic(LLVMAdd, LLVMFAdd, a, b);

  LLVMValueRef bytes = convert_unsigned(Kind::kInt64, b).raw();
  return Value(LLVMBuildGEP2(ir(), type_for(Kind::kInt8), a.raw(), &bytes, 1, ""));
}

Value operator-(Value a, Value b) {
  return arithmetic(LLVMSub, LLVMFSub, a, b);
}

Value operator*(Value a, Value b) {
  return arithmetic(LLVMMul, LLVMFMul, a, b);
}

Value operator/(Value a, Value b) {
  return arithmetic(LLVMUDiv, LLVMFDiv, a, b);
}

Value operator%(Value a, Value b) {
  return integer_operation(LLVMURem, a, b);
}

Value operator>>(Value a, Value b) {
  return integer_operation(LLVMLShr, a, b);
}

Value operator<<(Value a, Value b) {
  return integer_operation(LLVMShl, a, b);
}

Value operator&(Value a, Value b) {
  return integer_operation(LLVMAnd, a, b);
}

Value operator|(Value a, Value b) {
  return integer_operation(LLVMOr, a, b);
}

Value operator^(Value a, Value b) {
  return integer_operation(LLVMXor, a, b);
}

Value operator-(Value a) {
  return a.is_float() ? derived_from(a, LLVMBuildFNeg(ir(), a.raw(), "")) : Value(LLVMBuildNeg(ir(), a.raw(), ""));
}

Value operator~(Value a) {
  return Value(LLVMBuildNot(ir(), a.raw(), ""));
}

Value divide_signed(Value a, Value b) {
  return integer_operation(LLVMSDiv, a, b);
}

Value remainder_signed(Value a, Value b) {
  return integer_operation(LLVMSRem, a, b);
}

Value shift_right_signed(Value a, Value b) {
  return integer_operation(LLVMAShr, a, b);
}

Value operator==(Value a, Value b) {
  return compare(LLVMIntEQ, LLVMRealOEQ, a, b);
}

Value operator!=(Value a, Value b) {
  return compare(LLVMIntNE, LLVMRealUNE, a, b);
}

Value operator<(Value a, Value b) {
  return compare(LLVMIntSLT, LLVMRealOLT, a, b);
}

Value operator<=(Value a, Value b) {
  return compare(LLVMIntSLE, LLVMRealOLE, a, b);
}

Value operator>(Value a, Value b) {
  return compare(LLVMIntSGT, LLVMRealOGT, a, b);
}

Value operator>=(Value a, Value b) {
  return compare(LLVMIntSGE, LLVMRealOGE, a, b);
}

Value below(Value a, Value b) {
  return compare(LLVMIntULT, LLVMRealULT, a, b);
}

Value select(Value condition, Value if_true, Value if_false) {
  // The result must tell computed lanes from copied ones, unless there are none that matter.
  const auto is_free = [](Value value) { return is_computed(value) || (value.is_constant() && value.is_float()); };
  const bool is_all_computed = is_free(if_true) && is_free(if_false) && (is_computed(if_true) || is_computed(if_false));
  if (!is_all_computed) {
    if_true = settle(if_true);
    if_false = settle(if_false);
  }

  unify(if_true, if_false);
  const int lanes = std::max(condition.lanes(), if_true.lanes());
  LLVMValueRef result =
      LLVMBuildSelect(ir(), condition.raw(), splat(if_true, lanes).raw(), splat(if_false, lanes).raw(), "");
  return is_all_computed ? computed(result) : Value(result);
}

Value min(Value a, Value b) {
  unify(a, b);
  return a.is_float() ? choose(a < b, a, b) : intrinsic("llvm.smin", {a, b});
}

Value max(Value a, Value b) {
  unify(a, b);
  return a.is_float() ? choose(a > b, a, b) : intrinsic("llvm.smax", {a, b});
}

Value clamp(Value value, Value low, Value high) {
  return min(max(value, low), high);
}

Value min_unsigned(Value a, Value b) {
  unify(a, b);
  if (a.is_constant() && b.is_constant()) return select(below(a, b), a, b);
  return intrinsic("llvm.umin", {a, b});
}

Value max_unsigned(Value a, Value b) {
  unify(a, b);
  if (a.is_constant() && b.is_constant()) return select(below(a, b), b, a);
  return intrinsic("llvm.umax", {a, b});
}

Value abs(Value value) {
  if (!value.is_float()) return intrinsic("llvm.abs", {value, boolean(false)});

  // Not llvm.fabs: LLVM 19 takes `fabs(x) > 0` to show that x is positive. The machine code is the same.
  const Kind integer = integer_kind(bits_of(value.kind()));
  const Value magnitude = as(integer, value) & constant(integer, ~uint64_t{0} >> (65 - bits_of(integer)));
  return computed(as(value.kind(), magnitude).raw());
}

Value as(Kind kind, Value value) {
  if (value.kind() == kind) return value;
  const int lanes = value.lanes() * bits_of(value.kind()) / bits_of(kind);
  return Value(LLVMBuildBitCast(ir(), value.raw(), type_for(kind, lanes), ""));
}

Value convert_unsigned(Kind kind, Value value) {
  return convert(kind, value, false);
}

Value convert_signed(Kind kind, Value value) {
  return convert(kind, value, true);
}

Value settle(Value value) {
  if (!value.is_float() || !is_computed(value)) return value;

  const Value nan = constant(value.kind(), value.kind() == Kind::kFloat ? 0x7fc00000 : 0x7ff8000000000000);
  const Value is_nan(LLVMBuildFCmp(ir(), LLVMRealUNO, value.raw(), value.raw(), ""));
  return Value(LLVMBuildSelect(ir(), is_nan.raw(), splat(nan, value.lanes()).raw(), value.raw(), ""));
}

Value never_nan(Value value) {
  Builder::current().computed.erase(value.raw());
  return value;
}

Value intrinsic(const char* name, std::initializer_list<Value> arguments) {
  const Value result = Builder::current().call_intrinsic(name, {LLVMTypeOf(arguments.begin()->raw())}, arguments);
  return arguments.begin()->is_float() ? computed(result.raw()) : result;
}

}  // namespace reprise::executor::jit
