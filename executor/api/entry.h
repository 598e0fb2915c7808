// Turns a function of ours into a Vulkan entry point.
//
// The function may take `Buffer&`, `Buffer*` or `Ref<Buffer>` where the API has a VkBuffer, and a reference where it
// has a pointer. It may return nothing where it can only succeed or throw. No exception gets past the entry point.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <type_traits>

#include "executor/api/handle.h"

namespace reprise::executor {

struct Entry {
  std::string_view name;  // the one that it has in core Vulkan; the registry's tables give the aliases
  PFN_vkVoidFunction function;
};
using Entries = std::initializer_list<Entry>;

// Where a call without a result leaves its failure: in the command buffer, or else by losing the device.
void note_failure(VkCommandBuffer commands, VkResult result);
void note_failure(VkDevice device, VkResult result);
inline void note_failure(const void*, VkResult) {}

template <class To, class From>
To convert_parameter(From given) {
  if constexpr (std::is_convertible_v<From, To>) {
    return given;
  } else if constexpr (!requires { sizeof(ObjectOf<From>); }) {
    if (!given) fail_on_null();
    return *given;
  } else if constexpr (std::is_pointer_v<To>) {
    return find(given);
  } else if constexpr (std::is_reference_v<To>) {
    return get(given);
  } else {
    return share(given);
  }
}

template <size_t kSize>
struct CallName {
  constexpr CallName(const char (&given)[kSize]) { std::copy_n(given, kSize, text); }
  char text[kSize];
};

template <CallName kName, class Api, auto kFunction, class Ours = decltype(kFunction)>
struct EntryPoint;

template <CallName kName, class Result, class First, class... Rest, auto kFunction, class OurResult, class OurFirst,
          class... OurRest>
struct EntryPoint<kName, Result (*)(First, Rest...), kFunction, OurResult (*)(OurFirst, OurRest...)> {
  static Result call(First first, Rest... rest) noexcept {
    try {
      if constexpr (std::is_void_v<OurResult>) {
        kFunction(convert_parameter<OurFirst>(first), convert_parameter<OurRest>(rest)...);
      } else {
        return kFunction(convert_parameter<OurFirst>(first), convert_parameter<OurRest>(rest)...);
      }
    } catch (...) {
      const VkResult result = result_of_exception(VK_ERROR_UNKNOWN, kName.text);
      if constexpr (std::is_same_v<Result, VkResult>) {
        return result;
      } else {
        note_failure(first, result);
      }
    }
    return Result();
  }
};

#define REPRISE_ENTRY(name, ...)                                                                       \
  Entry {                                                                                              \
#name, reinterpret_cast < PFN_vkVoidFunction>(&EntryPoint <#name, PFN_##name, &__VA_ARGS__>::call) \
  }

// For a call that asks nothing of this driver.
template <class Api>
struct Nothing;
template <class Result, class... Parameters>
struct Nothing<Result (*)(Parameters...)> {
  static Result call(Parameters...) { return Result(); }
};
#define REPRISE_NOTHING_TO_DO(name)                                            \
  Entry {                                                                      \
#name, reinterpret_cast < PFN_vkVoidFunction>(&Nothing <PFN_##name>::call) \
  }

// For a call that comes with an extension of ours, and needs a feature that we lack.
template <class Api>
struct Unsupported;
template <class Result, class... Parameters>
struct Unsupported<Result (*)(Parameters...)> {
  static Result call(Parameters...) { throw Error("it needs a feature that is not supported; use another driver"); }
};
#define REPRISE_UNSUPPORTED(name) REPRISE_ENTRY(name, Unsupported<PFN_##name>::call)

// A query in two calls. `write(from, to)` fills in one element.
template <class All, class Output, class Write>
VkResult enumerate(const All& all, uint32_t& count, Output* outputs, Write write) {
  const auto total = static_cast<uint32_t>(std::size(all));
  count = outputs ? std::min(count, total) : total;
  for (uint32_t i = 0; outputs && i < count; ++i) write(std::data(all)[i], outputs[i]);
  return count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

template <class All, class Output>
VkResult enumerate(const All& all, uint32_t& count, Output* outputs) {
  return enumerate(all, count, outputs, [](const Output& from, Output& to) { to = from; });
}

// Each table is beside the code of its subject.
extern const Entries kInstanceEntries, kFeatureEntries, kPropertyEntries, kFormatEntries, kDeviceEntries,
    kPrivateDataEntries;
extern const Entries kMemoryEntries, kBufferEntries, kImageEntries, kImageViewEntries, kSamplerEntries, kLayoutEntries,
    kDescriptorSetEntries, kDescriptorPoolEntries, kPipelineCacheEntries, kPipelineEntries, kRenderPassEntries,
    kQueryPoolEntries;
extern const Entries kCommandBufferEntries, kBindingEntries, kDynamicStateEntries, kDrawEntries, kCapturingEntries,
    kDispatchEntries, kRenderingEntries, kCopyEntries, kBlitEntries, kClearEntries, kBarrierEntries, kQueryEntries,
    kPoisonEntries, kWatchEntries;
extern const Entries kSyncEntries, kSubmitEntries, kSchedulingEntries, kSurfaceEntries, kSwapchainEntries;

}  // namespace reprise::executor
