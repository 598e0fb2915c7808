// The switches of a test-only Vulkan layer that makes lavapipe behave as other drivers do.
//
// A test program links the layer's library and calls these functions. Any other program gets the layer through
// VK_INSTANCE_LAYERS and names its quirks, separated by commas, in REPRISE_TEST_QUIRKS.
#pragma once

#include <vulkan/vulkan_core.h>

#include <string_view>

#define REPRISE_QUIRKS_EXPORT __attribute__((visibility("default")))

namespace reprise::quirks {

inline constexpr const char* kLayerName = "VK_LAYER_REPRISE_test_quirks";

// Changes nothing, but makes a test program load the layer, for its traps or its VK_EXT_headless_surface.
inline constexpr std::string_view kLoaded = "loaded";
// Samplers with the same parameters share one handle.
inline constexpr std::string_view kSharedHandles = "shared-handles";
// The next event created takes the handle of the last one destroyed.
inline constexpr std::string_view kReusedHandles = "reused-handles";
// There is one more memory type, which is not coherent. Forgetting a flush does no harm, as on most desktop drivers.
inline constexpr std::string_view kNonCoherentMemory = "non-coherent-memory";
// With kNonCoherentMemory: bytes pass between host and device only at a flush or an invalidation.
inline constexpr std::string_view kStrictFlushes = "strict-flushes";
// With kNonCoherentMemory: buffers can live only in the type that is not coherent.
inline constexpr std::string_view kPickyBuffers = "picky-buffers";
// Queue family 1 exists and can only transfer. A device may use one family or the other.
inline constexpr std::string_view kTransferFamily = "transfer-family";
// The device lists an extension that no registry knows, and some that cannot be replayed.
inline constexpr std::string_view kExtraExtensions = "extra-extensions";
// The device has Vulkan 1.9, later revisions of its extensions, and vkAddUpTEST. Test programs then ask for that
// version.
inline constexpr std::string_view kNewerDriver = "newer-driver";
inline constexpr std::string_view kNoPushDescriptors = "no-push-descriptors";
inline constexpr std::string_view kNoPipelineLibraries = "no-pipeline-libraries";
inline constexpr std::string_view kNoGeometryShaders = "no-geometry-shaders";
// The device denies samplerAnisotropy.
inline constexpr std::string_view kNoAnisotropy = "no-anisotropy";
// Every swapchain goes stale after two frames, in a different way each time.
inline constexpr std::string_view kStaleSwapchains = "stale-swapchains";
// vkCmdFillBuffer gets one bit wrong.
inline constexpr std::string_view kFaultyFill = "faulty-fill";
// vkCmdFillBuffer raises SIGSEGV.
inline constexpr std::string_view kCrashingFill = "crashing-fill";
// vkCmdPushConstants gets one bit wrong.
inline constexpr std::string_view kFaultyPushConstants = "faulty-push-constants";
// vkCmdDispatch does nothing.
inline constexpr std::string_view kLostDispatches = "lost-dispatches";
// A vkCmdDrawIndexed of REPRISE_TEST_LOST_DRAW indices draws nothing, where the driver's manifest is named faulty.json.
inline constexpr std::string_view kLostDraw = "lost-draw";
// vkWaitForFences never returns.
inline constexpr std::string_view kEndlessWaits = "endless-waits";
// vkWaitForFences returns VK_ERROR_DEVICE_LOST, unless it waits for all of its fences.
inline constexpr std::string_view kLosingWaits = "losing-waits";

// vkAddUpTEST. It has more parameters than fit in registers, and weighs each of the numbers by its position.
using AddUp = VkResult (*)(VkDevice device, int a, float b, int c, int d, int e, int f, int g, float h, int i,
                           float* sum);
inline constexpr uint32_t kNewerVersion = VK_MAKE_API_VERSION(0, 1, 9, 0);
inline constexpr uint32_t kNewerRevision = 1000;

// Call before creating an instance.
REPRISE_QUIRKS_EXPORT void enable(std::string_view quirk);
REPRISE_QUIRKS_EXPORT bool enabled(std::string_view quirk);
REPRISE_QUIRKS_EXPORT bool any_enabled();

enum class Trap {
  kCrash,         // dies of SIGSEGV inside the call
  kHoldOnEntry,   // blocks until release(), before the driver has seen the call
  kHoldOnReturn,  // blocks until release(), after the driver has done the work
};

// Springs once, at the next call of `command`, whose hook must hold a TrappedCall.
REPRISE_QUIRKS_EXPORT void set_trap(std::string_view command, Trap trap);
// Blocks until another thread is caught in the trap.
REPRISE_QUIRKS_EXPORT void wait_until_held();
REPRISE_QUIRKS_EXPORT void release();

// For the layer's hooks: spans one call to the driver, and springs the trap if it is set for that command.
class TrappedCall {
 public:
  explicit TrappedCall(std::string_view command);
  ~TrappedCall();

 private:
  bool hold_on_return_ = false;
};

}  // namespace reprise::quirks
