// An instance, and a Vulkan 1.3 device with one queue.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "tests/programs/kit/check.h"
#include "tests/programs/kit/owned.h"

namespace reprise::kit {

// Loads the quirk layer if any quirk is enabled. As a layer that the program asks for, it lies below those that the
// environment names, whatever order the loader gives them.
class Instance {
 public:
  explicit Instance(const std::vector<const char*>& extensions = {});
  Instance(const Instance&) = delete;
  ~Instance();

  operator VkInstance() const { return instance_; }
  VkPhysicalDevice physical_device() const { return physical_device_; }

 private:
  VkInstance instance_ = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device_ = VK_NULL_HANDLE;
};

struct GpuOptions {
  std::vector<const char*> instance_extensions;
  std::vector<const char*> extensions;
  VkPhysicalDeviceFeatures features{};
  void* extension_features = nullptr;  // a pNext chain
  bool device_addresses = false;
  uint32_t queue_family = 0;
  std::function<void(VkDeviceCreateInfo&)> edit;  // has the last word
};

// Timeline semaphores, dynamic rendering and the other small features of Vulkan 1.2 and 1.3 that tests use are always
// on.
class Gpu {
 public:
  explicit Gpu(const GpuOptions& options = {});
  Gpu(std::shared_ptr<Instance> instance, const GpuOptions& options);
  Gpu(const Gpu&) = delete;
  ~Gpu();

  operator VkDevice() const { return device_; }
  VkInstance instance() const { return *instance_; }
  VkPhysicalDevice physical_device() const { return instance_->physical_device(); }
  VkQueue queue() const { return queue_; }
  uint32_t queue_family() const { return queue_family_; }

  // Fills in sType.
  template <typename CreateInfo, typename Kind = ObjectKind<CreateInfo>>
  Owned<typename Kind::Handle> create(CreateInfo info, Place place = Place()) const {
    info.sType = Kind::kType;
    typename Kind::Handle handle = VK_NULL_HANDLE;
    check(Kind::kCreate(device_, &info, nullptr, &handle), place);
    return {device_, handle, Kind::kDestroy};
  }

  Owned<VkShaderModule> create_shader(std::span<const uint32_t> code) const;

  // Requires that the command exists.
  PFN_vkVoidFunction find(const char* command) const;

 private:
  std::shared_ptr<Instance> instance_;
  VkDevice device_ = VK_NULL_HANDLE;
  VkQueue queue_ = VK_NULL_HANDLE;
  uint32_t queue_family_ = 0;
};

// An extension's command, which the loader does not export.
#define REPRISE_FIND(gpu, command) reinterpret_cast<PFN_##command>((gpu).find(#command))

}  // namespace reprise::kit
