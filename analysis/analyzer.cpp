#include "analysis/analyzer.h"

#include "analysis/commands/recording.h"
#include "analysis/world.h"
#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

using format::RecordType;

// A program that was killed while it waited, or that ended, would have signaled nothing more.
bool is_final(const format::Ending& ending) {
  const auto is_wait = [](const format::InterruptedCall& call) {
    return std::ranges::any_of(format::kRecordTypes, [&](const RecordType& type) {
      return type.is(format::CommandKind::kWait) && type.name() == format::or_empty(call.name);
    });
  };
  return ending.orderly || std::ranges::any_of(elements(ending.interrupted, ending.interrupted_count), is_wait);
}

// The specification's "Lost Device": for whether work is pending and its resources are in use, VK_ERROR_DEVICE_LOST is
// equivalent to VK_SUCCESS. While this lives, a submit or a wait that returned the one has the other.
class AsIfNotLost {
 public:
  explicit AsIfNotLost(const format::Record& record) {
    using enum format::CommandKind;
    if (record.result() != VK_ERROR_DEVICE_LOST) return;
    if (!record.type->is(kSubmit, kWait) && record.id() != format::RecordId::vkGetFenceStatus) return;

    result_ = static_cast<std::byte*>(record.args) + record.type->result_offset;
    format::store(result_, VK_SUCCESS);
  }
  AsIfNotLost(const AsIfNotLost&) = delete;

  ~AsIfNotLost() {
    if (result_) format::store(result_, VK_ERROR_DEVICE_LOST);
  }

 private:
  std::byte* result_ = nullptr;
};

}  // namespace

Analyzer::Analyzer(Range frames, Observer* observer, Footprints* footprints)
    : world_(std::make_unique<World>(frames, observer)) {
  world_->footprints = footprints;
}

Analyzer::~Analyzer() = default;

void Analyzer::add(const format::Record& record) {
  World& world = *world_;
  world.record = &record;
  world.stack = world.stacks.note(record);
  world.made_command = nullptr;
  if (world.observer) world.observer->on_record(world);
  if (record.lacking)
    return world.findings.note_unchecked(
        fmt::format("a call of {} whose {} is null", record.type->name(), record.lacking->name));
  if (record.type->has(RecordType::kRecording)) return record_command(world);

  if (const auto* ending = record.get_if<format::Ending>()) {
    is_final_ = is_final(*ending);
  } else if (const auto* loss = record.get_if<format::Loss>(); loss && !loss->harmless) {
    world.findings.note_unfollowed(fmt::format("what the capture lacks: {}", format::or_empty(loss->what)));
  } else {
    add_host_record();
  }
}

void Analyzer::add_host_record() {
  static const Steps steps = Steps::joining({&kResourceSteps, &kPipelineSteps, &kStructureSteps, &kEventSteps,
                                             &kQuerySteps, &kLifetimeSteps, &kRecordingSteps, &kSubmitSteps,
                                             &kWaitSteps, &kPresentationSteps, &kHostMemorySteps, &kSnapshotSteps});
  World& world = *world_;
  const format::Record& record = *world.record;
  has_lost_device_ |= record.reports_device_loss();
  const AsIfNotLost restore(record);
  // A call that failed did nothing. A present that failed has still waited for its semaphores.
  if (record.type->lacks_outputs(record.args) && record.id() != format::RecordId::vkQueuePresentKHR) return;
  if (record.type->is_call()) check_handles(world);

  try {
    world.model.apply(record);
    track_outputs(world);
    steps(world, record);
  } catch (const format::Malformed& fault) {
    track_outputs(world);
    world.findings.note_unchecked(fmt::format("a call of {}: {}", record.type->name(), fault.what()));
  }
  if (world.observer) world.observer->on_applied(world);
  if (state::Model::ends_lives(*record.type)) world.model.end_lives(record);
}

void Analyzer::set_baseline(const std::set<std::string>& ids) {
  world_->findings.set_baseline(ids);
}

const CallStacks& Analyzer::stacks() const {
  return world_->stacks;
}

Report Analyzer::finish() {
  World& world = *world_;
  for (const state::Device* device : world.model.devices()) end_queues(world, TrackedDevice::of(*device), is_final_);

  if (!world.is_partial && !world.findings.has_unfollowed()) world.advice.finish(world.findings);
  Report report = world.findings.finish(world.stacks);
  std::ranges::move(world.stacks.problems(), std::back_inserter(report.unchecked));
  report.has_lost_device = has_lost_device_;
  return report;
}

}  // namespace reprise::analysis
