// What the replayer and the executor know of each other. They meet only through the Vulkan loader.
#pragma once

#include <span>

#include "format/api/footprint.h"
#include "format/api/ids.h"
#include "format/api/vulkan.h"

namespace reprise {

// PCI vendor ids have 16 bits, and Khronos counts its own from 0x10001. This is "Rprs".
constexpr uint32_t kExecutorVendorId = 0x52707273;

// A device extension. With it, a device is for one thread, and gives the same results whatever races the program has:
// each call that lets work run returns only when all that can run has run, in one order. It has the functions below.
constexpr const char* kReplayExtension = "VK_REPRISE_replay";

// One execution of a recorded command.
struct ExecutedCall {
  bool operator==(const ExecutedCall&) const = default;

  CallIndex submit{};
  CallIndex call{};
};

// Another order than that of submission. Work then runs when the schedule likes, and at the latest when the host waits.
struct Schedule {
  enum class Kind : uint8_t {
    kReverse,     // as late as it can, and then the newest first
    kSeeded,      // at random
    kOvertaking,  // at once and in order, but for `overtakes`
  };
  struct Overtake {
    ExecutedCall slow;  // is held back until `fast` has run
    ExecutedCall fast;
  };
  // A set of pipeline stages, as bits of the replayer's choice.
  using Stages = uint32_t;

  Kind kind{};
  uint64_t seed = 0;
  std::span<const Overtake> overtakes;

  // What a semaphore's stage mask comes to.
  Stages (*first_scope)(VkPipelineStageFlags2 mask) = nullptr;
  Stages (*second_scope)(VkPipelineStageFlags2 mask) = nullptr;
  Stages presentation = 0;

  // Is told of each command once it has run. It may be null.
  void (*on_run)(void* listener, ExecutedCall executed) = nullptr;
  void* listener = nullptr;
};

// All that a schedule needs to know of a command. One of which nothing is said is ordered with all others.
struct CommandOrder {
  CallIndex call{};
  Schedule::Stages works_in = 0;
  Schedule::Stages waits_for = 0;   // a first synchronization scope
  Schedule::Stages holds_back = 0;  // a second one
  uint64_t chains = 0;              // commands that have a bit in common keep their order
  int nesting = 0;                  // 1 opens a render pass or the like, which then runs as a whole, and -1 closes it
  bool may_block = false;
};

// Magenta as RGBA8 or BGRA8, and not a number as a float. In a replay, an indirect command with such a count is left
// out.
constexpr uint32_t kPoisonWord = 0xffff00ff;

// Something to do to a part of a buffer or an image.
struct Poisoning {
  enum class Action : uint8_t {
    kSave,     // copies it to the slot
    kPoison,   // with a slot, only where it differs from that
    kRestore,  // from the slot, where it still has the poison
  };

  Action action{};
  uint64_t slot = 0;
  std::span<const CallIndex> submits;  // sorted: those in which it is done, or empty for all

  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceSize offset = 0;
  VkDeviceSize size = 0;

  VkImage image = VK_NULL_HANDLE;
  VkImageSubresourceRange subresources{};
  VkOffset3D corner{};
  VkExtent3D extent{};
};

// NOLINTBEGIN(readability-identifier-naming): as Vulkan names them.

// Makes a bound buffer answer to the device address that it had when it was recorded, and to no other.
using PFN_vkSetBufferAddressREPRISE = VkResult (*)(VkDevice device, VkBuffer buffer, VkDeviceAddress address);

// Before anything is submitted.
using PFN_vkSetScheduleREPRISE = VkResult (*)(VkDevice device, const Schedule* schedule);
// Gives the submits that follow their number.
using PFN_vkNameSubmitREPRISE = void (*)(VkDevice device, CallIndex submit);
// Describes the commands that follow.
using PFN_vkCmdOrderREPRISE = void (*)(VkCommandBuffer commands, const CommandOrder* order);
// Waits for the semaphores as a present does, and then gives `take` the image's texels, packed. It holds nothing back.
using TakeTexels = void (*)(void* taker, const void* texels, size_t size);
using PFN_vkQueueReadImageREPRISE = VkResult (*)(VkQueue queue, uint32_t wait_count, const VkSemaphore* waits,
                                                 VkImage image, TakeTexels take, void* taker);

using PFN_vkCmdPoisonREPRISE = void (*)(VkCommandBuffer commands, const Poisoning* poisoning);
// All of it, at once.
using PFN_vkPoisonMemoryREPRISE = void (*)(VkDevice device, VkDeviceMemory memory, VkDeviceSize size);

// Before any pipeline is made. `take` is called as each vkCmdReportFootprintREPRISE runs, and may move from the
// footprint.
using TakeFootprint = void (*)(void* taker, ExecutedCall executed, Footprint* footprint);
using PFN_vkWatchDeviceREPRISE = void (*)(VkDevice device, TakeFootprint take, void* taker);
// Before any view of the one or the other is made. Of other views it is told only that they were used, which costs
// less.
using PFN_vkWatchTexelsREPRISE = void (*)(VkDevice device, VkImage image, VkBuffer buffer);
// After each draw and dispatch.
using PFN_vkCmdReportFootprintREPRISE = void (*)(VkCommandBuffer commands, CallIndex call);

// NOLINTEND(readability-identifier-naming)

}  // namespace reprise
