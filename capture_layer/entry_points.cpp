// What the loader sees of the layer: one exported function, and the functions that it leads to.
#include <string_view>
#include <unordered_map>

#include "capture_layer/call.h"
#include "capture_layer/hooks/instance.h"
#include "capture_layer/unknown_commands.h"

namespace reprise::layer {
namespace {

using format::Level;
using format::RecordType;

// A function with the signature of a command, which packs its parameters into the command's structure.
template <class Args, class Function = typename Args::Function>
struct Interceptor;

template <class Args, class Result, class... Parameters>
struct Interceptor<Args, Result (*)(Parameters...)> {
  static Result call(Parameters... parameters) {
    Args args{parameters...};
    if constexpr (Args::kId == format::RecordId::vkCreateInstance) {
      create_instance(args);
    } else if constexpr (Args::kIsRecording && std::is_void_v<Result> &&
                         Args::kId != format::RecordId::vkCmdPushDescriptorSetWithTemplateKHR) {
      const RecordType& type = format::record_type(Args::kId);
      const CommandCall command = begin_command(type, args.commandBuffer);
      reinterpret_cast<typename Args::Function>(command.next)(parameters...);
      if (command.log) end_command(command, type, &args, __builtin_return_address(0));
    } else {
      intercept(format::record_type(Args::kId), &args, __builtin_return_address(0));
    }
    if constexpr (!std::is_void_v<Result>) return args.result;
  }
};

struct Command {
  const RecordType* type;
  PFN_vkVoidFunction interceptor;
};

template <class Function>
PFN_vkVoidFunction erased(Function function) {
  return reinterpret_cast<PFN_vkVoidFunction>(function);
}

const Command* find_command(std::string_view name) {
  // Never destroyed: the loader may ask during exit.
  static const auto* const by_name = [] {
#define REPRISE_COMMAND(command) \
  {&format::record_type(format::RecordId::command), erased(&Interceptor<format::args::command>::call)},
    const Command commands[] = {REPRISE_FOR_EACH_COMMAND(REPRISE_COMMAND)};
#undef REPRISE_COMMAND

    auto* map = new std::unordered_map<std::string_view, Command>;
    for (const Command& command : commands) {
      for (const format::CommandName& alias : command.type->names) map->emplace(alias.name, command);
    }
    return map;
  }();

  const auto found = by_name->find(name);
  return found == by_name->end() ? nullptr : &found->second;
}

// A program must find a function missing exactly when it would without the layer.
PFN_vkVoidFunction in_front_of(PFN_vkVoidFunction next, const char* name) {
  const Command* command = find_command(name);
  return next && command && command->type->level != Level::kGlobal ? command->interceptor : next;
}

PFN_vkVoidFunction get_device_function(VkDevice device, const char* name) {
  if (std::string_view(name) == "vkGetDeviceProcAddr") return erased(get_device_function);

  const auto& link = static_cast<DeviceLink&>(link_of(device));
  if (link.has_own_extension && std::string_view(name) == "vkGetMemoryHostPointerPropertiesEXT") return nullptr;

  const PFN_vkVoidFunction next = link.get_function(device, name);
  return next && !find_command(name) ? in_front_of_unknown(next, name) : in_front_of(next, name);
}

PFN_vkVoidFunction get_physical_device_function(VkInstance instance, const char* name) {
  const auto next = static_cast<InstanceLink&>(link_of(instance)).get_physical_device_function;
  return next ? in_front_of(next(instance, name), name) : nullptr;
}

PFN_vkVoidFunction get_instance_function(VkInstance instance, const char* name) {
  const std::string_view wanted = name;
  if (wanted == "vkGetInstanceProcAddr") return erased(get_instance_function);
  if (wanted == "vkGetDeviceProcAddr") return erased(get_device_function);
  if (wanted == "vk_layerGetPhysicalDeviceProcAddr") return erased(get_physical_device_function);
  if (wanted == "vkCreateInstance" || wanted == "vkCreateDevice") return find_command(name)->interceptor;
  if (!instance) return nullptr;

  auto& link = static_cast<InstanceLink&>(link_of(instance));
  const PFN_vkVoidFunction next = link.get_function(instance, name);
  if (const Command* command = find_command(name); command && next)
    link.given_out[static_cast<size_t>(command->type->id)] = next;
  return in_front_of(next, name);
}

}  // namespace
}  // namespace reprise::layer

// NOLINTBEGIN(readability-identifier-naming): the loader's header names the parameter.
[[gnu::visibility("default")]] VkResult vkNegotiateLoaderLayerInterfaceVersion(
    VkNegotiateLayerInterface* pVersionStruct) {
  constexpr uint32_t kInterfaceVersion = 2;
  if (pVersionStruct->loaderLayerInterfaceVersion < kInterfaceVersion) return VK_ERROR_INITIALIZATION_FAILED;

  pVersionStruct->loaderLayerInterfaceVersion = kInterfaceVersion;
  pVersionStruct->pfnGetInstanceProcAddr = reprise::layer::get_instance_function;
  pVersionStruct->pfnGetDeviceProcAddr = reprise::layer::get_device_function;
  pVersionStruct->pfnGetPhysicalDeviceProcAddr = reprise::layer::get_physical_device_function;
  return VK_SUCCESS;
}
// NOLINTEND(readability-identifier-naming)
