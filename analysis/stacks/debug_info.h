#pragma once

#include <elfutils/libdw.h>

#include <memory>
#include <string>
#include <vector>

#include "analysis/stacks/elf_file.h"

namespace reprise::analysis {

// The DWARF of one file. It uses libdw and not libdwfl, which would ask debuginfod servers for what it lacks.
class DebugInfo {
 public:
  struct Place {
    const char* linkage_name = nullptr;
    const char* name = nullptr;
    std::string file;
    uint32_t line = 0;
  };

  // `file` must outlive it.
  explicit DebugInfo(const ElfFile& file);

  bool has_lines() const { return !ranges_.empty(); }

  // Innermost first: each function that was inlined at `address`, and then the one that they are in. Empty if unknown.
  std::vector<Place> places_at(uint64_t address) const;

 private:
  struct UnitRange {
    uint64_t start;
    uint64_t end;
    Dwarf_Die unit;     // has the lines
    Dwarf_Die entries;  // has the functions: the same, except with -gsplit-dwarf
  };

  std::unique_ptr<Dwarf, int (*)(Dwarf*)> dwarf_;
  std::vector<UnitRange> ranges_;  // sorted
};

}  // namespace reprise::analysis
