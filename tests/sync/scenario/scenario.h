// A device with every queue of the executor, and the owner of whatever a scenario makes on it.
#pragma once

#include <optional>

#include <cstdlib>
#include "tests/programs/kit/gpu.h"
#include "tests/sync/scenario/bindings.h"

#include "tests/sync/scenario/commands.h"

namespace reprise::sync {

enum class Heap { kDevice, kCoherent, kNonCoherent };

struct BufferOptions {
  Heap heap = Heap::kDevice;  // the others are mapped
  bool is_concurrent = false;
  bool has_address = false;
  Buffer alias;  // whose memory it shares
};

struct ImageOptions {
  VkFormat format = kColorFormat;
  uint32_t mips = 1;
  uint32_t layers = 1;
  uint32_t slices = 1;  // with more, it is a volume whose views have them as layers
  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  bool is_concurrent = false;
  Image alias;  // whose memory it shares
};

// Without a swapchain, each submission ends a frame.
enum class Output { kNone, kSwapchain };

// With REPRISE_TEST_CONTENTS set, every buffer and image starts with contents of its own, and each buffer is
// read back at the end. So what order the commands ran in shows in a replay's hashes.
class Scenario {
 public:
  explicit Scenario(Output output = Output::kNone);
  // Waits for the device, and destroys everything.
  ~Scenario();

  const kit::Gpu& device() const { return gpu_; }
  Queue queue(Family family, uint32_t index = 0) const;
  Commands record(Family family = kGraphicsFamily, uint32_t index = 0) { return {*this, queue(family, index)}; }
  Commands record_secondary() { return {*this, queue(kGraphicsFamily), VK_COMMAND_BUFFER_LEVEL_SECONDARY}; }

  Buffer buffer(const std::string& name, const BufferOptions& options = {});
  // The host waits for the transition into the layout, so nothing later depends on it.
  Image image(const std::string& name, VkImageLayout layout, const ImageOptions& options = {});
  VkImageView view(const Image& image);
  VkSemaphore semaphore(const std::string& name = "semaphore");
  VkSemaphore timeline(const std::string& name = "timeline");
  VkFence fence(const std::string& name = "fence");
  VkEvent event();
  Bindings& bindings();

  // Changes every byte.
  void write(const Buffer& buffer);
  void flush(const Buffer& buffer) const;
  void invalidate(const Buffer& buffer) const;

  void wait(VkFence fence) const;
  void wait(VkSemaphore timeline, uint64_t value) const;
  void signal(VkSemaphore timeline, uint64_t value) const;

  // For work that can never finish: waits for the fence in vain, and ends the process.
  [[noreturn]] void give_up_on(VkFence fence) const;

  template <typename Handle, typename Destroy>
  Handle own(Handle handle, Destroy destroy) {
    owned_.push_back({handle, [this, handle, destroy] { destroy(gpu_, handle, nullptr); }});
    return handle;
  }

  // Fills in sType.
  template <typename CreateInfo, typename Kind = kit::ObjectKind<CreateInfo>>
  typename Kind::Handle create(CreateInfo info) {
    info.sType = Kind::kType;
    typename Kind::Handle handle = VK_NULL_HANDLE;
    kit::check(Kind::kCreate(gpu_, &info, nullptr, &handle));
    return own(handle, Kind::kDestroy);
  }

  void name(VkObjectType type, const void* handle, const std::string& name) const;
  // At once, without waiting.
  void destroy(const void* handle);
  void leak(const void* handle);

 private:
  struct Object {
    const void* handle;
    std::function<void()> destroy;
  };

  VkDeviceMemory allocate(const std::string& name, const VkMemoryRequirements& needs, const BufferOptions& options);
  void* map(VkDeviceMemory memory) const;
  void give_contents(const Buffer& buffer);
  std::vector<Object>::iterator find(const void* handle);

  kit::Gpu gpu_;
  std::vector<Object> owned_;
  std::optional<Bindings> bindings_;
  uint8_t last_written_ = 0;
  const bool has_contents_ = std::getenv("REPRISE_TEST_CONTENTS") != nullptr;
  std::vector<VkDeviceMemory> to_read_back_;

 public:
  // In device memory, with the names "A", "C", "X" and "Y".
  const Buffer a = buffer("A");
  const Buffer c = buffer("C");
  const Buffer x = buffer("X");
  const Buffer y = buffer("Y");
};

}  // namespace reprise::sync
