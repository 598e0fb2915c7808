#include "replayer/player.h"

#include <algorithm>

#include "format/api/catalog.h"
#include "format/text/escape.h"
#include "replayer/steering/steering.h"
#include "snapshot/copyable.h"
#include "state/command_buffer.h"

namespace reprise::replayer {
namespace {

using format::HandleSlot;
using format::HandleUse;
using format::RecordId;
using format::RecordType;

// Objects that only connect a program to its surroundings. The replay makes none of them.
bool is_left_out(VkObjectType type) {
  switch (type) {
    case VK_OBJECT_TYPE_SURFACE_KHR:
    case VK_OBJECT_TYPE_SWAPCHAIN_KHR:
    case VK_OBJECT_TYPE_DISPLAY_KHR:
    case VK_OBJECT_TYPE_DISPLAY_MODE_KHR:
    case VK_OBJECT_TYPE_DEBUG_REPORT_CALLBACK_EXT:
    case VK_OBJECT_TYPE_DEBUG_UTILS_MESSENGER_EXT:
    case VK_OBJECT_TYPE_VALIDATION_CACHE_EXT:
    case VK_OBJECT_TYPE_PRIVATE_DATA_SLOT:
    case VK_OBJECT_TYPE_DEFERRED_OPERATION_KHR: return true;
    default: return false;
  }
}

// These commands have handlers.
bool pushes_descriptors(RecordId command) {
  return command == RecordId::vkCmdPushDescriptorSetKHR || command == RecordId::vkCmdPushDescriptorSetWithTemplateKHR;
}

// Whether a record that has no handler changes nothing on a device.
bool has_no_effect(const RecordType& type) {
  if (type.level != format::Level::kDevice || type.has(RecordType::kQuery)) return true;
  return std::any_of(type.structure->members.begin(), type.structure->members.end(),
                     [](const format::Member& member) { return is_left_out(member.object_type); });
}

// A buffer's bytes are in the recorded format, and no copy converts them.
void check_depth_copy(Player& player, const LiveDevice& device) {
  const format::Record& record = player.record();
  if (std::ranges::count(record.handles, VK_OBJECT_TYPE_BUFFER, &HandleSlot::type) == 0) return;
  if (!record.type->is(format::CommandKind::kCopy)) return;

  for (const HandleSlot& slot : record.handles) {
    const auto* image = player.model().find<state::Image>(slot.id);
    if (!image || device.depth_formats.stand_in(image->format) == image->format) continue;

    const std::string text = fmt::format("a copy between a buffer and an image of {}, which the device lacks",
                                         format::name_of(image->format));
    if (format::find_format(image->format)->components[0].bits == 16)
      throw Error("it is {}; choose another device with --driver or --gpu", text);
    player.warn(text + ", gives wrong depth values");
  }
}

}  // namespace

Player::Player(const format::Capture& capture, const Options& options, Observer& observer)
    : capture_(capture),
      options_(options),
      observer_(observer),
      has_snapshot_(capture.is_partial() || options.shortcut || options.takes_snapshot),
      readbacks_((options.shortcut ? *options.shortcut : capture).header().readbacks_before) {
  model_.follows_effects = options.takes_snapshot;
  for (const RecordType& type : format::kRecordTypes) is_skipped_.push_back(type.structure && has_no_effect(type));
  if (options.course && !options.course->is_usual())
    steering_ = std::make_unique<Steering>(*options.course, model_, observer);
  latest_ = this;
}

Steering* Player::schedule() const {
  return steering_ && steering_->has_schedule() ? steering_.get() : nullptr;
}

Player::~Player() {
  try {
    finish();
  } catch (const std::exception&) {
    // The error that ended the replay is the one to report. The model's destructor frees the rest.
  }
  const Player* self = this;
  latest_.compare_exchange_strong(self, nullptr);
}

std::string Player::current_place() const {
  const RecordType* type = current_type();
  return fmt::format("{} call {} ({}) of '{}'", type->is_call() ? "at" : "after", number(current_call()), type->name(),
                     capture_.name());
}

void Player::finish() {
  const StallWatchdog::Watched watched(watchdog_);
  while (state::Object* instance = model_.first_root()) destroy_instance(*instance);
  if (steering_) steering_->deliver();
}

void Player::destroy_instance(state::Object& instance) {
  for (state::Object* physical = instance.first_child; physical; physical = physical->next_sibling) {
    for (state::Object* device = physical->first_child; device; device = device->next_sibling) {
      if (device->device && device->private_data) LiveDevice::of(*device).own_work->release_and_idle(model_);
    }
  }
  model_.destroy(instance);
}

void Player::play(std::span<const format::Record> records) {
  const StallWatchdog::Watched watched(watchdog_);
  try {
    for (const format::Record& record : records) {
      record_ = &record;
      current_call_.store(record.call, std::memory_order_relaxed);
      current_type_.store(record.type, std::memory_order_relaxed);
      watchdog_.note_progress();
      if (steering_) steering_->before(record);
      if (record.type->has(RecordType::kRecording) && !pushes_descriptors(record.id())) {
        play_command();
      } else {
        play_other();
      }
      if (steering_) steering_->after(record);
      summary_.frames += record.ends_frame ? 1 : 0;
    }
    summary_.calls = number(records.back().call);
  } catch (const Error& error) {
    throw Error("'{}', {}call {} ({}) in frame {}: {}", capture_.name(), record_->type->is_call() ? "" : "after ",
                number(record_->call), record_->type->name(), record_->frame, error.what());
  }
}

inline state::Object* Player::find_live(const HandleSlot& slot) const {
  state::Object* object = model_.find(slot.id);
  return object && object->type == slot.type && object->handle != 0 ? object : nullptr;
}

// Nearly every record of a game is one of these.
inline void Player::play_command() {
  const format::Record& record = *record_;
  auto& buffer = get<state::CommandBuffer>(format::load<VkCommandBuffer>(record.args));
  buffer.record_dependencies(record);

  *record.handles.front().place = buffer.handle;
  for (const HandleSlot& slot : record.handles.subspan(1)) {
    const state::Object* object = find_live(slot);
    if (!object) dead_object(slot.id, slot.type);
    *slot.place = object->handle;
  }

  const LiveDevice& device = LiveDevice::of(buffer);
  if (!device.depth_formats.is_identity()) check_depth_copy(*this, device);
  if (!device.queues.is_identity()) device.queues.translate_barriers(record, buffer.family());
  if (const PFN_vkVoidFunction function = device.table[record.id()]) {
    record.type->invoke(function, record.args);
  } else if (!is_dispensable(*record.type)) {
    throw Error("the driver lacks this command; replay on the driver that recorded");
  }
}

// The program may now destroy what the work was using, so the work has to be over.
void Player::play_device_loss() {
  warn("the program's device was lost, so nothing is defined from there on; 'reprise info' says what was in flight");
  for (const state::Device* device : model_.devices()) {
    if (device->private_data) LiveDevice::of(*device).own_work->wait_for_all();
  }
}

void Player::play_other() {
  const format::Record& record = *record_;
  if (record.reports_device_loss()) play_device_loss();
  // A call that failed did nothing. A present that failed has still waited for its semaphores.
  if (record.type->lacks_outputs(record.args) && record.id() != RecordId::vkQueuePresentKHR) return;

  const bool is_dispatched =
      record.type->level == format::Level::kInstance || record.type->level == format::Level::kDevice;
  if (is_dispatched && !format::load<const void*>(record.args)) throw Error("it has no handle to be dispatched on");

  if (has_snapshot_) snapshot::change_usages(record);

  static const Handlers kHandlers =
      Handlers::joining({&kQueueHandlers, &kMemoryHandlers, &kPipelineHandlers, &kSwapchainHandlers, &kResourceHandlers,
                         &kDeviceHandlers, &kInstanceHandlers, &kSnapshotHandlers});
  if (kHandlers(*this, record)) return;

  if (is_skipped_[static_cast<size_t>(record.id())]) {
    apply();
    model_.end_lives(record);
  } else {
    run();
  }
}

void Player::run() {
  const RecordType& type = *record_->type;
  apply();

  // The model has the driver destroy what it removes.
  if (type.has(RecordType::kDestroys) && type.structure->members[1].has(format::Member::kDestroyed)) {
    model_.end_lives(*record_);
    return;
  }

  if (!resolve()) return;
  invoke();
  model_.end_lives(*record_);
}

bool Player::resolve() {
  if (const state::Object* first = model_.find(record_->handles.front().id);
      first && first->device && first->device->private_data) {
    LiveDevice::of(*first).depth_formats.translate(*record_);
    LiveDevice::of(*first).permissions.translate(*record_);
  }

  for (const HandleSlot& slot : record_->handles) {
    if (slot.use == HandleUse::kOutput) continue;
    if (const state::Object* object = find_live(slot)) {
      *slot.place = object->handle;
      continue;
    }

    // One that is left out stood in a structure that a handler has unlinked, or is what the call would name or tag.
    if (is_left_out(slot.type)) {
      if (is_dispensable(*record_->type)) return false;
      continue;
    }

    // Work that goes missing would be a wrong replay. An object that is never made stops it where it is used.
    if (record_->handles.front().type == VK_OBJECT_TYPE_QUEUE || pushes_descriptors(record_->id()))
      dead_object(slot.id, slot.type);
    warn(fmt::format("left out a call of {}, which names an object that does not exist", record_->type->name()));
    return false;
  }
  return true;
}

void Player::invoke() {
  const RecordType& type = *record_->type;
  const PFN_vkVoidFunction function = device().table[type.id];
  if (!function && is_dispensable(type)) return;
  if (!function) throw Error("the driver lacks this command; replay on the driver that recorded");

  const VkResult recorded = record_->result();
  type.invoke(function, record_->args);
  if (record_->result() < 0 && recorded >= 0) {
    throw Error("the driver returned {}, and the recorded call succeeded; {}", format::name_of(record_->result()),
                device().is_executor() ? "see the executor's message above" : "see whether --validate says why");
  }

  for (const HandleSlot& slot : record_->handles) {
    state::Object* object = slot.use == HandleUse::kOutput ? model_.find(slot.id) : nullptr;
    if (object) object->handle = *slot.place;
  }
}

LiveDevice& Player::device() const {
  const HandleSlot& first = record_->handles.front();
  const state::Object* object = find_live(first);
  if (!object || !object->device) dead_object(first.id, first.type);
  return LiveDevice::of(*object);
}

void Player::dead_object(ObjectId id, VkObjectType type) const {
  throw Error(
      "{} does not exist here, so the program used it after destroying it or never made it; run the program with "
      "the validation layers",
      describe(model_, id, type));
}

void Player::warn(const std::string& text) {
  if (warnings_.insert(text).second) observer_.on_warning(text);
}

std::string describe(const state::Model& model, ObjectId id, VkObjectType type) {
  constexpr std::string_view kPrefix = "VK_OBJECT_TYPE_";
  std::string text = format::name_of(format::kObjectTypeEnum, type);
  if (text.starts_with(kPrefix)) text.erase(0, kPrefix.size());
  for (char& letter : text) letter = letter == '_' ? ' ' : static_cast<char>(std::tolower(letter));
  if (id == ObjectId::kUnknown) return "an unknown " + text;

  text += fmt::format(" {}", number(id));
  const state::Object* object = model.find(id);
  return object && !object->name.empty() ? fmt::format("{} \"{}\"", text, format::printable(object->name)) : text;
}

}  // namespace reprise::replayer
