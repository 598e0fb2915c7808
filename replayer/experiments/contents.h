// An image or a buffer as it is at one moment of a capture. The replay runs in a child process, so one that fails,
// hangs or crashes gives only a message. moments.h aims a request at a step of the history, and texels.h turns the
// result into numbers and pictures. The library is reprise-experiments.
#pragma once

#include <atomic>
#include <chrono>
#include <filesystem>
#include <functional>
#include <string>
#include <thread>
#include <vector>

#include "format/api/ids.h"
#include "format/api/vulkan.h"
#include "format/file/descriptor.h"

namespace reprise::replayer {

class Shortcuts;

// Just before or just after a call of the host's, or one execution of a recorded command.
struct Moment {
  bool operator==(const Moment&) const = default;

  CallIndex call{};
  bool is_after = true;

  // Of an execution. Without a submit, `call` is the host's, and all submitted work that can run by then has run.
  // Where `call` is the submit itself, the moment is the start of the batch, or with `is_after` its end.
  CallIndex submit{};
  uint32_t batch = 0;  // its position in the submit, from 0
  ObjectId primary{};
  ObjectId secondary{};
  uint32_t repeat = 0;  // how often the batch has executed this call already

  uint64_t frame = 0;  // of the submit, or of the host's call. Without it, the replay cannot jump.
};

// One subresource of an image, or a range of a buffer.
struct Subject {
  bool operator==(const Subject&) const = default;

  ObjectId object{};
  uint32_t family = VK_QUEUE_FAMILY_IGNORED;  // the recorded one that owns it, if that is known

  VkImageAspectFlagBits aspect = VK_IMAGE_ASPECT_COLOR_BIT;
  uint32_t mip = 0;
  uint32_t layer = 0;                               // of a 3D image: the slice
  VkImageLayout layout = VK_IMAGE_LAYOUT_MAX_ENUM;  // at the moment; this value if it is not known

  uint64_t offset = 0;
  uint64_t size = VK_WHOLE_SIZE;  // it is clipped to the buffer
};

struct ContentsRequest {
  bool operator==(const ContentsRequest&) const = default;

  std::filesystem::path capture;
  std::string driver;  // as for select_driver. Without one: the executor, and the system's if the executor cannot.
  Moment moment;
  Subject subject;
  std::chrono::milliseconds patience = std::chrono::minutes(2);  // for a replay that makes no progress
  bool validate = false;  // what the Khronos validation layer finds becomes a failure
};

// All of its texts are fit to print.
struct Contents {
  explicit operator bool() const { return failure.empty(); }

  std::string failure;  // why there are no bytes

  // Of the bytes, which are rows of texels from the top. It is never compressed and has one aspect, so it may differ
  // from the image's. VK_FORMAT_UNDEFINED for a buffer.
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkExtent2D extent{};
  std::vector<std::byte> bytes;

  uint64_t first_frame = 0;        // that the replay jumped to, or 0
  std::string device;              // the name of the one that replayed
  std::string fallback;            // why that is not the executor, if no driver was asked for
  std::vector<std::string> notes;  // what else the user should know, such as that samples were resolved
};

// Fetches contents in the background. Its functions are for one thread, and only `take` and the destructor block.
class ContentsJob {
 public:
  // The shortcuts, if any, are this job's until it is done. It jumps with them, and adds one where that would pay.
  // `on_change` is called on the job's own thread, when there is progress and when it is done.
  explicit ContentsJob(ContentsRequest request, Shortcuts* shortcuts = nullptr, std::function<void()> on_change = {});
  ContentsJob(const ContentsJob&) = delete;
  // Cancels it, and waits only for the child to die.
  ~ContentsJob();

  const ContentsRequest& request() const { return request_; }
  // From 0 to 1. It starts again if the replay does.
  float progress() const { return progress_; }
  bool is_done() const { return is_done_; }

  // Unless it is done already, the result is a failure.
  void cancel();
  // Waits until it is done. Call it once.
  Contents take();

 private:
  void run();

  ContentsRequest request_;
  Shortcuts* shortcuts_;
  std::function<void()> on_change_;
  Descriptor cancelled_;  // an eventfd
  std::atomic<float> progress_ = 0;
  std::atomic<bool> is_done_ = false;
  Contents result_;
  std::thread thread_;
};

// A job starts this program again as its child, so `main` must call this first. In such a child it does not return.
void serve_contents_if_asked(int count, char** arguments);

}  // namespace reprise::replayer
