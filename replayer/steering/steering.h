#pragma once

#include <deque>
#include <variant>

#include "format/api/executor_extension.h"
#include "replayer/live.h"
#include "replayer/replay.h"
#include "replayer/steering/course.h"

namespace reprise::replayer {

// Keeps the executor on a Course, by calls of its own around those of the capture.
class Steering {
 public:
  Steering(const Course& course, const state::Model& model, Observer& observer);

  bool has_schedule() const { return course_.order.has_value(); }

  // Around each record. Both throw Error.
  void before(const format::Record& record);
  void after(const format::Record& record);

  // Under a schedule a frame is read when its turn comes, since a wait for it would put all earlier work in order.
  // The observer still gets frames and readbacks in the order of the capture.
  void present(VkQueue queue, std::span<const VkSemaphore> waits, VkImage image, const Frame& frame);
  void read_back(const Readback& readback);
  // Gives the observer what is ready.
  void deliver();

 private:
  struct Output {
    std::variant<Frame, Readback> what;
    std::optional<std::vector<std::byte>> bytes;
  };

  // One driver serves all devices, so they have the same.
  struct Functions {
    PFN_vkSetScheduleREPRISE set_schedule;
    PFN_vkNameSubmitREPRISE name_submit;
    PFN_vkCmdOrderREPRISE order;
    PFN_vkQueueReadImageREPRISE read_image;
    PFN_vkCmdPoisonREPRISE poison;
    PFN_vkPoisonMemoryREPRISE poison_memory;
    PFN_vkWatchDeviceREPRISE watch_device;
    PFN_vkWatchTexelsREPRISE watch_texels;
    PFN_vkCmdReportFootprintREPRISE report_footprint;
  };

  void begin_device(const LiveDevice& device);
  void begin_object(const state::Object& made);
  void begin_command(const format::Record& record);
  void end_command(const format::Record& record);
  void add(Poisoning::Action action, uint64_t slot, const analysis::Undefined& contents,
           bool is_for_every_submit = false);

  const Course& course_;
  const state::Model& model_;
  Observer& observer_;
  Functions functions_{};
  std::multimap<CallIndex, const analysis::Undefined*> by_writer_;

  CallIndex call_{};
  VkCommandBuffer commands_ = VK_NULL_HANDLE;  // of the record, if it is a command
  std::deque<Output> outputs_;
};

}  // namespace reprise::replayer
