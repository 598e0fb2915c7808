#include "analysis/queues/events.h"

#include "analysis/queues/queues.h"
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

using enum EventOperation::Kind;

Site site_of(const EventOperation& operation) {
  return {*operation.command, operation.kind == kSet ? "set" : operation.kind == kReset ? "reset" : "waited"};
}

// The notes to the specification's vkCmdWaitEvents2, and VUID-vkCmdResetEvent2-event-03832 with its kin.
bool may_race(const EventOperation& first, const EventOperation& second, const Clock& after) {
  const bool is_in_second_scope =
      first.kind == kWait && first.point.lane == second.point.lane && (first.point.stages & second.point.stages) != 0;
  const bool is_harmless = second.kind == kWait || first.kind == (second.kind == kReset ? kReset : kWait);
  return !is_harmless && !is_in_second_scope && !after.follows(first.point);
}

void report_race(World& world, const state::Object& event, const EventOperation& first, const EventOperation& second) {
  const uint64_t call = number(second.command->call);
  Explanation explanation{first.kind == kWait ? "nothing orders the reset after the wait, which may then never end"
                                              : "nothing orders the two, so either may be what a wait finds"};
  if (second.point.lane == kHostLane) {
    explanation.fix = fmt::format("wait for a fence of call {} before call {}", number(first.command->submit), call);
  } else if (second.point.lane != first.point.lane) {
    explanation.fix = "use each event on one queue only";
  } else {
    explanation.fix = fmt::format("before call {}, add a barrier from ALL_COMMANDS to ALL_COMMANDS", call);
    const Masks masks{VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0};
    explanation.edits = {{.call = second.command->call, .insertion = Edit::Insertion{masks}}};
  }
  world.findings.add({.kind = Kind::kEventRace,
                      .subject = world.subject_of(event),
                      .first = site_of(first),
                      .second = site_of(second),
                      .explanation = std::move(explanation)});
}

template <class Args, EventOperation::Kind kKind>
void change_by_host(World& world, Args& call) {
  const auto* event = world.model.find<state::Event>(call.event);
  if (!event) return;

  TrackedDevice& device = TrackedDevice::of(*event);
  order_event_operation(world, *event, {kKind, world.host_command()}, device.host);
  auto& kept = tracked<TrackedEvent>(*event);
  kept.is_set = kKind == kSet;
  if (!kept.is_set) return;

  kept.setter = kHostLane;
  kept.first_scopes = {device.host_at_signal()};
  run_ready_batches(world, device);
}

void poll(World& world, args::vkGetEventStatus& call) {
  const auto* event = world.model.find<state::Event>(call.event);
  if (!event) return;

  auto& kept = tracked<TrackedEvent>(*event);
  const EventOperation::Kind seen = call.result == VK_EVENT_SET ? kSet : kReset;
  std::erase_if(kept.operations, [&](const EventOperation& each) { return each.kind == seen; });
  if (seen != kSet) return;
  for (const Clock& scope : kept.first_scopes) learn(world, TrackedDevice::of(*event), scope);
}

}  // namespace

std::span<const Clock> TrackedEvent::first_scopes_for(Lane waiter) const {
  return is_set && (setter == kHostLane || setter == waiter) ? std::span(first_scopes) : std::span<const Clock>();
}

void order_event_operation(World& world, const state::Object& event, const EventOperation& operation,
                           const Clock& after) {
  std::vector<EventOperation>& earlier = tracked<TrackedEvent>(event).operations;
  for (const EventOperation& each : earlier) {
    if (may_race(each, operation, after)) report_race(world, event, each, operation);
    if (each.point.lane != kHostLane && each.point.lane == operation.point.lane)
      TrackedDevice::of(event).queues[each.point.lane - 1].log.link_since(each.point.tick);
  }

  // A reset has to follow every wait. Whatever follows a wait also follows the set that ended it.
  std::erase_if(earlier, [&](const EventOperation& each) {
    return each.kind != kWait || operation.kind == kReset ||
           (operation.kind == kWait && each.point.stages == operation.point.stages);
  });
  if (operation.point.lane != kHostLane) earlier.push_back(operation);
}

constinit const Steps kEventSteps =
    Steps::of<change_by_host<args::vkSetEvent, kSet>, change_by_host<args::vkResetEvent, kReset>, poll>();

}  // namespace reprise::analysis
