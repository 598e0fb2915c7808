#include "executor/jit/builder.h"

#include <cassert>
#include <cstring>

namespace reprise::executor::jit {
namespace {

thread_local Builder* current_builder = nullptr;

void add_attribute(LLVMValueRef function, std::string_view name, std::string_view value) {
  LLVMContextRef context = Builder::current().context;
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                          LLVMCreateStringAttribute(context, name.data(), name.size(), value.data(), value.size()));
}

}  // namespace

Builder::Builder(std::string name, Isa isa)
    : name(std::move(name)),
      isa(isa),
      context(LLVMContextCreate()),
      module(LLVMModuleCreateWithNameInContext("routine", context)),
      ir(LLVMCreateBuilderInContext(context)) {
  assert(!current_builder);
  current_builder = this;
}

Builder::~Builder() {
  current_builder = nullptr;
  LLVMDisposeBuilder(ir);
  LLVMDisposeModule(module);
  LLVMContextDispose(context);
}

Builder& Builder::current() {
  return *current_builder;
}

LLVMTypeRef Builder::type(Kind kind, int lanes) const {
  if (lanes > 1) return LLVMVectorType(type(kind), lanes);

  switch (kind) {
    case Kind::kFloat: return LLVMFloatTypeInContext(context);
    case Kind::kDouble: return LLVMDoubleTypeInContext(context);
    case Kind::kPointer: return LLVMPointerTypeInContext(context, 0);
    default: return LLVMIntTypeInContext(context, bits_of(kind));
  }
}

Value Builder::call_intrinsic(const char* name, std::initializer_list<LLVMTypeRef> overloads,
                              std::span<const Value> arguments) {
  const unsigned id = LLVMLookupIntrinsicID(name, std::strlen(name));
  assert(id != 0);
  std::vector<LLVMTypeRef> types = overloads;
  LLVMValueRef function = LLVMGetIntrinsicDeclaration(module, id, types.data(), types.size());
  std::vector<LLVMValueRef> raw = raw_values(arguments);
  return Value(LLVMBuildCall2(ir, LLVMGlobalGetValueType(function), function, raw.data(), raw.size(), ""));
}

LLVMValueRef Builder::begin_function(const char* function_name, LLVMTypeRef result, std::span<const Kind> parameters) {
  std::vector<LLVMTypeRef> types;
  for (const Kind kind : parameters) types.push_back(type(kind));
  LLVMValueRef function =
      LLVMAddFunction(module, function_name, LLVMFunctionType(result, types.data(), types.size(), 0));

  constexpr std::string_view kNoUnwind = "nounwind";
  const unsigned no_unwind = LLVMGetEnumAttributeKindForName(kNoUnwind.data(), kNoUnwind.size());
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex, LLVMCreateEnumAttribute(context, no_unwind, 0));
  add_attribute(function, "prefer-vector-width", "512");
  // A large frame must fault on the guard page, and not reach past it.
  add_attribute(function, "probe-stack", "inline-asm");

  LLVMPositionBuilderAtEnd(ir, LLVMAppendBasicBlockInContext(context, function, ""));
  return function;
}

std::vector<LLVMValueRef> raw_values(std::span<const Value> values) {
  std::vector<LLVMValueRef> raw;
  raw.reserve(values.size());
  for (const Value value : values) raw.push_back(value.raw());
  return raw;
}

}  // namespace reprise::executor::jit
