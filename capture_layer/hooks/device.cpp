// Making and destroying devices.
#include "capture_layer/call.h"
#include "capture_layer/hooks/chain_copy.h"
#include "capture_layer/hooks/instance.h"
#include "capture_layer/memory/watches.h"
#include "capture_layer/partial/capture_trigger.h"
#include "format/api/catalog.h"
#include "format/text/escape.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::find_in_chain;

bool asks_for_hidden(const VkDeviceCreateInfo& info) {
  for (const char* name : elements(info.ppEnabledExtensionNames, info.enabledExtensionCount)) {
    if (const char* why = format::why_hidden(name)) {
      report(fmt::format("the program enables {}, which cannot be recorded because {}; turn off what needs it",
                         format::printable(name), why));
      return true;
    }
  }
  return false;
}

// With this feature a replay on the same driver can ask for the same device addresses.
template <class Features>
void enable_address_replay(DeviceLink& link, VkDeviceCreateInfo& info, format::Arena& arena) {
  const auto* asked = find_in_chain<Features>(info.pNext);
  if (!asked || !asked->bufferDeviceAddress) return;
  link.has_addresses = true;

  Features offered{format::kStructureType<Features>};
  VkPhysicalDeviceFeatures2 features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, &offered};
  link.instance->next.vkGetPhysicalDeviceFeatures2(link.physical_device, &features);
  if (!offered.bufferDeviceAddressCaptureReplay) return;

  if (auto* edited = copy_chain_up_to<Features>(info.pNext, arena)) {
    edited->bufferDeviceAddressCaptureReplay = VK_TRUE;
    link.replays_addresses = true;
  }
}

// Returns the memory types that might be imported.
uint32_t enable_host_import(DeviceLink& link, VkDeviceCreateInfo& info, format::Arena& arena) {
  constexpr const char* kExtension = VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME;
  const uint32_t candidates = HostImport::candidates(link.memory);
  if (candidates == 0 || !link.enabled.has("VK_VERSION_1_1")) return 0;
  if (link.enabled.has(kExtension)) return candidates;
  if (!offers_extension(*link.instance, link.physical_device, kExtension)) return 0;

  const std::span names = arena.make<const char*>(info.enabledExtensionCount + 1);
  std::ranges::copy(elements(info.ppEnabledExtensionNames, info.enabledExtensionCount), names.begin());
  names.back() = kExtension;
  info.ppEnabledExtensionNames = names.data();
  ++info.enabledExtensionCount;
  link.has_own_extension = true;
  return candidates;
}

std::optional<TransferQueue::Place> reserve_transfer_queue(const DeviceLink& link, VkDeviceCreateInfo& info,
                                                           format::Arena& arena) {
  const auto types = std::span(link.memory.memoryTypes, link.memory.memoryTypeCount);
  if (std::ranges::none_of(types, TransferQueue::helps_with, &VkMemoryType::propertyFlags)) return std::nullopt;
  return TransferQueue::reserve(queue_families_of(*link.instance, link.physical_device), info, arena);
}

void open_transfer_queue(DeviceLink& link, TransferQueue::Place place) {
  VkQueue queue = VK_NULL_HANDLE;
  link.next.vkGetDeviceQueue(link.device, place.family, place.index, &queue);
  if (queue && link.set_loader_data(link.device, queue) == VK_SUCCESS)
    link.transfer_queue = std::make_unique<TransferQueue>(link.access(), queue, place.family);
}

// The timer's thread is not one of the program's, and has no number in the capture.
PollTimer::Tick tick_of(Recorder& recorder, Watches& watches) {
  return [&recorder, &watches, log = std::shared_ptr<ThreadLog>()]() mutable {
    bool is_soon = false;
    recorder.guard([&] {
      if (!log) log = recorder.make_log(format::LaneWriter::Owner::kRecorder);
      if (!recorder.is_on()) log->mute();
      const std::lock_guard lock(recorder.mutex);
      is_soon = watches.tick(*log);
    });
    return is_soon;
  };
}

void describe_device(DeviceLink& link, const VkDeviceCreateInfo& info) {
  const InstanceLink& instance = *link.instance;
  VkPhysicalDeviceProperties properties{};
  instance.next.vkGetPhysicalDeviceProperties(link.physical_device, &properties);
  instance.next.vkGetPhysicalDeviceMemoryProperties(link.physical_device, &link.memory);
  link.atom_size = properties.limits.nonCoherentAtomSize;
  link.enabled = instance.enabled.with(info, properties.apiVersion);
}

void load_functions(DeviceLink& link) {
  link.next.load(link.enabled, [&](const format::RecordType& type, const char* name) {
    return type.level == format::Level::kDevice ? link.get_function(link.device, name) : nullptr;
  });
}

void create_device(Call& call, args::vkCreateDevice& args) {
  const auto find_link = [&](VkLayerFunction function) {
    return find_loader_link<VkLayerDeviceCreateInfo>(args.pCreateInfo->pNext,
                                                     VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO, function);
  };
  VkLayerDeviceCreateInfo* loader = find_link(VK_LAYER_LINK_INFO);
  const VkLayerDeviceCreateInfo* callback = find_link(VK_LOADER_DATA_CALLBACK);
  if (!loader || !callback || asks_for_hidden(*args.pCreateInfo)) {
    args.result = loader && callback ? VK_ERROR_EXTENSION_NOT_PRESENT : VK_ERROR_INITIALIZATION_FAILED;
    call.record();
    return;
  }

  auto owned = std::make_unique<DeviceLink>();
  DeviceLink& link = *owned;
  link.instance = &call.instance();
  link.recorder = link.instance->recorder;
  link.physical_device = args.physicalDevice;
  link.set_loader_data = callback->u.pfnSetDeviceLoaderData;
  link.get_function = loader->u.pLayerInfo->pfnNextGetDeviceProcAddr;
  const auto create = loader->u.pLayerInfo->pfnNextGetInstanceProcAddr(link.instance->handle, "vkCreateDevice");
  loader->u.pLayerInfo = loader->u.pLayerInfo->pNext;

  format::Arena arena;
  VkDeviceCreateInfo info = *args.pCreateInfo;
  describe_device(link, info);
  enable_address_replay<VkPhysicalDeviceVulkan12Features>(link, info, arena);
  enable_address_replay<VkPhysicalDeviceBufferDeviceAddressFeatures>(link, info, arena);
  const uint32_t importable_types = call.log() ? enable_host_import(link, info, arena) : 0;
  const auto transfer_place = call.log() ? reserve_transfer_queue(link, info, arena) : std::nullopt;
  args.result = reinterpret_cast<PFN_vkCreateDevice>(create)(args.physicalDevice, &info, args.pAllocator, args.pDevice);

  if (args.result == VK_SUCCESS) {
    link.device = *args.pDevice;
    load_functions(link);
    link.origins.start(link.device, link.instance->other_layers);
    if (importable_types != 0)
      link.host_import =
          HostImport({&link.instance->next, &link.next, link.physical_device, link.device}, importable_types);
    if (transfer_place) open_transfer_queue(link, *transfer_place);
    if (link.recorder && link.recorder->capture_trigger())
      link.gate = std::make_shared<QueueGate>(*link.recorder, link.access(), link.transfer_queue.get());
    add_link(link.device, std::move(owned));
  }
  bool is_first = false;
  call.record([&](ThreadLog& log) {
    auto* device = log.find<state::Device>(link.device);
    link.device_id = device->id;
    device->private_data = std::make_unique<Watches>(log.recorder(), *device);
    link.poll_timer.emplace(tick_of(log.recorder(), Watches::of(*device)));
    if (link.gate) log.recorder().capture_trigger()->add_device(device->id, link.gate);
    is_first = !log.recorder().has_header;
    add_header(log, *link.instance);
  });
  if (!is_first) return;

  call.is_between_frames = true;
  // The file gets its name now, before a child process can take it.
  call.unlocked([](ThreadLog& log) { log.recorder().make_durable(); });
}

void destroy_device(Call& call, args::vkDestroyDevice& args) {
  DeviceLink& link = call.device();
  link.poll_timer.reset();
  link.transfer_queue.reset();
  link.image_readers.clear();
  call.keep_alive(remove_link(args.device));
  call.forward_and_record();
  call.unlocked([](ThreadLog& log) { log.recorder().make_durable(); });
}

}  // namespace

constinit const Hooks kDeviceHooks = Hooks::of<create_device, destroy_device>();

}  // namespace reprise::layer
