#pragma once

#include <array>
#include <functional>
#include <set>
#include <string>

#include "format/api/tables.h"

namespace reprise::format {

// The core version and the extensions that an instance or a device was made with.
struct Enabled {
  static Enabled of(const VkInstanceCreateInfo& info);
  // For a device of this instance, made from a physical device that offers `device_version`.
  Enabled with(const VkDeviceCreateInfo& info, uint32_t device_version) const;

  uint32_t version = VK_API_VERSION_1_0;
  std::set<std::string, std::less<>> extensions;

  // `provider` is an extension, or a name such as VK_VERSION_1_2.
  bool has(std::string_view provider) const;
};

// The functions of one instance or device. Aliases share an entry.
class DispatchTable {
 public:
  using Resolver = std::function<PFN_vkVoidFunction(const RecordType& type, const char* name)>;

  // Of a command's names it prefers one that is enabled: a driver may return the others, and need not honour them.
  void load(const Enabled& enabled, const Resolver& resolve);

  // Null for a command that is not there.
  PFN_vkVoidFunction operator[](RecordId id) const { return functions_[static_cast<size_t>(id)]; }

  template <class Args>
  typename Args::Function get() const {
    return reinterpret_cast<typename Args::Function>((*this)[Args::kId]);
  }

  // Makes the call that `args` describes, and stores its result there.
  template <class Args>
  void invoke(Args& args) const {
    record_type(Args::kId).invoke((*this)[Args::kId], &args);
  }

  // So that a call reads as in C: `table.vkQueueWaitIdle(queue)`.
#define REPRISE_FORWARD(name)            \
  template <class... Parameters>         \
  auto name(Parameters... given) const { \
    return get<args::name>()(given...);  \
  }
  REPRISE_FOR_EACH_COMMAND(REPRISE_FORWARD)
#undef REPRISE_FORWARD

 private:
  std::array<PFN_vkVoidFunction, kRecordIdCount> functions_{};
};

// Throws unless one of Reprise's own calls succeeded. `action` completes "cannot ...".
void check(VkResult result, std::string_view action);

}  // namespace reprise::format
