// An object file of ours has one routine, its constants and no variables, and calls at most a few functions of the C
// library. So it needs only a little of the System V ABI's "Relocation", and a warm cache does not need LLVM.
#include "executor/jit/linker.h"

#include <dlfcn.h>
#include <elf.h>
#include <sys/mman.h>

#include <algorithm>
#include <cstring>
#include <vector>

#include "executor/capacities.h"
#include "format/error.h"

namespace reprise::executor::jit {
namespace {

// It is near the code, wherever the function is.
struct Stub {
  uint8_t jump[8] = {0xff, 0x25, 2, 0, 0, 0};  // jmp [rip + 2]
  const void* function = nullptr;
};

class Linker {
 public:
  explicit Linker(std::string_view object) : object_(object) {
    const auto header = read<Elf64_Ehdr>(0, 1).front();
    sections_ = read<Elf64_Shdr>(header.e_shoff, header.e_shnum);
    const Elf64_Shdr& table = *std::ranges::find(sections_, SHT_SYMTAB, &Elf64_Shdr::sh_type);
    symbols_ = entries_of<Elf64_Sym>(table);
    names_ = object.data() + sections_[table.sh_link].sh_offset;
  }

  void* load(std::string_view name) {
    place_sections();
    for (const Elf64_Shdr& section : sections_) {
      if (section.sh_type != SHT_RELA) continue;
      for (const Elf64_Rela& relocation : entries_of<Elf64_Rela>(section))
        relocate(image_ + sections_[section.sh_info].sh_addr + relocation.r_offset, relocation);
    }
    if (mprotect(image_, size_, PROT_READ | PROT_EXEC) != 0)
      throw Error("the system forbids running generated code; allow executable memory for this program");

    const auto routine =
        std::ranges::find(symbols_, name, [&](const Elf64_Sym& each) { return names_ + each.st_name; });
    return address_of(routine - symbols_.begin());
  }

 private:
  template <class T>
  std::vector<T> read(size_t offset, size_t count) const {
    std::vector<T> values(count);
    object_.copy(reinterpret_cast<char*>(values.data()), count * sizeof(T), offset);
    return values;
  }

  template <class T>
  std::vector<T> entries_of(const Elf64_Shdr& section) const {
    return read<T>(section.sh_offset, section.sh_size / sizeof(T));
  }

  // Each section's `sh_addr` becomes its offset in the image, as does the value of each undefined symbol's stub.
  void place_sections() {
    for (Elf64_Shdr& section : sections_) {
      if (!(section.sh_flags & SHF_ALLOC)) continue;
      section.sh_addr = align_up(size_, std::max<size_t>(section.sh_addralign, 1));
      size_ = section.sh_addr + section.sh_size;
    }
    for (Elf64_Sym& symbol : symbols_) {
      if (!is_outside(symbol)) continue;
      symbol.st_value = align_up(size_, alignof(Stub));
      size_ = symbol.st_value + sizeof(Stub);
    }

    void* pages = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | MAP_PRIVATE | MAP_POPULATE, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc();
    image_ = static_cast<char*>(pages);
    for (const Elf64_Shdr& section : sections_) {
      if ((section.sh_flags & SHF_ALLOC) && section.sh_type != SHT_NOBITS)
        object_.copy(image_ + section.sh_addr, section.sh_size, section.sh_offset);
    }
    for (const Elf64_Sym& symbol : symbols_) {
      if (is_outside(symbol)) new (image_ + symbol.st_value) Stub{.function = find_outside(names_ + symbol.st_name)};
    }
  }

  static bool is_outside(const Elf64_Sym& symbol) { return symbol.st_shndx == SHN_UNDEF && symbol.st_name != 0; }

  static const void* find_outside(const char* name) {
    const void* function = dlsym(RTLD_DEFAULT, name);
    if (!function) throw Error("generated code calls {}, which is missing; please report this, with the capture", name);
    return function;
  }

  char* address_of(size_t symbol) const {
    return image_ + sections_.at(symbols_.at(symbol).st_shndx).sh_addr + symbols_[symbol].st_value;
  }

  void relocate(char* place, const Elf64_Rela& relocation) const {
    const char* target = address_of(ELF64_R_SYM(relocation.r_info)) + relocation.r_addend;
    const auto distance = static_cast<int32_t>(target - place);
    switch (const uint32_t type = ELF64_R_TYPE(relocation.r_info)) {
      case R_X86_64_64: std::memcpy(place, &target, sizeof(target)); break;
      case R_X86_64_PC32:
      case R_X86_64_PLT32: std::memcpy(place, &distance, sizeof(distance)); break;
      default: throw Error("generated code has a relocation of type {}; please report this, with the capture", type);
    }
  }

  const std::string_view object_;
  std::vector<Elf64_Shdr> sections_;
  std::vector<Elf64_Sym> symbols_;
  const char* names_ = nullptr;
  char* image_ = nullptr;
  size_t size_ = 0;
};

}  // namespace

void* link(std::string_view name, std::string_view object) {
  return Linker(object).load(name);
}

}  // namespace reprise::executor::jit
