// The functions with which a replay learns what each draw and dispatch touches.
#include "executor/api/device.h"
#include "executor/commands/command_buffer.h"
#include "executor/objects/buffer.h"
#include "executor/objects/image.h"

namespace reprise::executor {
namespace {

void watch_device(Device& device, TakeFootprint take, void* taker) {
  device.take_footprint = [=](ExecutedCall executed, Footprint footprint) { take(taker, executed, &footprint); };
}

void watch_texels(VkDevice, Image* image, Buffer* buffer) {
  if (image) image->is_watched = true;
  if (buffer) buffer->is_watched = true;
}

void add_report(CommandBuffer& commands, CallIndex call) {
  commands.add([call](Execution& execution) {
    execution.device.take_footprint({execution.submit, call}, execution.take_footprint());
  });
}

}  // namespace

const Entries kWatchEntries = {
    REPRISE_ENTRY(vkWatchDeviceREPRISE, watch_device),
    REPRISE_ENTRY(vkWatchTexelsREPRISE, watch_texels),
    REPRISE_ENTRY(vkCmdReportFootprintREPRISE, add_report),
};

}  // namespace reprise::executor
