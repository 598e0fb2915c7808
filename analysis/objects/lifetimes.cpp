#include "analysis/objects/lifetimes.h"

#include "analysis/commands/recording.h"
#include "analysis/objects/pipelines.h"
#include "analysis/objects/resources.h"
#include "analysis/queues/events.h"
#include "analysis/queues/queries.h"
#include "analysis/world.h"
#include "state/descriptors.h"

namespace reprise::analysis {
namespace {

using format::HandleSlot;
using format::HandleUse;

std::unique_ptr<Tracked> make_tracked(const state::Object& object) {
  switch (object.type) {
    case VK_OBJECT_TYPE_DEVICE: return std::make_unique<TrackedDevice>(object.id);
    case VK_OBJECT_TYPE_DEVICE_MEMORY: return std::make_unique<TrackedMemory>();
    case VK_OBJECT_TYPE_BUFFER: return std::make_unique<TrackedResource>();
    case VK_OBJECT_TYPE_IMAGE: return std::make_unique<TrackedImage>();
    case VK_OBJECT_TYPE_IMAGE_VIEW: return std::make_unique<TrackedImageView>();
    case VK_OBJECT_TYPE_SWAPCHAIN_KHR: return std::make_unique<TrackedSwapchain>();
    case VK_OBJECT_TYPE_PIPELINE: return std::make_unique<TrackedPipeline>();
    case VK_OBJECT_TYPE_DESCRIPTOR_SET: return std::make_unique<TrackedSet>();
    case VK_OBJECT_TYPE_COMMAND_BUFFER: return std::make_unique<TrackedCommandBuffer>();
    case VK_OBJECT_TYPE_FENCE: return std::make_unique<TrackedFence>();
    case VK_OBJECT_TYPE_SEMAPHORE: return std::make_unique<TrackedSemaphore>();
    case VK_OBJECT_TYPE_EVENT: return std::make_unique<TrackedEvent>();
    case VK_OBJECT_TYPE_QUERY_POOL: return std::make_unique<TrackedQueryPool>();
    default: return std::make_unique<Tracked>();
  }
}

void report_pending(World& world, Kind kind, const Subject& subject, const Command& user, Certainty certainty,
                    const Command& act, const char* verb) {
  const uint64_t submit = number(user.submit);
  const std::string fix = kind == Kind::kDestroyedInUse ? "put off destroying it until"
                                                        : "keep one for each frame in flight, or wait until";
  world.findings.add(
      {.kind = kind,
       .certainty = certainty,
       .subject = subject,
       .first = Site{user, "used"},
       .second = {act, verb},
       .explanation = {
           fmt::format("the host has not learned that the work of call {} is over, so the device may still use it",
                       submit),
           fmt::format("{} a fence or a timeline semaphore of call {}, or of a later submit to its queue, has signaled",
                       fix, submit)}});
}

void report_leaks(World& world, const state::Object& device) {
  for (const state::Object* child = device.first_child; child; child = child->next_sibling) {
    if (child->is_retrieved || !child->private_data) continue;

    // Each counts, though one call finds them all.
    Command destruction = *world.host_command();
    destruction.serial = ++world.serial;
    world.findings.add({.kind = Kind::kLeak,
                        .subject = world.subject_of(*child),
                        .first = Site{*Tracked::of(*child).creation, "made"},
                        .second = {destruction, "left"},
                        .explanation = {"its device is destroyed, and it never was",
                                        fmt::format("destroy it before call {}", number(destruction.call))}});
  }
}

void destroy_device(World& world, args::vkDestroyDevice& call) {
  if (const auto* device = world.model.find<state::Device>(call.device)) {
    end_queues(world, TrackedDevice::of(*device), true);
    report_leaks(world, *device);
  }
}

void reset_commands(World& world, args::vkResetCommandBuffer& call) {
  if (const state::Object* commands = world.model.find(id_of(call.commandBuffer)))
    check_reuse(world, *commands, "reset");
}

void reset_pool(World& world, args::vkResetCommandPool& call) {
  const state::Object* pool = world.model.find(id_of(call.commandPool));
  for (const state::Object* commands = pool ? pool->first_child : nullptr; commands;
       commands = commands->next_sibling) {
    check_reuse(world, *commands, "reset");
  }
}

void check_update(World& world, VkDescriptorSet handle, uint32_t number, Range changed) {
  const auto* set = world.model.find<state::DescriptorSet>(handle);
  const state::SetLayout::Binding* binding =
      set && set->descriptors.layout() ? set->descriptors.layout()->find(number) : nullptr;
  if (!binding) return;
  if (!(binding->flags & kChangeableInUse)) return check_reuse(world, *set, "updated");

  const auto& uses = tracked<TrackedSet>(*set).descriptor_uses;
  for (auto use = uses.lower_bound({number, changed.begin});
       use != uses.end() && use->first.first == number && use->first.second < changed.end; ++use) {
    const Command& user = *use->second;
    if (user.batch <= TrackedDevice::of(*set).host.batches(user.lane)) continue;
    report_pending(world, Kind::kReusedWhilePending, world.subject_of(*set), user, Certainty::kLikely,
                   *world.host_command(), "updated");
  }
}

template <class Args>
void update_sets(World& world, Args& call) {
  for (const VkWriteDescriptorSet& write : elements(call.pDescriptorWrites, call.descriptorWriteCount)) {
    check_update(world, write.dstSet, write.dstBinding, Range::of(write.dstArrayElement, write.descriptorCount));
  }
  if constexpr (requires { call.pDescriptorCopies; }) {
    for (const VkCopyDescriptorSet& copy : elements(call.pDescriptorCopies, call.descriptorCopyCount)) {
      check_update(world, copy.dstSet, copy.dstBinding, Range::of(copy.dstArrayElement, copy.descriptorCount));
    }
  }
}

}  // namespace

void Graveyard::add(Grave grave) {
  constexpr size_t kMostGraves = 4096;
  if (order_.size() == kMostGraves) {
    graves_.erase(order_.front());
    order_.pop_front();
  }
  order_.push_back(grave.subject.region.resource);
  graves_.emplace(order_.back(), std::move(grave));
}

const Graveyard::Grave* Graveyard::find(ObjectId id) const {
  const auto found = graves_.find(id);
  return found == graves_.end() ? nullptr : &found->second;
}

void track_outputs(World& world) {
  for (const HandleSlot& slot : world.record->handles) {
    state::Object* object = slot.use == HandleUse::kOutput ? world.model.find(slot.id) : nullptr;
    if (!object || object->private_data) continue;

    // A device has this even if the rest of its call was malformed.
    if (auto* device = object->as<state::Device>()) device->device = device;
    auto kept = make_tracked(*object);
    kept->creation = world.host_command();
    object->private_data = std::move(kept);
  }
}

void check_destruction(World& world, const state::Object& object) {
  if (world.observer) world.observer->on_destroy(world, object);
  const Subject subject = world.subject_of(object);
  world.graveyard.add({subject, world.host_command()});
  if (!object.device) return;

  if (object.type == state::Buffer::kType || object.type == state::Image::kType)
    unbind(static_cast<const state::Resource&>(object));
  if (const Tracked::PendingUse* use = Tracked::of(object).pending_use(TrackedDevice::of(object).host)) {
    report_pending(world, Kind::kDestroyedInUse, subject, *use->command, use->certainty, *world.host_command(),
                   "destroyed");
  }
}

void check_handles(World& world) {
  for (const HandleSlot& slot : world.record->handles) {
    if (slot.use != HandleUse::kOutput && !world.model.find(slot.id))
      report_dead(world, slot.id, slot.type, *world.host_command());
  }
}

void report_dead(World& world, ObjectId id, VkObjectType type, const Command& user, Certainty certainty) {
  const Graveyard::Grave* grave = world.graveyard.find(id);
  // The work was submitted in time, and is only walked now.
  if (grave && user.submit != CallIndex::kNone && user.submit < grave->destroyer->call) {
    return report_pending(world, Kind::kDestroyedInUse, grave->subject, user, certainty, *grave->destroyer,
                          "destroyed");
  }

  Finding finding{.kind = Kind::kUsedAfterDestroy,
                  .certainty = certainty,
                  .subject = Subject{{id}, type},
                  .second = {user, "used"}};
  if (grave) {
    finding.subject = grave->subject;
    finding.first = Site{*grave->destroyer, "destroyed"};
    finding.explanation = {
        "it no longer exists",
        fmt::format("keep it until the work that uses it is over, or stop using it at call {}", number(user.call))};
  } else {
    finding.explanation = {"the handle is of an object that has been destroyed, or of none",
                           "clear each handle as its object is destroyed, and see where this one is kept"};
  }
  world.findings.add(finding);
}

void check_reuse(World& world, const state::Object& object, const char* act) {
  if (!object.device) return;
  if (const Tracked::PendingUse* use = Tracked::of(object).pending_use(TrackedDevice::of(object).host)) {
    report_pending(world, Kind::kReusedWhilePending, world.subject_of(object), *use->command, use->certainty,
                   *world.host_command(), act);
  }
}

constinit const Steps kLifetimeSteps =
    Steps::of<destroy_device, reset_commands, reset_pool, update_sets<args::vkUpdateDescriptorSets>,
              update_sets<args::vkUpdateDescriptorSetWithTemplate>>();

}  // namespace reprise::analysis
