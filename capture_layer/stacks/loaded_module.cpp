#include "capture_layer/stacks/loaded_module.h"

#include <link.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <span>
#include <string_view>

namespace reprise::layer {
namespace {

// The page of a module's ELF header, which is never a gap between segments.
constexpr uintptr_t kFirstPage = 4096;

// The dynamic linker's name for a file may be relative to a folder that the program has left. The kernel's is not.
std::string mapped_path(uintptr_t address, const std::string& fallback) {
  constexpr std::string_view kDeleted = " (deleted)";
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    char* dash = nullptr;
    const uintptr_t start = std::strtoull(line.c_str(), &dash, 16);
    const uintptr_t end = std::strtoull(dash + 1, nullptr, 16);
    const size_t slash = line.find('/');
    if (address < start || address >= end || slash == std::string::npos) continue;

    if (line.ends_with(kDeleted)) line.resize(line.size() - kDeleted.size());
    return line.substr(slash);
  }
  return fallback;
}

std::span<const uint8_t> build_id_in(uintptr_t bias, const Elf64_Phdr& segment) {
  const size_t alignment = std::max<size_t>(segment.p_align, 4);
  const auto aligned = [&](size_t offset) { return (offset + alignment - 1) / alignment * alignment; };
  const auto* notes = reinterpret_cast<const uint8_t*>(bias + segment.p_vaddr);

  for (size_t next = 0; next + sizeof(Elf64_Nhdr) <= segment.p_memsz;) {
    const auto* note = reinterpret_cast<const Elf64_Nhdr*>(notes + next);
    const size_t contents = aligned(next + sizeof(Elf64_Nhdr) + note->n_namesz);
    if (contents + note->n_descsz > segment.p_memsz) break;

    const std::string_view owner(reinterpret_cast<const char*>(note + 1), note->n_namesz);
    if (note->n_type == NT_GNU_BUILD_ID && owner.starts_with("GNU")) return {notes + contents, note->n_descsz};
    next = aligned(contents + note->n_descsz);
  }
  return {};
}

std::span<const uint8_t> find_build_id(const link_map& module) {
  struct Search {
    const link_map& module;
    std::span<const uint8_t> found;
  } search{module, {}};

  const auto visit = [](dl_phdr_info* info, size_t, void* context) {
    Search& search = *static_cast<Search*>(context);
    if (info->dlpi_addr != search.module.l_addr || info->dlpi_name != search.module.l_name) return 0;

    for (const Elf64_Phdr& segment : std::span(info->dlpi_phdr, info->dlpi_phnum)) {
      if (segment.p_type == PT_NOTE && search.found.empty()) search.found = build_id_in(info->dlpi_addr, segment);
    }
    return 1;
  };
  dl_iterate_phdr(visit, &search);
  return search.found;
}

bool is_loader_or_layer(std::string_view path) {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  return name.starts_with("libvulkan.so") || name.starts_with("libVkLayer_");
}

}  // namespace

LoadedModule::LoadedModule(const dl_find_object& place, uintptr_t address)
    : place_(place),
      linker_name_(place.dlfo_link_map->l_name),
      bias_(place.dlfo_link_map->l_addr),
      path_(mapped_path(address, linker_name_)),
      is_vulkan_(is_loader_or_layer(path_) || holds(reinterpret_cast<uintptr_t>(&is_loader_or_layer))) {
  const std::span<const uint8_t> id = find_build_id(*place.dlfo_link_map);
  build_id_.assign(id.begin(), id.end());

  const auto id_end = reinterpret_cast<uintptr_t>(id.data() + id.size());
  if (id_end - reinterpret_cast<uintptr_t>(place.dlfo_map_start) <= kFirstPage) loaded_build_id_ = id.data();
}

bool LoadedModule::is_at(const dl_find_object& place) const {
  if (place.dlfo_map_start != place_.dlfo_map_start || place.dlfo_map_end != place_.dlfo_map_end) return false;
  if (place.dlfo_eh_frame != place_.dlfo_eh_frame || linker_name_ != place.dlfo_link_map->l_name) return false;
  return !loaded_build_id_ || std::equal(build_id_.begin(), build_id_.end(), loaded_build_id_);
}

bool LoadedModule::holds(uintptr_t address) const {
  return address >= reinterpret_cast<uintptr_t>(place_.dlfo_map_start) &&
         address < reinterpret_cast<uintptr_t>(place_.dlfo_map_end);
}

FrameRule LoadedModule::rule_at(uintptr_t address) {
  // Without a build id, a library that was rebuilt and loaded again may pass for the old one.
  const bool is_identified = loaded_build_id_ || linker_name_.empty();
  if (!is_identified) return FrameRule::find(place_.dlfo_eh_frame, address);

  const auto [entry, is_new] = rules_.try_emplace(address);
  if (is_new) entry->second = FrameRule::find(place_.dlfo_eh_frame, address);
  return entry->second;
}

}  // namespace reprise::layer
