#include "replayer/experiments/contents/fetch.h"

#include <algorithm>

#include "replayer/experiments/contents/copy_out.h"
#include "replayer/experiments/contents/cut.h"
#include "replayer/experiments/contents/gate.h"
#include "replayer/experiments/contents/readable.h"
#include "replayer/read_ahead.h"
#include "state/submit_info.h"

namespace reprise::replayer::contents {
namespace {

namespace args = format::args;
using format::find_in_chain;
using format::RecordId;

// A program may destroy these once it has recorded with them, and the cut records with them again.
bool destroys_what_recording_needs(RecordId id) {
  return id == RecordId::vkDestroyPipelineLayout || id == RecordId::vkDestroyDescriptorUpdateTemplate ||
         id == RecordId::vkDestroyDescriptorSetLayout || id == RecordId::vkDestroyRenderPass;
}

// Each makes a decoded batch run only `buffers`, and signal nothing. `storage` must outlive its use.
void shorten(VkSubmitInfo& batch, std::span<const VkCommandBuffer> buffers, format::Arena&) {
  batch.commandBufferCount = static_cast<uint32_t>(buffers.size());
  batch.pCommandBuffers = buffers.data();
  batch.signalSemaphoreCount = 0;
  if (const auto* values = find_in_chain<VkTimelineSemaphoreSubmitInfo>(batch.pNext))
    format::editable(values)->signalSemaphoreValueCount = 0;
  format::remove_from_chain<VkDeviceGroupSubmitInfo>(batch);
}

void shorten(VkSubmitInfo2& batch, std::span<const VkCommandBuffer> buffers, format::Arena& storage) {
  const auto infos = storage.make<VkCommandBufferSubmitInfo>(buffers.size());
  for (size_t i = 0; i < buffers.size(); ++i)
    infos[i] = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, buffers[i]};
  batch.commandBufferInfoCount = static_cast<uint32_t>(infos.size());
  batch.pCommandBufferInfos = infos.data();
  batch.signalSemaphoreInfoCount = 0;
}

bool has_separate_layouts(const VkDeviceCreateInfo& info) {
  const auto* core = find_in_chain<VkPhysicalDeviceVulkan12Features>(info.pNext);
  const auto* own = find_in_chain<VkPhysicalDeviceSeparateDepthStencilLayoutsFeatures>(info.pNext);
  return (core && core->separateDepthStencilLayouts) || (own && own->separateDepthStencilLayouts);
}

}  // namespace

// One pass over the capture.
class Fetch::Replay {
 public:
  Replay(const Fetch& fetch, Gate::Limits limits)
      : moment_(fetch.question_.moment),
        subject_(fetch.question_.subject),
        options_{.validate = fetch.question_.validate, .shortcut = fetch.shortcut_},
        player_(fetch.capture_, options_, fetch.observer_),
        gate_(calls_, std::move(limits)) {}

  void play_to_moment();
  // Nothing if the queue for the copy is blocked.
  std::optional<Contents> copy_subject();
  // What would have kept every queue free.
  Gate::Limits runnable_work();

 private:
  struct DeviceFacts {
    std::optional<uint32_t> first_family;
    bool has_separate_layouts = false;
  };

  bool is_execution() const { return moment_.submit != CallIndex::kNone; }
  bool step(const format::Record& record);
  void note(const format::Record& record);
  bool arrive(const format::Record& record);
  template <class Args>
  void submit_cut(Args call);
  bool can_cut_run();

  const state::Resource& find_subject();
  const state::Queue& choose_queue(const state::Device& device, VkQueueFlags needed);

  const Moment& moment_;
  const Subject& subject_;
  Options options_;
  Player player_;
  OwnCalls calls_{player_};
  Gate gate_;
  Recordings recordings_{moment_};
  Attachments attachments_{player_.model(), subject_};

  std::map<ObjectId, DeviceFacts> devices_;
  Cut cut_;
  std::optional<state::Milestone> cut_batch_;  // once it is submitted
};

void Fetch::Replay::play_to_moment() {
  ReadAhead reader(player_.capture(), options_.shortcut);
  while (const format::RecordBatch* batch = reader.next()) {
    for (const format::Record& record : batch->records) {
      if (step(record)) return;
      // Work on the device takes the time, and a batch of records may hold much of it.
      if (record.type->times_offset != 0) player_.observer().on_progress(record.call);
    }
    player_.observer().on_progress(batch->records.back().call);
  }
  throw BadRequest("call {} never runs: its batch waits for a signal that the capture does not hold",
                   number(moment_.call));
}

// Returns whether the replay has come far enough.
bool Fetch::Replay::step(const format::Record& record) {
  calls_.stand_at(record);
  make_readable(record);
  if (!cut_batch_) {
    if (is_execution() && destroys_what_recording_needs(record.id())) return false;
    note(record);
    if (record.type->is_call() && record.call == (is_execution() ? moment_.submit : moment_.call))
      return arrive(record);
  }

  if (gate_.lets_through(record)) player_.play({&record, 1});
  return cut_batch_ && can_cut_run();
}

void Fetch::Replay::note(const format::Record& record) {
  if (is_execution()) recordings_.note(record);

  if (const auto* call = record.get_if<args::vkCreateDevice>(); call && call->pDevice) {
    DeviceFacts& device = devices_[id_of(*call->pDevice)];
    device.has_separate_layouts = has_separate_layouts(*call->pCreateInfo);
    for (const auto& queues : elements(call->pCreateInfo->pQueueCreateInfos, call->pCreateInfo->queueCreateInfoCount)) {
      if (!device.first_family && queues.flags == 0) device.first_family = queues.queueFamilyIndex;
    }
  }
}

bool Fetch::Replay::arrive(const format::Record& record) {
  const auto* submit = record.get_if<args::vkQueueSubmit>();
  const auto* submit2 = record.get_if<args::vkQueueSubmit2>();
  if (is_execution() && (submit || submit2)) {
    submit ? submit_cut(*submit) : submit_cut(*submit2);
    return can_cut_run();
  }

  if (is_execution() && moment_.call != moment_.submit)
    throw BadRequest("call {} is {}, which submits no commands", number(record.call), record.type->name());
  if (moment_.is_after && gate_.lets_through(record)) player_.play({&record, 1});
  return true;
}

template <class Args>
void Fetch::Replay::submit_cut(Args call) {
  const auto batches = elements(format::editable(call.pSubmits), call.submitCount);
  const auto* queue = player_.model().find<state::Queue>(call.queue);
  if (!queue || moment_.batch >= batches.size())
    throw BadRequest("call {} submits no batch {}", number(moment_.submit), moment_.batch);

  std::vector<VkCommandBuffer> buffers;
  state::for_each_command_buffer(batches[moment_.batch], [&](VkCommandBuffer buffer) { buffers.push_back(buffer); });
  if (moment_.call != moment_.submit) {
    cut_ = cut_batch(calls_, recordings_, attachments_, moment_, buffers);
  } else if (moment_.is_after) {
    cut_.buffers = buffers;
  }

  for (const auto& batch : batches.subspan(moment_.batch)) gate_.lose_signals(batch);
  format::Arena storage;
  shorten(batches[moment_.batch], cut_.buffers, storage);
  call.submitCount = moment_.batch + 1;
  call.fence = VK_NULL_HANDLE;
  calls_.play(call);

  gate_.close(*queue);
  cut_batch_ = {queue->id, queue->submitted};
}

bool Fetch::Replay::can_cut_run() {
  const auto* queue = player_.model().find<state::Queue>(cut_batch_->queue);
  return queue && queue->runnable >= cut_batch_->batch;
}

const state::Resource& Fetch::Replay::find_subject() {
  const state::Object* object = player_.model().find(subject_.object);
  if (!object || object->handle == 0) {
    throw BadRequest("object {} does not exist {} call {}: it is made later, or has been destroyed",
                     number(subject_.object), moment_.is_after ? "after" : "before", number(moment_.call));
  }

  const std::string name = describe(player_.model(), object->id, object->type);
  if (object->type != state::Image::kType && object->type != state::Buffer::kType)
    throw BadRequest("{} has no contents; choose an image or a buffer", name);

  const auto& resource = static_cast<const state::Resource&>(*object);
  const auto* image = player_.model().find<state::Image>(subject_.object);
  const bool needs_binding = !image || !(image->is_retrieved || image->is_for_swapchain ||
                                         (image->flags & VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT));
  if (resource.bindings.empty() && needs_binding)
    throw BadRequest("{} has no memory bound to it at call {}", name, number(moment_.call));
  return resource;
}

// Contents are defined only for the queue family that owns them, and the one that ran the cut most likely does.
const state::Queue& Fetch::Replay::choose_queue(const state::Device& device, VkQueueFlags needed) {
  if (const std::optional<uint32_t> family = devices_[device.id].first_family; family && device.queues.empty()) {
    auto queue = state::as_handle<VkQueue>(calls_.new_id());
    calls_.play(args::vkGetDeviceQueue{state::as_handle<VkDevice>(device.id), *family, 0, &queue});
  }

  const auto flags_of = [&](const state::Queue* queue) {
    const std::vector<VkQueueFamilyProperties>& families = device.physical().queue_families;
    return queue->family < families.size() ? families[queue->family].queueFlags : 0;
  };
  const auto merit_of = [&](const state::Queue* queue) {
    return std::tuple((flags_of(queue) & needed) == needed, queue->family == subject_.family,
                      cut_batch_ && queue->id == cut_batch_->queue, flags_of(queue) & VK_QUEUE_GRAPHICS_BIT,
                      !queue->is_blocked());
  };
  const auto best = std::ranges::max_element(device.queues, {}, merit_of);
  if (best == device.queues.end() || !std::get<0>(merit_of(*best)))
    throw BadRequest("the program has no queue that can read this image");
  return **best;
}

std::optional<Contents> Fetch::Replay::copy_subject() {
  const state::Resource& resource = find_subject();
  Source source{resource, describe(player_.model(), resource.id, resource.type), subject_,
                devices_[resource.device->id].has_separate_layouts};
  source.subject.layout = cut_.layout.value_or(subject_.layout);

  const state::Queue& queue = choose_queue(*resource.device, queue_flags_for(source));
  if (queue.is_blocked()) return std::nullopt;
  LiveDevice::of(resource).own_work->wait_for_all();

  Contents contents = copy_out(source, queue);
  contents.first_frame = options_.shortcut ? options_.shortcut->first_frame() : 0;
  contents.device = player_.summary().device;
  if (cut_.resolves_early)
    contents.notes.emplace_back("the pass resolves into this image as it ends; this is what it would resolve now");
  return contents;
}

Gate::Limits Fetch::Replay::runnable_work() {
  Gate::Limits limits;
  for (const state::Queue* queue : find_subject().device->queues) {
    if (queue->is_blocked()) limits[queue->id] = queue->runnable;
  }
  return limits;
}

Fetch::Fetch(const format::Capture& capture, const Question& question, Observer& observer)
    : capture_(capture), question_(question), observer_(observer) {}

Fetch::~Fetch() = default;

Contents Fetch::run(const format::Capture* shortcut) {
  shortcut_ = shortcut;
  for (const CallIndex call : {question_.moment.call, std::max(question_.moment.call, question_.moment.submit)}) {
    if (call == CallIndex::kNone || number(call) > capture_.calls())
      throw BadRequest("'{}' has no call {}; its last is {}", capture_.name(), number(call), capture_.calls());
  }

  replay_ = std::make_unique<Replay>(*this, Gate::Limits());
  replay_->play_to_moment();
  if (std::optional<Contents> contents = replay_->copy_subject()) return std::move(*contents);

  // The copy would wait behind work that has not run at the moment. Now that this work is known, it can be left out.
  replay_ = std::make_unique<Replay>(*this, replay_->runnable_work());
  replay_->play_to_moment();
  if (std::optional<Contents> contents = replay_->copy_subject()) return std::move(*contents);
  throw BadRequest("no queue is free for the copy at call {}; choose a later call", number(question_.moment.call));
}

}  // namespace reprise::replayer::contents
