#include "replayer/steering/steering.h"

#include "analysis/outcomes/footprints.h"
#include "replayer/steering/command_orders.h"
#include "state/model.h"
#include "state/resources.h"

namespace reprise::replayer {
namespace {

using analysis::Undefined;
using Action = Poisoning::Action;

// Each Undefined has two slots: for what its writer found, and for what its reader is kept from seeing.
uint64_t slot_of(const Undefined& contents, bool is_of_writer) {
  return reinterpret_cast<uint64_t>(&contents) + (is_of_writer ? 1 : 0);
}

}  // namespace

Steering::Steering(const Course& course, const state::Model& model, Observer& observer)
    : course_(course), model_(model), observer_(observer) {
  for (const auto& [call, contents] : course.undefined) {
    if (contents->writer != CallIndex::kNone) by_writer_.emplace(contents->writer, contents);
  }
}

void Steering::begin_device(const LiveDevice& device) {
  if (!device.is_executor()) throw Error("only the executor can be steered to another outcome; use --driver executor");

  const auto load = [&]<class Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(vkGetDeviceProcAddr(device.device, name));
  };
  load(functions_.set_schedule, "vkSetScheduleREPRISE");
  load(functions_.name_submit, "vkNameSubmitREPRISE");
  load(functions_.order, "vkCmdOrderREPRISE");
  load(functions_.read_image, "vkQueueReadImageREPRISE");
  load(functions_.poison, "vkCmdPoisonREPRISE");
  load(functions_.poison_memory, "vkPoisonMemoryREPRISE");
  load(functions_.watch_device, "vkWatchDeviceREPRISE");
  load(functions_.watch_texels, "vkWatchTexelsREPRISE");
  load(functions_.report_footprint, "vkCmdReportFootprintREPRISE");

  const TakeFootprint take = [](void* taker, ExecutedCall executed, Footprint* footprint) {
    static_cast<analysis::Footprints*>(taker)->add(executed, std::move(*footprint));
  };
  if (course_.footprints) functions_.watch_device(device.device, take, course_.footprints);
  if (!course_.order) return;

  const auto on_run = [](void* listener, ExecutedCall executed) {
    const auto& steering = *static_cast<Steering*>(listener);
    if (steering.course_.on_run) steering.course_.on_run(executed, steering.call_);
  };
  const Schedule schedule{.kind = *course_.order,
                          .seed = course_.seed,
                          .overtakes = course_.overtakes,
                          .first_scope = analysis::first_scope_of,
                          .second_scope = analysis::second_scope_of,
                          .presentation = mask_of(analysis::Stage::kPresent),
                          .on_run = on_run,
                          .listener = this};
  format::check(functions_.set_schedule(device.device, &schedule), "set the schedule");
}

void Steering::begin_object(const state::Object& made) {
  const LiveDevice& device = LiveDevice::of(made);
  if (made.type == VK_OBJECT_TYPE_DEVICE) begin_device(device);

  const auto* memory = model_.find<state::Memory>(made.id);
  if (memory && course_.host_allocations && !course_.host_allocations->contains(made.id))
    functions_.poison_memory(device.device, memory->handle_as<VkDeviceMemory>(), memory->size);

  if (!course_.footprints || !course_.footprints->suspects.contains(made.id)) return;
  if (made.type == VK_OBJECT_TYPE_IMAGE) functions_.watch_texels(device.device, made.handle_as<VkImage>(), {});
  if (made.type == VK_OBJECT_TYPE_BUFFER) functions_.watch_texels(device.device, {}, made.handle_as<VkBuffer>());
}

void Steering::add(Action action, uint64_t slot, const Undefined& contents, bool is_for_every_submit) {
  const analysis::Region& region = contents.region;
  const auto& [begin, end] = contents.box;
  Poisoning poisoning{.action = action,
                      .slot = slot,
                      .submits = is_for_every_submit ? std::span<const CallIndex>() : contents.submits,
                      .offset = region.bytes.begin,
                      .size = region.bytes.empty() ? VK_WHOLE_SIZE : region.bytes.size(),
                      .subresources = region.subresources,
                      .corner = {begin[0], begin[1], begin[2]},
                      .extent = {static_cast<uint32_t>(end[0] - begin[0]), static_cast<uint32_t>(end[1] - begin[1]),
                                 static_cast<uint32_t>(end[2] - begin[2])}};
  if (!region.is_image()) poisoning.subresources = {~0U, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS};

  if (const auto* buffer = model_.find<state::Buffer>(region.resource))
    poisoning.buffer = buffer->handle_as<VkBuffer>();
  if (const auto* image = model_.find<state::Image>(region.resource)) poisoning.image = image->handle_as<VkImage>();
  if (poisoning.buffer || poisoning.image) functions_.poison(commands_, &poisoning);
}

void Steering::begin_command(const format::Record& record) {
  if (has_schedule()) {
    const CommandOrder order = order_of(model_, record);
    functions_.order(commands_, &order);
  }

  for (auto [each, end] = course_.undefined.equal_range(record.call); each != end; ++each) {
    const Undefined& contents = *each->second;
    if (contents.command != record.id() || contents.when == Undefined::When::kAfter) continue;
    if (contents.when == Undefined::When::kDuring) add(Action::kSave, slot_of(contents, false), contents);
    add(Action::kPoison, contents.writer == CallIndex::kNone ? 0 : slot_of(contents, true), contents);
  }
  for (auto [each, end] = by_writer_.equal_range(record.call); each != end; ++each)
    add(Action::kSave, slot_of(*each->second, true), *each->second, true);
}

void Steering::end_command(const format::Record& record) {
  if (course_.footprints && record.type->has(format::RecordType::kHasFootprint))
    functions_.report_footprint(commands_, record.call);

  const auto [first, end] = course_.undefined.equal_range(record.call);
  for (const Undefined::When when : {Undefined::When::kDuring, Undefined::When::kAfter}) {
    for (auto each = end; each != first;) {
      const Undefined& contents = *(--each)->second;
      if (contents.command != record.id() || contents.when != when) continue;
      when == Undefined::When::kDuring ? add(Action::kRestore, slot_of(contents, false), contents)
                                       : add(Action::kPoison, 0, contents);
    }
  }
}

void Steering::before(const format::Record& record) {
  call_ = record.call;
  const state::Object* first = record.handles.empty() ? nullptr : model_.find(record.handles.front().id);
  const bool is_command = record.type->has(format::RecordType::kRecording);
  commands_ = is_command && first && first->type == VK_OBJECT_TYPE_COMMAND_BUFFER ? first->handle_as<VkCommandBuffer>()
                                                                                  : VK_NULL_HANDLE;
  if (commands_) return begin_command(record);

  if (first && first->type == VK_OBJECT_TYPE_QUEUE) functions_.name_submit(LiveDevice::of(*first).device, record.call);
}

void Steering::after(const format::Record& record) {
  if (commands_) return end_command(record);

  for (const format::HandleSlot& slot : record.handles) {
    const state::Object* made = slot.use == format::HandleUse::kOutput ? model_.find(slot.id) : nullptr;
    if (made && made->handle != 0 && made->device) begin_object(*made);
  }
  deliver();
}

void Steering::present(VkQueue queue, std::span<const VkSemaphore> waits, VkImage image, const Frame& frame) {
  const TakeTexels take = [](void* taker, const void* texels, size_t size) {
    const auto* first = static_cast<const std::byte*>(texels);
    static_cast<Output*>(taker)->bytes.emplace(first, first + size);
  };
  // It takes its turn whether or not it is wanted, so that a seed gives one order.
  Output* output = observer_.wants_frame(frame.number) ? &outputs_.emplace_back(Output{frame}) : nullptr;
  format::check(functions_.read_image(queue, waits.size(), waits.data(), image, output ? take : nullptr, output),
                "read the frame");
}

void Steering::read_back(const Readback& readback) {
  if (outputs_.empty()) return observer_.on_readback(readback);
  outputs_.push_back({readback, std::vector(readback.bytes.begin(), readback.bytes.end())});
}

void Steering::deliver() {
  while (!outputs_.empty() && outputs_.front().bytes) {
    Output output = std::move(outputs_.front());
    outputs_.pop_front();
    if (auto* frame = std::get_if<Frame>(&output.what)) {
      frame->texels = *output.bytes;
      observer_.on_frame(*frame);
    } else if (auto* readback = std::get_if<Readback>(&output.what)) {
      readback->bytes = *output.bytes;
      observer_.on_readback(*readback);
    }
  }
}

}  // namespace reprise::replayer
