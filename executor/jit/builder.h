// LLVM's side of the routine that this thread is building. Only the sources in this folder include it.
#pragma once

#include <string>
#include <unordered_set>

#include "executor/jit/llvm.h"
#include "executor/jit/value.h"
#include "executor/settings.h"

namespace reprise::executor::jit {

// Owns one module. While it lives, it is the one that its thread's Values go to.
class Builder {
 public:
  Builder(std::string name, Isa isa);
  ~Builder();
  Builder(const Builder&) = delete;
  Builder& operator=(const Builder&) = delete;

  static Builder& current();

  LLVMTypeRef type(Kind kind, int lanes = 1) const;

  // An intrinsic, and the types that it is overloaded on.
  Value call_intrinsic(const char* name, std::initializer_list<LLVMTypeRef> overloads,
                       std::span<const Value> arguments);

  // Starts a function, and moves the insertion point into it.
  LLVMValueRef begin_function(const char* function_name, LLVMTypeRef result, std::span<const Kind> parameters);

  const std::string name;  // of the routine's symbol
  const Isa isa;
  LLVMContextRef context;
  LLVMModuleRef module;
  LLVMBuilderRef ir;
  // Results of float arithmetic, for `settle`.
  std::unordered_set<LLVMValueRef> computed;
  bool has_coroutine = false;
};

inline LLVMBuilderRef ir() {
  return Builder::current().ir;
}

std::vector<LLVMValueRef> raw_values(std::span<const Value> values);

}  // namespace reprise::executor::jit
