// What a device was working on when it was lost.
#pragma once

#include <string>
#include <vector>

#include "format/file/capture.h"
#include "state/queues.h"

namespace reprise::state {

// The strings are the program's: escape them before they are printed.
struct DeviceLoss {
  // A submit that the host had not seen finish.
  struct Submit {
    CallIndex call;  // none in the layer
    ObjectId queue;
    std::string queue_name;
    std::vector<std::string> command_buffers;  // the names of those that have one
    std::vector<std::string> labels;           // those open on the queue, and those that its commands begin
  };

  // The model's command buffers must have kept their labels. `failed` is what returned VK_ERROR_DEVICE_LOST.
  static DeviceLoss of(const Model& model, const Device& device, const format::RecordType& failed);

  // Fit to print: a sentence, and then a line for each submit.
  std::vector<std::string> lines() const;

  CallIndex call{};  // none in the layer
  uint64_t frame = 0;
  std::string call_name;
  std::vector<Submit> in_flight;  // by queue, oldest first
};

// One for each device that was lost. It reads the whole capture.
std::vector<DeviceLoss> find_device_losses(const format::Capture& capture);

}  // namespace reprise::state
