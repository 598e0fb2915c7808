// A Vulkan driver that gives a CPU driver the memory of a discrete GPU. It forwards all else to the library that
// REPRISE_TEST_GPU_DRIVER names, which is lavapipe by default.
//
// It has a GPU's memory types and heap sizes, mappings that the kernel will not watch, and no mercy for a resource that
// is bound against its requirements.
#pragma once

#include <vulkan/vulkan.h>

#include <string_view>
#include <vector>

namespace reprise::stand_in {

// REPRISE_TEST_GPU says what becomes of VK_EXT_external_memory_host.
enum class Import {
  kFree,     // "import": it changes no requirements
  kCostly,   // "costly-import": an external resource loses the GPU's own mappable type, as on NVIDIA's driver
  kFailing,  // "failing-import": it is offered, and every import is refused
  kAbsent,   // "no-import"
};
Import import_mode();

enum MemoryType : uint32_t { kLocal, kUncached, kCached, kOwnMappable, kTypeCount };

// How the driver's mappings are named in /proc/self/maps.
inline constexpr const char* kMappingName = "stand-in-gpu";

struct Hook {
  std::string_view command;
  PFN_vkVoidFunction function;
  PFN_vkVoidFunction* next;
};

// The real driver's function behind a hook.
template <auto kHook>
inline decltype(kHook) next_of = nullptr;

template <class Signature, Signature kHook>
Hook make_hook(std::string_view command) {
  return {command, reinterpret_cast<PFN_vkVoidFunction>(kHook), reinterpret_cast<PFN_vkVoidFunction*>(&next_of<kHook>)};
}
#define REPRISE_HOOK(command, function) make_hook<PFN_##command, function>(#command)

std::vector<Hook> memory_hooks();
std::vector<Hook> resource_hooks();

// Each ends the program if the condition is false, as a GPU might do some time later.
void demand(bool condition, const char* rule);

struct AllocationFacts {
  uint32_t type;
  bool is_host_pointer;
};
AllocationFacts facts_of(VkDeviceMemory memory);

template <class T>
T* find_chained(const void* chain, VkStructureType type) {
  for (const auto* link = static_cast<const VkBaseInStructure*>(chain); link != nullptr; link = link->pNext) {
    if (link->sType == type) return reinterpret_cast<T*>(const_cast<VkBaseInStructure*>(link));
  }
  return nullptr;
}

}  // namespace reprise::stand_in
