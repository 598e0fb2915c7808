#include "analysis/stacks/debug_info.h"

#include <dwarf.h>

#include <algorithm>
#include <filesystem>
#include <string_view>

namespace reprise::analysis {
namespace {

constexpr int kDeepestEntry = 256;

const char* string_of(Dwarf_Die& entry, unsigned name) {
  Dwarf_Attribute attribute;
  return dwarf_formstring(dwarf_attr_integrate(&entry, name, &attribute));
}

Dwarf_Word number_of(Dwarf_Die& entry, unsigned name) {
  Dwarf_Attribute attribute;
  Dwarf_Word value = 0;
  return dwarf_formudata(dwarf_attr(&entry, name, &attribute), &value) == 0 ? value : 0;
}

// Appends the functions below `parent` that hold `address`, outermost first. A lambda's code is described inside a
// function that does not hold it, so the search cannot skip those.
bool find_functions(Dwarf_Die& parent, uint64_t address, std::vector<Dwarf_Die>& functions, int depth = 0) {
  Dwarf_Die child;
  if (depth == kDeepestEntry || dwarf_child(&parent, &child) != 0) return false;

  do {
    const int tag = dwarf_tag(&child);
    const bool is_function = tag == DW_TAG_subprogram || tag == DW_TAG_inlined_subroutine;
    const bool holds_address = is_function && dwarf_haspc(&child, address) == 1;
    if (holds_address) functions.push_back(child);
    if (find_functions(child, address, functions, depth + 1) || holds_address) return true;
  } while (dwarf_siblingof(&child, &child) == 0);
  return false;
}

// A function with the attribute `artificial` asks to be seen as part of its caller. GCC marks lambdas in the same way.
bool is_wrapper(Dwarf_Die& function) {
  Dwarf_Attribute attribute;
  bool is_artificial = false;
  dwarf_formflag(dwarf_attr_integrate(&function, DW_AT_artificial, &attribute), &is_artificial);

  const char* name = string_of(function, DW_AT_name);
  return is_artificial && name && !std::string_view(name).starts_with("operator()");
}

std::string full_path(Dwarf_Die& unit, const char* file) {
  if (!file) return {};

  const char* folder = string_of(unit, DW_AT_comp_dir);
  return (std::filesystem::path(folder ? folder : "") / file).lexically_normal();
}

DebugInfo::Place line_at(Dwarf_Die& unit, uint64_t address) {
  Dwarf_Line* line = dwarf_getsrc_die(&unit, address);
  int number = 0;
  if (!line || dwarf_lineno(line, &number) != 0) return {};
  return {.file = full_path(unit, dwarf_linesrc(line, nullptr, nullptr)), .line = static_cast<uint32_t>(number)};
}

DebugInfo::Place line_that_calls(Dwarf_Die& unit, Dwarf_Die& inlined) {
  Dwarf_Files* files = nullptr;
  if (dwarf_getsrcfiles(&unit, &files, nullptr) != 0) return {};

  const char* file = dwarf_filesrc(files, number_of(inlined, DW_AT_call_file), nullptr, nullptr);
  return {.file = full_path(unit, file), .line = static_cast<uint32_t>(number_of(inlined, DW_AT_call_line))};
}

}  // namespace

// Clang writes no .debug_aranges, so the ranges come from the units themselves.
DebugInfo::DebugInfo(const ElfFile& file) : dwarf_(dwarf_begin_elf(file.get(), DWARF_C_READ, nullptr), dwarf_end) {
  Dwarf_CU* current = nullptr;
  uint8_t type = 0;
  Dwarf_Die unit;
  Dwarf_Die split;
  while (dwarf_ && dwarf_get_units(dwarf_.get(), current, &current, nullptr, &type, &unit, &split) == 0) {
    const Dwarf_Die& entries = type == DW_UT_skeleton && split.addr ? split : unit;
    Dwarf_Addr base = 0;
    Dwarf_Addr start = 0;
    Dwarf_Addr end = 0;
    for (ptrdiff_t next = 0; (next = dwarf_ranges(&unit, next, &base, &start, &end)) > 0;) {
      // The linker leaves the functions that it drops at address 0.
      if (start != 0 && start < end) ranges_.push_back({start, end, unit, entries});
    }
  }
  std::stable_sort(ranges_.begin(), ranges_.end(),
                   [](const UnitRange& left, const UnitRange& right) { return left.start < right.start; });
}

std::vector<DebugInfo::Place> DebugInfo::places_at(uint64_t address) const {
  const auto after = std::partition_point(ranges_.begin(), ranges_.end(),
                                          [&](const UnitRange& range) { return range.start <= address; });
  if (after == ranges_.begin() || address >= std::prev(after)->end) return {};
  UnitRange range = *std::prev(after);

  Place place = line_at(range.unit, address);
  std::vector<Dwarf_Die> functions;
  if (!find_functions(range.entries, address, functions)) return {place};

  std::vector<Place> places;
  for (; !functions.empty(); functions.pop_back()) {
    Dwarf_Die& function = functions.back();
    const bool is_inlined = functions.size() > 1;
    place.linkage_name = string_of(function, DW_AT_linkage_name);
    place.name = string_of(function, DW_AT_name);

    if (!is_inlined || !places.empty() || !is_wrapper(function)) places.push_back(place);
    if (is_inlined) place = line_that_calls(range.unit, function);
  }
  return places;
}

}  // namespace reprise::analysis
