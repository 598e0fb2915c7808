// What the Vulkan loader calls to find the rest.
#include <vulkan/vk_icd.h>

#include <unordered_map>

#include "executor/api/device.h"
#include "executor/api/extensions.h"
#include "format/api/catalog.h"
#include "format/api/tables.h"

namespace reprise::executor {
namespace {

struct Command {
  PFN_vkVoidFunction function;
  format::Level level;
  std::vector<std::string_view> providers;  // any one of them gives a device the command; with none, all have it
};

PFN_vkVoidFunction get_instance_function(VkInstance instance, const char* name);
PFN_vkVoidFunction get_device_function(const Device& device, const char* name);

std::unordered_map<std::string_view, Command> list_commands() {
  const Entries own = {REPRISE_ENTRY(vkGetInstanceProcAddr, get_instance_function),
                       REPRISE_ENTRY(vkGetDeviceProcAddr, get_device_function)};
  std::unordered_map<std::string_view, Command> commands;
  for (const Entries& table : {own,
                               kInstanceEntries,
                               kFeatureEntries,
                               kPropertyEntries,
                               kFormatEntries,
                               kDeviceEntries,
                               kPrivateDataEntries,
                               kMemoryEntries,
                               kBufferEntries,
                               kImageEntries,
                               kImageViewEntries,
                               kSamplerEntries,
                               kLayoutEntries,
                               kDescriptorSetEntries,
                               kDescriptorPoolEntries,
                               kPipelineCacheEntries,
                               kPipelineEntries,
                               kRenderPassEntries,
                               kQueryPoolEntries,
                               kCommandBufferEntries,
                               kBindingEntries,
                               kDynamicStateEntries,
                               kDrawEntries,
                               kCapturingEntries,
                               kDispatchEntries,
                               kRenderingEntries,
                               kCopyEntries,
                               kBlitEntries,
                               kClearEntries,
                               kBarrierEntries,
                               kQueryEntries,
                               kSyncEntries,
                               kSubmitEntries,
                               kSchedulingEntries,
                               kPoisonEntries,
                               kWatchEntries,
                               kSurfaceEntries,
                               kSwapchainEntries}) {
    for (const Entry& entry : table) commands[entry.name] = {entry.function, format::Level::kGlobal};
  }
  // The registry's tables lack these.
  commands.at("vkGetDeviceProcAddr").level = format::Level::kDevice;
  for (auto& [name, command] : commands) {
    if (name.ends_with("REPRISE")) command = {command.function, format::Level::kDevice, {kReplayExtension}};
  }

  for (const format::RecordType& type : format::kRecordTypes) {
    const auto is_ours = [&](const format::CommandName& name) { return commands.contains(name.name); };
    const auto known = std::find_if(type.names.begin(), type.names.end(), is_ours);
    if (known == type.names.end()) continue;

    const PFN_vkVoidFunction function = commands.at(known->name).function;
    for (const format::CommandName& name : type.names) {
      if (!is_provided(name.provider)) continue;

      // A name comes once for each of its providers.
      Command& command = commands[name.name];
      command.function = function;
      command.level = type.level;
      for (const std::string_view provider : format::split_providers(name.provider))
        command.providers.push_back(provider);
    }
  }
  return commands;
}

const Command* find_command(const char* name) {
  static const auto commands = list_commands();
  const auto found = commands.find(name ? name : "");
  return found == commands.end() ? nullptr : &found->second;
}

PFN_vkVoidFunction get_instance_function(VkInstance instance, const char* name) {
  const Command* command = find_command(name);
  return command && (instance || command->level == format::Level::kGlobal) ? command->function : nullptr;
}

PFN_vkVoidFunction get_device_function(const Device& device, const char* name) {
  const Command* command = find_command(name);
  if (!command || command->level != format::Level::kDevice) return nullptr;

  const auto is_enabled = [&](std::string_view provider) {
    return provider.starts_with("VK_VERSION_") || device.extensions.contains(provider);
  };
  const std::vector<std::string_view>& providers = command->providers;
  return providers.empty() || std::any_of(providers.begin(), providers.end(), is_enabled) ? command->function : nullptr;
}

}  // namespace
}  // namespace reprise::executor

extern "C" {

[[gnu::visibility("default")]] VkResult vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  // From 5 on, the loader checks the API version that a program asks for.
  *version = std::min(*version, 5u);
  return VK_SUCCESS;
}

[[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  using namespace reprise::executor;
  return EntryPoint<"vkGetInstanceProcAddr", PFN_vkGetInstanceProcAddr, &get_instance_function>::call(instance, name);
}

// We have no physical-device command that the loader does not know.
[[gnu::visibility("default")]] PFN_vkVoidFunction vk_icdGetPhysicalDeviceProcAddr(VkInstance, const char*) {
  return nullptr;
}
}
