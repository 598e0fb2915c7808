#include "executor/jit/digest.h"

#include <fmt/core.h>
#include <link.h>
#include <llvm/Config/llvm-config.h>
#include <xxhash.h>

namespace reprise::executor {
namespace {

// Adds the notes of the library that holds this code, among which the linker has put a hash of its contents.
int add_own_notes(dl_phdr_info* library, size_t, void* digest) {
  const std::span segments(library->dlpi_phdr, library->dlpi_phnum);
  const auto here = reinterpret_cast<uintptr_t>(&add_own_notes) - library->dlpi_addr;
  bool is_own = false;
  for (const auto& segment : segments) is_own |= segment.p_type == PT_LOAD && here - segment.p_vaddr < segment.p_memsz;
  if (!is_own) return 0;

  Digest& sum = *static_cast<Digest*>(digest);
  for (const auto& segment : segments) {
    if (segment.p_type != PT_NOTE) continue;
    sum = sum.then_bytes({reinterpret_cast<const std::byte*>(library->dlpi_addr + segment.p_vaddr), segment.p_filesz});
  }
  return 1;
}

}  // namespace

Digest Digest::of_bytes(std::span<const std::byte> bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return {hash.low64, hash.high64};
}

Digest Digest::then_bytes(std::span<const std::byte> bytes) const {
  return then(of_bytes(bytes));
}

std::string Digest::hexadecimal() const {
  return fmt::format("{:016x}{:016x}", high, low);
}

const Digest& build_digest() {
  static const Digest digest = [] {
    Digest sum = Digest::of_bytes(std::as_bytes(std::span(LLVM_VERSION_STRING)));
    dl_iterate_phdr(add_own_notes, &sum);
    return sum;
  }();
  return digest;
}

}  // namespace reprise::executor
