// The functions of LLVM that we call. Loading its library takes as long as replaying a short capture, and 45 MB, so
// that waits until something must be compiled. Each name below hides LLVM's own, and one that is missing fails to link.
#pragma once

#include <llvm-c/Analysis.h>
#include <llvm-c/Core.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include <atomic>

namespace reprise::executor::jit {

// Throws Error if LLVM is not installed.
void* find_in_llvm(const char* name);

template <class Function>
class LlvmFunction {
 public:
  constexpr explicit LlvmFunction(const char* name) : name_(name) {}

  // A call of this object goes through here.
  operator Function*() {
    void* address = address_.load(std::memory_order_acquire);
    if (!address) address_ = address = find_in_llvm(name_);
    return reinterpret_cast<Function*>(address);
  }

 private:
  const char* name_;
  std::atomic<void*> address_ = nullptr;
};

// NOLINTNEXTLINE(bugprone-macro-parentheses): it is a name
#define REPRISE_FROM_LLVM(name) inline constinit auto name = LlvmFunction<decltype(::name)>(#name)
REPRISE_FROM_LLVM(LLVMAddAttributeAtIndex);
REPRISE_FROM_LLVM(LLVMAddCase);
REPRISE_FROM_LLVM(LLVMAddFunction);
REPRISE_FROM_LLVM(LLVMAddGlobal);
REPRISE_FROM_LLVM(LLVMAppendBasicBlockInContext);
REPRISE_FROM_LLVM(LLVMArrayType2);
REPRISE_FROM_LLVM(LLVMBuildAlloca);
REPRISE_FROM_LLVM(LLVMBuildAtomicCmpXchg);
REPRISE_FROM_LLVM(LLVMBuildAtomicRMW);
REPRISE_FROM_LLVM(LLVMBuildBinOp);
REPRISE_FROM_LLVM(LLVMBuildBitCast);
REPRISE_FROM_LLVM(LLVMBuildBr);
REPRISE_FROM_LLVM(LLVMBuildCall2);
REPRISE_FROM_LLVM(LLVMBuildCast);
REPRISE_FROM_LLVM(LLVMBuildCondBr);
REPRISE_FROM_LLVM(LLVMBuildExtractElement);
REPRISE_FROM_LLVM(LLVMBuildExtractValue);
REPRISE_FROM_LLVM(LLVMBuildFCmp);
REPRISE_FROM_LLVM(LLVMBuildFNeg);
REPRISE_FROM_LLVM(LLVMBuildFPCast);
REPRISE_FROM_LLVM(LLVMBuildFence);
REPRISE_FROM_LLVM(LLVMBuildGEP2);
REPRISE_FROM_LLVM(LLVMBuildICmp);
REPRISE_FROM_LLVM(LLVMBuildInsertElement);
REPRISE_FROM_LLVM(LLVMBuildIntCast2);
REPRISE_FROM_LLVM(LLVMBuildLoad2);
REPRISE_FROM_LLVM(LLVMBuildMemSet);
REPRISE_FROM_LLVM(LLVMBuildNeg);
REPRISE_FROM_LLVM(LLVMBuildNot);
REPRISE_FROM_LLVM(LLVMBuildRet);
REPRISE_FROM_LLVM(LLVMBuildRetVoid);
REPRISE_FROM_LLVM(LLVMBuildSelect);
REPRISE_FROM_LLVM(LLVMBuildShuffleVector);
REPRISE_FROM_LLVM(LLVMBuildStore);
REPRISE_FROM_LLVM(LLVMBuildSwitch);
REPRISE_FROM_LLVM(LLVMBuildUnreachable);
REPRISE_FROM_LLVM(LLVMConstArray2);
REPRISE_FROM_LLVM(LLVMConstBitCast);
REPRISE_FROM_LLVM(LLVMConstInt);
REPRISE_FROM_LLVM(LLVMConstIntGetZExtValue);
REPRISE_FROM_LLVM(LLVMConstNull);
REPRISE_FROM_LLVM(LLVMConstReal);
REPRISE_FROM_LLVM(LLVMConstVector);
REPRISE_FROM_LLVM(LLVMContextCreate);
REPRISE_FROM_LLVM(LLVMContextDispose);
REPRISE_FROM_LLVM(LLVMCreateBuilderInContext);
REPRISE_FROM_LLVM(LLVMCreateEnumAttribute);
REPRISE_FROM_LLVM(LLVMCreatePassBuilderOptions);
REPRISE_FROM_LLVM(LLVMCreateStringAttribute);
REPRISE_FROM_LLVM(LLVMCreateTargetDataLayout);
REPRISE_FROM_LLVM(LLVMCreateTargetMachine);
REPRISE_FROM_LLVM(LLVMDisposeBuilder);
REPRISE_FROM_LLVM(LLVMDisposeErrorMessage);
REPRISE_FROM_LLVM(LLVMDisposeMemoryBuffer);
REPRISE_FROM_LLVM(LLVMDisposeMessage);
REPRISE_FROM_LLVM(LLVMDisposeModule);
REPRISE_FROM_LLVM(LLVMDisposePassBuilderOptions);
REPRISE_FROM_LLVM(LLVMDisposeTargetData);
REPRISE_FROM_LLVM(LLVMDisposeTargetMachine);
REPRISE_FROM_LLVM(LLVMDoubleTypeInContext);
REPRISE_FROM_LLVM(LLVMFloatTypeInContext);
REPRISE_FROM_LLVM(LLVMFunctionType);
REPRISE_FROM_LLVM(LLVMGetBasicBlockParent);
REPRISE_FROM_LLVM(LLVMGetBufferSize);
REPRISE_FROM_LLVM(LLVMGetBufferStart);
REPRISE_FROM_LLVM(LLVMGetElementType);
REPRISE_FROM_LLVM(LLVMGetEntryBasicBlock);
REPRISE_FROM_LLVM(LLVMGetEnumAttributeKindForName);
REPRISE_FROM_LLVM(LLVMGetErrorMessage);
REPRISE_FROM_LLVM(LLVMGetFirstInstruction);
REPRISE_FROM_LLVM(LLVMGetInsertBlock);
REPRISE_FROM_LLVM(LLVMGetIntTypeWidth);
REPRISE_FROM_LLVM(LLVMGetIntrinsicDeclaration);
REPRISE_FROM_LLVM(LLVMGetMDKindIDInContext);
REPRISE_FROM_LLVM(LLVMGetNamedGlobal);
REPRISE_FROM_LLVM(LLVMGetParam);
REPRISE_FROM_LLVM(LLVMGetPoison);
REPRISE_FROM_LLVM(LLVMGetTargetFromName);
REPRISE_FROM_LLVM(LLVMGetTypeKind);
REPRISE_FROM_LLVM(LLVMGetVectorSize);
REPRISE_FROM_LLVM(LLVMGlobalGetValueType);
REPRISE_FROM_LLVM(LLVMHalfTypeInContext);
REPRISE_FROM_LLVM(LLVMInitializeX86AsmPrinter);
REPRISE_FROM_LLVM(LLVMInitializeX86Target);
REPRISE_FROM_LLVM(LLVMInitializeX86TargetInfo);
REPRISE_FROM_LLVM(LLVMInitializeX86TargetMC);
REPRISE_FROM_LLVM(LLVMIntTypeInContext);
REPRISE_FROM_LLVM(LLVMIsConstant);
REPRISE_FROM_LLVM(LLVMLookupIntrinsicID);
REPRISE_FROM_LLVM(LLVMMDNodeInContext2);
REPRISE_FROM_LLVM(LLVMMetadataAsValue);
REPRISE_FROM_LLVM(LLVMModuleCreateWithNameInContext);
REPRISE_FROM_LLVM(LLVMMoveBasicBlockAfter);
REPRISE_FROM_LLVM(LLVMPointerTypeInContext);
REPRISE_FROM_LLVM(LLVMPositionBuilder);
REPRISE_FROM_LLVM(LLVMPositionBuilderAtEnd);
REPRISE_FROM_LLVM(LLVMRunPasses);
REPRISE_FROM_LLVM(LLVMSetAlignment);
REPRISE_FROM_LLVM(LLVMSetGlobalConstant);
REPRISE_FROM_LLVM(LLVMSetInitializer);
REPRISE_FROM_LLVM(LLVMSetLinkage);
REPRISE_FROM_LLVM(LLVMSetMetadata);
REPRISE_FROM_LLVM(LLVMSetModuleDataLayout);
REPRISE_FROM_LLVM(LLVMSetOrdering);
REPRISE_FROM_LLVM(LLVMSetTarget);
REPRISE_FROM_LLVM(LLVMSetVolatile);
REPRISE_FROM_LLVM(LLVMTargetMachineEmitToMemoryBuffer);
REPRISE_FROM_LLVM(LLVMTokenTypeInContext);
REPRISE_FROM_LLVM(LLVMTypeOf);
REPRISE_FROM_LLVM(LLVMVectorType);
REPRISE_FROM_LLVM(LLVMVerifyModule);
REPRISE_FROM_LLVM(LLVMVoidTypeInContext);
#undef REPRISE_FROM_LLVM

}  // namespace reprise::executor::jit
