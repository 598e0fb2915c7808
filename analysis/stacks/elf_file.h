#pragma once

#include <libelf.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "format/file/descriptor.h"

namespace reprise::analysis {

using BuildId = std::vector<uint8_t>;

// An executable, a shared library, or the debug information that was split from one.
class ElfFile {
 public:
  // The path may come from a stranger's capture. Anything but a regular ELF file gives nothing, and never blocks.
  static std::optional<ElfFile> open(const std::string& path);

  Elf* get() const { return elf_.get(); }
  // Each is empty if the file has none.
  BuildId build_id() const;
  std::string debug_link() const;

  // The mangled name of the function at `address`, or null.
  const char* symbol_at(uint64_t address) const;

 private:
  ElfFile(Descriptor descriptor, Elf* elf) : descriptor_(std::move(descriptor)), elf_(elf, elf_end) {}

  Descriptor descriptor_;
  std::unique_ptr<Elf, int (*)(Elf*)> elf_;
};

}  // namespace reprise::analysis
