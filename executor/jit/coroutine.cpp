#include "executor/jit/coroutine.h"

#include "executor/jit/builder.h"

namespace reprise::executor::jit {
namespace {

Value call_plain(const char* name, std::initializer_list<Value> arguments) {
  return Builder::current().call_intrinsic(name, {}, arguments);
}

Value no_token() {
  return Value(LLVMConstNull(LLVMTokenTypeInContext(Builder::current().context)));
}

void mark_for_splitting(LLVMValueRef function) {
  constexpr std::string_view kName = "presplitcoroutine";
  const unsigned kind = LLVMGetEnumAttributeKindForName(kName.data(), kName.size());
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                          LLVMCreateEnumAttribute(Builder::current().context, kind, 0));
  LLVMSetLinkage(function, LLVMInternalLinkage);
}

}  // namespace

Coroutine::Coroutine(std::initializer_list<Kind> parameters, const Allocate& allocate, const Define& define) {
  Builder& builder = Builder::current();
  builder.has_coroutine = true;
  LLVMValueRef function = builder.begin_function("coroutine", builder.type(Kind::kPointer), parameters);
  mark_for_splitting(function);
  function_ = Value(function);

  Values given;
  for (size_t i = 0; i < parameters.size(); ++i) given.emplace_back(LLVMGetParam(function, i));
  const Value null = constant(Kind::kPointer, 0);
  const Value id = call_plain("llvm.coro.id", {64, null, null, null});
  const Value bytes = builder.call_intrinsic("llvm.coro.size", {builder.type(Kind::kInt32)}, {});
  const Value handle = call_plain("llvm.coro.begin", {id, allocate(given, bytes)});

  // The frame is never destroyed, only dropped, so all but a resumption leads here.
  LLVMBasicBlockRef leave = LLVMAppendBasicBlockInContext(builder.context, function, "");
  const auto suspend = [&](bool is_final) {
    const Value outcome = call_plain("llvm.coro.suspend", {no_token(), boolean(is_final)});
    LLVMBasicBlockRef resumed = LLVMAppendBasicBlockInContext(builder.context, function, "");
    LLVMAddCase(LLVMBuildSwitch(ir(), outcome.raw(), leave, 1), constant(Kind::kInt8, 0).raw(), resumed);
    LLVMPositionBuilderAtEnd(ir(), resumed);
  };
  define(given, [&] { suspend(false); });
  suspend(true);
  LLVMBuildUnreachable(ir());

  LLVMPositionBuilderAtEnd(ir(), leave);
  call_plain("llvm.coro.end", {handle, boolean(false), no_token()});
  LLVMBuildRet(ir(), handle.raw());
}

Value Coroutine::start(std::initializer_list<Value> arguments) const {
  return call(Kind::kPointer, function_, arguments);
}

Value Coroutine::has_ended(Value handle) {
  return call_plain("llvm.coro.done", {handle});
}

void Coroutine::resume(Value handle) {
  call_plain("llvm.coro.resume", {handle});
}

}  // namespace reprise::executor::jit
