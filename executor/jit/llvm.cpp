#include "executor/jit/llvm.h"

#include <dlfcn.h>

#include "format/error.h"

namespace reprise::executor::jit {

void* find_in_llvm(const char* name) {
  static void* const library = dlopen(REPRISE_LLVM_LIBRARY, RTLD_LAZY | RTLD_LOCAL);
  void* address = library ? dlsym(library, name) : nullptr;
  if (!address) throw Error("cannot load {} from {}; install the package libllvm19", name, REPRISE_LLVM_LIBRARY);
  return address;
}

}  // namespace reprise::executor::jit
