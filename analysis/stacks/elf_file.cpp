#include "analysis/stacks/elf_file.h"

#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <gelf.h>
#include <sys/stat.h>

namespace reprise::analysis {
namespace {

// Files such as /proc/kmsg are regular too, and a read takes something from them. They claim to be empty.
bool may_be_elf(const struct stat& status) {
  return S_ISREG(status.st_mode) && status.st_size >= static_cast<off_t>(sizeof(Elf64_Ehdr));
}

}  // namespace

std::optional<ElfFile> ElfFile::open(const std::string& path) {
  // Merely opening a device can have effects, so the path is looked at first.
  struct stat status {};
  if (!path.starts_with('/') || stat(path.c_str(), &status) != 0 || !may_be_elf(status)) return std::nullopt;

  Descriptor descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY));
  if (!descriptor || fstat(descriptor.get(), &status) != 0 || !may_be_elf(status)) return std::nullopt;

  // Read and not mapped, since a build may be rewriting the file.
  elf_version(EV_CURRENT);
  Elf* elf = elf_begin(descriptor.get(), ELF_C_READ, nullptr);
  ElfFile file(std::move(descriptor), elf);
  if (elf_kind(elf) != ELF_K_ELF) return std::nullopt;
  return file;
}

BuildId ElfFile::build_id() const {
  const void* found = nullptr;
  const ssize_t size = dwelf_elf_gnu_build_id(get(), &found);
  if (size <= 0) return {};

  const auto* bytes = static_cast<const uint8_t*>(found);
  return {bytes, bytes + size};
}

std::string ElfFile::debug_link() const {
  GElf_Word checksum = 0;
  const char* name = dwelf_elf_gnu_debuglink(get(), &checksum);
  return name ? name : "";
}

const char* ElfFile::symbol_at(uint64_t address) const {
  for (Elf_Scn* section = elf_nextscn(get(), nullptr); section; section = elf_nextscn(get(), section)) {
    GElf_Shdr header;
    if (!gelf_getshdr(section, &header) || (header.sh_type != SHT_SYMTAB && header.sh_type != SHT_DYNSYM)) continue;

    Elf_Data* symbols = elf_getdata(section, nullptr);
    GElf_Sym symbol;
    for (int index = 0; gelf_getsym(symbols, index, &symbol); ++index) {
      const bool is_function = GELF_ST_TYPE(symbol.st_info) == STT_FUNC && symbol.st_shndx != SHN_UNDEF;
      if (is_function && address - symbol.st_value < symbol.st_size) {
        return elf_strptr(get(), header.sh_link, symbol.st_name);
      }
    }
  }
  return nullptr;
}

}  // namespace reprise::analysis
