// A device on the driver under test, with every feature and queue that it offers.
//
// A failed call or a missing feature throws, which fails the test. With the validation layer on (VK_INSTANCE_LAYERS),
// so does each of its errors.
#pragma once

#include <gtest/gtest.h>
#include <vulkan/vulkan_core.h>

#include <cmath>
#include <cstring>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "tests/executor/harness/picture.h"
#include "tests/executor/reference/random.h"
#include "tests/executor/reference/texel_format.h"

namespace reprise::executor_tests {

using Commands = std::function<void(VkCommandBuffer)>;

// In nanoseconds. Only a test that fails waits this long.
constexpr uint64_t kPatience = 30'000'000'000;

constexpr VkFormat kBytes = VK_FORMAT_R8G8B8A8_UNORM;
constexpr VkImageLayout kGeneral = VK_IMAGE_LAYOUT_GENERAL;
constexpr VkImageAspectFlags kDepth = VK_IMAGE_ASPECT_DEPTH_BIT;
constexpr VkImageAspectFlags kStencil = VK_IMAGE_ASPECT_STENCIL_BIT;
constexpr VkImageSubresourceLayers kFirstLayer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
constexpr VkSampleCountFlagBits kFour = VK_SAMPLE_COUNT_4_BIT;

template <typename T>
uint32_t count_of(const std::vector<T>& values) {
  return static_cast<uint32_t>(values.size());
}

struct FailedCall : std::runtime_error {
  explicit FailedCall(VkResult code) : runtime_error("a Vulkan call returned " + std::to_string(code)), result(code) {}

  VkResult result;
};

// Throws FailedCall for anything but VK_SUCCESS.
void check(VkResult result);
void require(bool is_supported, const std::string& what);

// Mapped, coherent and fit for every use.
struct Buffer {
  VkBuffer handle = VK_NULL_HANDLE;
  VkDeviceMemory memory = VK_NULL_HANDLE;
  std::byte* data = nullptr;
  size_t size = 0;

  template <typename T = uint32_t>
  std::vector<T> read() const {
    const auto* first = reinterpret_cast<const T*>(data);
    return std::vector<T>(first, first + size / sizeof(T));
  }

  // The contents as `vec4`, `ivec4` or `uvec4`, by the prefix.
  std::vector<Vec4> vectors(const std::string& glsl_prefix = "") const;
};

testing::AssertionResult holds(const Buffer& buffer, const std::function<uint32_t(uint32_t index)>& expected_word);

struct ImageShape {
  VkFormat format = VK_FORMAT_R32G32B32A32_SFLOAT;
  uint32_t width = 32;
  uint32_t height = 32;
  uint32_t depth = 1;
  uint32_t layers = 1;
  uint32_t levels = 1;
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  VkImageCreateFlags flags = 0;

  VkExtent3D extent(uint32_t level = 0) const;
  VkImageAspectFlags aspects() const;
};

// The width and height of an image that does not say otherwise.
constexpr int kSize = ImageShape().width;

// Always in the general layout, and fit for every use that its format allows.
struct Image : ImageShape {
  VkImage handle = VK_NULL_HANDLE;
  VkImageView view = VK_NULL_HANDLE;
  VkImageUsageFlags usage = 0;
  VkDeviceMemory memory = VK_NULL_HANDLE;
};

// One level of every layer. No aspect stands for the image's only one.
struct Plane {
  uint32_t level = 0;
  VkImageAspectFlags aspect = 0;
};

// Each default stands for the image's own.
struct ViewOptions {
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_MAX_ENUM;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkComponentMapping components = {};
  VkImageAspectFlags aspect = 0;
  uint32_t first_level = 0;
  uint32_t levels = VK_REMAINING_MIP_LEVELS;
  uint32_t first_layer = 0;
  uint32_t layers = VK_REMAINING_ARRAY_LAYERS;
};

struct SemaphoreValue {
  VkSemaphore semaphore;
  uint64_t value = 0;
};

struct Submission {
  std::vector<SemaphoreValue> waits;
  std::vector<VkCommandBuffer> commands;
  std::vector<SemaphoreValue> signals;
};

// Whether a command buffer ends by making its writes visible to later commands and to the host.
enum class Ending { kBarrier, kNothing };

struct GpuOptions {
  bool robust = false;
  bool invalid_on_purpose = false;
  const VkAllocationCallbacks* allocator = nullptr;
  bool sparse = false;
  bool is_replayer = false;  // it has the executor's own extension
};

// Owns what it makes until it is destroyed itself. For one thread at a time.
class Gpu {
 public:
  explicit Gpu(const GpuOptions& options = {});
  ~Gpu();
  Gpu(const Gpu&) = delete;
  Gpu& operator=(const Gpu&) = delete;

  template <typename Info, typename Handle>
  Handle create(VkResult (*make)(VkDevice, const Info*, const VkAllocationCallbacks*, Handle*),
                void (*destroy)(VkDevice, Handle, const VkAllocationCallbacks*),
                const std::type_identity_t<Info>& info) {
    Handle handle = VK_NULL_HANDLE;
    check(make(device, &info, allocator, &handle));
    at_end([this, destroy, handle] { destroy(device, handle, allocator); });
    return handle;
  }

  void at_end(std::function<void()> action);

  template <typename Function>
  Function function(const char* name) const {
    const PFN_vkVoidFunction address = vkGetDeviceProcAddr(device, name);
    require(address != nullptr, name);
    return reinterpret_cast<Function>(address);
  }

  bool has_extension(const std::string& name) const;
  VkFormatProperties format_properties(VkFormat format) const;
  bool supports(VkFormat format, VkFormatFeatureFlags optimal_tiling_features) const;
  std::vector<VkFormat> depth_stencil_formats(VkImageAspectFlags with_aspects) const;
  VkQueue queue(uint32_t family = 0, uint32_t index = 0) const;

  uint32_t memory_type(uint32_t allowed_types, VkMemoryPropertyFlags with, VkMemoryPropertyFlags without = 0) const;
  VkDeviceMemory allocate(VkDeviceSize size, uint32_t type, const void* next = nullptr);

  // Zeroed. Unless `exclusive`, it is shared by all queue families.
  Buffer buffer(size_t size, bool exclusive = false);
  Buffer buffer_of(const std::vector<Vec4>& vectors, const std::string& glsl_prefix = "");
  template <typename T>
  Buffer buffer_of(const std::vector<T>& values) {
    const Buffer made = buffer(values.size() * sizeof(T));
    std::memcpy(made.data, values.data(), made.size);
    return made;
  }
  VkDeviceAddress address(const Buffer& buffer) const;
  VkBufferView view(const Buffer& buffer, VkFormat format, VkDeviceSize offset = 0, VkDeviceSize range = VK_WHOLE_SIZE);

  // At the start of `memory`, if that is given.
  Image image(const ImageShape& shape, VkDeviceMemory memory = VK_NULL_HANDLE);
  Image image(const ImageShape& shape, const Pattern& pattern);
  VkImageView view(const Image& image, const ViewOptions& options);
  VkSampler sampler(VkSamplerCreateInfo info = {});

  void upload(const Image& image, const Bytes& bytes, Plane plane = {});
  void paint(const Image& image, const Pattern& pattern, Plane plane = {});
  Bytes download(const Image& image, size_t size, Plane plane = {});
  Picture read(const Image& image, Plane plane = {});

  VkFence fence(VkFenceCreateFlags flags = 0);
  VkSemaphore binary_semaphore();
  VkSemaphore timeline_semaphore(uint64_t value = 0);
  VkEvent event();
  VkQueryPool query_pool(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics = 0);

  VkCommandBuffer record(const Commands& commands, uint32_t family = 0, Ending ending = Ending::kBarrier);
  VkCommandBuffer record_secondary(const Commands& commands, VkCommandBufferInheritanceInfo inheritance = {});

  // Returns a fence for the work.
  VkFence submit(VkQueue queue, const Submission& submission);
  void wait(VkFence fence) const;

  // Records, submits and waits.
  void run(const Commands& commands);

  const VkAllocationCallbacks* allocator = nullptr;
  VkInstance instance = VK_NULL_HANDLE;
  VkPhysicalDevice physical_device = VK_NULL_HANDLE;
  VkDevice device = VK_NULL_HANDLE;

  // What the driver offers. All of it is enabled, but for robustness and sparse resources.
  VkPhysicalDeviceFeatures features = {};
  VkPhysicalDeviceVulkan11Features features11 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES};
  VkPhysicalDeviceVulkan12Features features12 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
  VkPhysicalDeviceVulkan13Features features13 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES};
  VkPhysicalDeviceProperties properties = {};
  VkPhysicalDeviceVulkan11Properties properties11 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_PROPERTIES};
  VkPhysicalDeviceVulkan12Properties properties12 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_PROPERTIES};
  VkPhysicalDeviceVulkan13Properties properties13 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
  VkPhysicalDeviceMemoryProperties memory = {};
  std::vector<VkQueueFamilyProperties> families;

 private:
  void create_instance(const GpuOptions& options);
  void query_physical_device();
  void create_device(const GpuOptions& options);
  void clean_up();
  VkCommandBuffer allocate_commands(uint32_t family, VkCommandBufferLevel level);

  std::vector<VkExtensionProperties> extensions_;
  std::vector<VkCommandPool> pools_;
  std::vector<std::function<void()>> clean_ups_;
};

// An extension's command, which the loader does not export.
#define REPRISE_COMMAND(gpu, name) (gpu).function<PFN_##name>(#name)

// Orders everything before it with everything after it, the host's reads included.
void full_barrier(VkCommandBuffer commands);

void change_layout(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspects, VkImageLayout from,
                   VkImageLayout to);

VkClearColorValue clear_value(const Vec4& color, VkFormat format);

}  // namespace reprise::executor_tests
