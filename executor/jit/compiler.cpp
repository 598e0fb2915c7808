#include "executor/jit/compiler.h"

#include <memory>
#include <mutex>

#include "executor/jit/builder.h"
#include "format/error.h"

namespace reprise::executor::jit {
namespace {

constexpr const char* kTriple = "x86_64-unknown-linux-gnu";

// The IR is already vectors, so it needs only tidying. No pass here may change a float's value.
constexpr const char* kPasses =
    "function(lower-expect,sroa,early-cse,instsimplify,simplifycfg,loop-mssa(licm),early-cse<memssa>,adce)";
constexpr const char* kCoroutinePasses =
    ",coro-early,cgscc(coro-split),coro-cleanup,function(sroa,early-cse,simplifycfg)";

template <auto& kDispose, class T>
auto owned(T* pointer) {
  return std::unique_ptr<T, decltype([](T* held) { kDispose(held); })>(pointer);
}

void check(LLVMErrorRef error) {
  if (!error) return;
  const auto message = owned<LLVMDisposeErrorMessage>(LLVMGetErrorMessage(error));
  throw Error("LLVM failed: {}; please report this, with the capture", message.get());
}

void check(LLVMBool has_failed, char* text) {
  const auto message = owned<LLVMDisposeMessage>(text);
  if (has_failed) throw Error("LLVM refused the generated code: {}; please report this, with the capture", text);
}

void initialize_llvm() {
  static std::once_flag once;
  std::call_once(once, [] {
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
  });
}

// For a level of the architecture and not for this CPU, so that a cache can be shared between machines.
LLVMTargetMachineRef make_machine(Isa isa) {
  constexpr const char* kLevels[] = {"x86-64", "x86-64-v3", "x86-64-v4"};
  LLVMTargetRef target = LLVMGetTargetFromName("x86-64");
  return LLVMCreateTargetMachine(target, kTriple, kLevels[static_cast<int>(isa)], "", LLVMCodeGenLevelDefault,
                                 LLVMRelocPIC, LLVMCodeModelSmall);
}

}  // namespace

std::string compile(const std::string& name, Isa isa, const std::function<void()>& generate) {
  initialize_llvm();
  const auto machine = owned<LLVMDisposeTargetMachine>(make_machine(isa));
  Builder builder(name, isa);
  LLVMSetTarget(builder.module, kTriple);
  LLVMSetModuleDataLayout(builder.module,
                          owned<LLVMDisposeTargetData>(LLVMCreateTargetDataLayout(machine.get())).get());
  generate();

  char* message = nullptr;
  const LLVMBool is_broken = LLVMVerifyModule(builder.module, LLVMReturnStatusAction, &message);
  check(is_broken, message);

  const std::string passes = std::string(kPasses) + (builder.has_coroutine ? kCoroutinePasses : "");
  const auto options = owned<LLVMDisposePassBuilderOptions>(LLVMCreatePassBuilderOptions());
  check(LLVMRunPasses(builder.module, passes.c_str(), machine.get(), options.get()));

  message = nullptr;
  LLVMMemoryBufferRef emitted = nullptr;
  const LLVMBool has_failed =
      LLVMTargetMachineEmitToMemoryBuffer(machine.get(), builder.module, LLVMObjectFile, &message, &emitted);
  check(has_failed, message);
  const auto object = owned<LLVMDisposeMemoryBuffer>(emitted);
  return {LLVMGetBufferStart(emitted), LLVMGetBufferSize(emitted)};
}

}  // namespace reprise::executor::jit
