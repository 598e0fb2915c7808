// The Vulkan device that the viewer draws with, and the memory that it needs. Failures throw Error.
#pragma once

#include <vulkan/vulkan_core.h>

#include <functional>
#include <span>
#include <vector>

namespace reprise::viewer {

void check(VkResult result, const char* what);

// Destroys what it is given, last first. As a member it also serves a constructor that throws.
class Cleanup {
 public:
  Cleanup() = default;
  Cleanup(const Cleanup&) = delete;
  ~Cleanup() { run(); }

  void add(std::function<void()> action) { actions_.push_back(std::move(action)); }

  template <class Handle>
  void add(VkDevice device, Handle handle, void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*)) {
    add([=] { destroy(device, handle, nullptr); });
  }

  void run() {
    for (; !actions_.empty(); actions_.pop_back()) actions_.back()();
  }

 private:
  std::vector<std::function<void()>> actions_;
};

// While it lives, new instances are of the executor. Replays that start later still find the system's drivers. No other
// thread may be running.
class ExecutorChoice {
 public:
  ExecutorChoice();

 private:
  Cleanup cleanup_;
};

class Device {
 public:
  using MakeSurface = std::function<VkSurfaceKHR(VkInstance)>;

  // With no arguments it cannot present.
  explicit Device(std::span<const char* const> instance_extensions = {}, const MakeSurface& make_surface = {});

  VkDevice handle() const { return device_; }
  VkPhysicalDevice physical() const { return physical_; }
  VkSurfaceKHR surface() const { return surface_; }
  VkQueue queue() const { return queue_; }

  VkDeviceMemory allocate(const VkMemoryRequirements& requirements, VkMemoryPropertyFlags properties) const;

  // Returns when the commands have run. The wait is at the colour output stage.
  void run(const std::function<void(VkCommandBuffer)>& record, VkSemaphore wait = {}, VkSemaphore signal = {}) const;

 private:
  void choose_queue();
  void open();

  VkInstance instance_{};
  VkSurfaceKHR surface_{};
  VkPhysicalDevice physical_{};
  uint32_t family_ = 0;
  VkDevice device_{};
  VkQueue queue_{};
  VkCommandPool pool_{};
  VkCommandBuffer commands_{};
  VkFence fence_{};
  Cleanup cleanup_;
};

// Mapped and coherent.
struct HostBuffer {
  HostBuffer(const Device& device, VkDeviceSize bytes, VkBufferUsageFlags usage);

  VkBuffer handle{};
  VkDeviceSize size;
  uint8_t* data = nullptr;
  Cleanup cleanup;
};

struct DeviceImage {
  static constexpr VkFormat kFormat = VK_FORMAT_R8G8B8A8_UNORM;

  DeviceImage(const Device& device, VkExtent2D extent, VkImageUsageFlags usage);

  VkImage handle{};
  VkImageView view{};
  Cleanup cleanup;
};

VkImageView make_view(const Device& device, VkImage image, VkFormat format, Cleanup& cleanup);

}  // namespace reprise::viewer
