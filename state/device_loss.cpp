#include "state/device_loss.h"

#include <fmt/ranges.h>

#include <set>

#include "format/codec/encoder.h"
#include "format/file/record_stream.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "state/command_buffer.h"

namespace reprise::state {
namespace {

namespace args = format::args;

constexpr size_t kMostSubmitsShown = 64;
constexpr size_t kMostNamesShown = 12;

// Adds each label once.
class SubmitDescriber {
 public:
  SubmitDescriber(const Model& model, DeviceLoss::Submit& submit) : model_(model), submit_(submit) {}

  void add_batch(const SubmittedBatch& batch) {
    for (const std::string& label : batch.labels) add_label(label);
    for (const ObjectId id : batch.command_buffers) {
      const auto* buffer = model_.find<CommandBuffer>(id);
      if (!buffer) continue;

      if (!buffer->name.empty()) submit_.command_buffers.push_back(buffer->name);
      add_labels_of(buffer);
      for (const ObjectId secondary : buffer->secondaries) add_labels_of(model_.find<CommandBuffer>(secondary));
    }
  }

 private:
  void add_label(std::string_view label) {
    if (seen_.emplace(label).second) submit_.labels.emplace_back(label);
  }

  void add_labels_of(const CommandBuffer* buffer) {
    if (!buffer) return;
    buffer->commands.for_each([&](const format::RecordType& type, format::Bytes encoded) {
      if (!type.is(format::CommandKind::kBeginLabel)) return;
      const format::Record command = decoder_.decode(type, encoded);
      if (const auto* call = command.get_if<args::vkCmdBeginDebugUtilsLabelEXT>(); call && call->pLabelInfo)
        add_label(format::or_empty(call->pLabelInfo->pLabelName));
      if (const auto* call = command.get_if<args::vkCmdDebugMarkerBeginEXT>(); call && call->pMarkerInfo)
        add_label(format::or_empty(call->pMarkerInfo->pMarkerName));
    });
  }

  const Model& model_;
  DeviceLoss::Submit& submit_;
  std::set<std::string> seen_;
  ScratchDecoder decoder_;
};

std::string listed(std::string_view lead, std::span<const std::string> names) {
  std::vector<std::string> parts;
  for (const std::string& name : names.first(std::min(names.size(), kMostNamesShown)))
    parts.push_back(fmt::format("\"{}\"", format::printable(name)));
  if (names.size() > kMostNamesShown) parts.push_back(fmt::format("and {} more", names.size() - kMostNamesShown));
  return parts.empty() ? "" : fmt::format("{}{}", lead, fmt::join(parts, ", "));
}

std::string line_of(const DeviceLoss::Submit& submit) {
  return fmt::format(
      "  {} to queue {}{}{}{}",
      submit.call == CallIndex::kNone ? "a submit" : fmt::format("call {}, a submit", number(submit.call)),
      number(submit.queue), listed(" ", {&submit.queue_name, submit.queue_name.empty() ? 0U : 1U}),
      listed(", of ", submit.command_buffers), listed(", labelled ", submit.labels));
}

// Follows a capture as far as a loss needs.
class LossFinder {
 public:
  void add(const format::Record& record) {
    if (record.lacking) return;
    if (record.type->has(format::RecordType::kRecording)) return add_command(record);

    const Object* first = record.handles.empty() ? nullptr : model_.find(record.handles.front().id);
    if (first && first->device) last_calls_[record.thread] = {first->device->id, record.type};
    if (record.reports_device_loss()) add_loss(record);

    try {
      model_.apply(record);
      if (Model::ends_lives(*record.type)) model_.end_lives(record);
    } catch (const format::Malformed&) {
      // `check` says which calls no program could have made.
    }
  }

  std::vector<DeviceLoss> take() { return std::move(losses_); }

 private:
  struct LastCall {
    ObjectId device;
    const format::RecordType* type;
  };

  void add_command(const format::Record& command) {
    const bool is_label = command.type->is(format::CommandKind::kBeginLabel);
    if (!is_label && !CommandBuffer::has_dependencies(*command.type)) return;

    auto* buffer = model_.find<CommandBuffer>(format::load<VkCommandBuffer>(command.args));
    if (!buffer) return;
    buffer->record_dependencies(command);
    if (is_label) buffer->commands.add(*command.type, encoder_.encode(*command.type, command.args));
  }

  // A late result is of the last call that its thread made.
  void add_loss(const format::Record& record) {
    const LastCall last = last_calls_[record.thread];
    const auto* device = model_.find<Device>(last.device);
    if (!device || !lost_.insert(device->id).second) return;

    DeviceLoss& loss = losses_.emplace_back(DeviceLoss::of(model_, *device, *last.type));
    const auto* late = record.get_if<format::LateResult>();
    loss.call = late ? CallIndex{late->call} : record.call;
    loss.frame = record.frame;
  }

  Model model_;
  format::Encoder encoder_;
  std::map<uint32_t, LastCall> last_calls_;  // by thread
  std::set<ObjectId> lost_;
  std::vector<DeviceLoss> losses_;
};

}  // namespace

DeviceLoss DeviceLoss::of(const Model& model, const Device& device, const format::RecordType& failed) {
  DeviceLoss loss{.call_name = failed.name()};
  for (const Queue* queue : device.queues) {
    std::optional<SubmitDescriber> describer;
    for (const SubmittedBatch& batch : queue->pending) {
      if (!describer || batch.starts_submit)
        describer.emplace(model, loss.in_flight.emplace_back(Submit{batch.call, queue->id, queue->name}));
      describer->add_batch(batch);
    }
  }
  return loss;
}

std::vector<std::string> DeviceLoss::lines() const {
  const std::string where =
      call == CallIndex::kNone ? call_name : fmt::format("call {} ({}) in frame {}", number(call), call_name, frame);
  std::vector<std::string> lines{fmt::format("the device was lost at {}, with {} in flight{}", where,
                                             format::count_of(in_flight.size(), "submit"),
                                             in_flight.empty() ? "" : ":")};

  const size_t shown = std::min(in_flight.size(), kMostSubmitsShown);
  if (shown < in_flight.size()) lines.push_back(fmt::format("  {} that are not shown", in_flight.size() - shown));
  for (const Submit& submit : std::span(in_flight).last(shown)) lines.push_back(line_of(submit));
  return lines;
}

std::vector<DeviceLoss> find_device_losses(const format::Capture& capture) {
  LossFinder finder;
  format::RecordStream(capture, format::Purpose::kInspect, format::Payloads::kSkip)
      .for_each([&](const format::Record& record) { finder.add(record); });
  return finder.take();
}

}  // namespace reprise::state
