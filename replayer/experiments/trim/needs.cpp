#include "replayer/experiments/trim/needs.h"

#include <algorithm>

#include "analysis/analyzer.h"
#include "analysis/world.h"
#include "format/file/record_stream.h"
#include "state/resources.h"
#include "state/swapchain.h"

namespace reprise::replayer {
namespace {

namespace args = format::args;
using analysis::Role;
using format::RecordId;

bool ignores_contents(const format::RecordType& call) {
  return call.is(format::CommandKind::kDestroy, format::CommandKind::kAnnotate);
}

class NeedsFinder final : public analysis::Observer {
 public:
  explicit NeedsFinder(uint64_t first_frame) : first_frame_(first_frame) {}

  void on_record(analysis::World& world) override {
    const format::Record& record = *world.record;
    if (record.frame < first_frame_ || record.lacking) return;
    if (!std::exchange(model_, &world.model)) note_addressable();

    note_handles(record);
    if (const auto* write = record.get_if<format::MemoryWrite>()) needs_.named.insert(write->memory);
    if (const auto* present = record.get_if<args::vkQueuePresentKHR>()) note_presented(*present->pPresentInfo);
    if (const auto* readback = record.get_if<format::Readback>()) {
      needs_.used.insert({readback->memory, readback->resource});
      needs_.bytes[readback->memory].add(state::Range::of(readback->offset, readback->size));
    }
  }

  void on_applied(analysis::World& world) override {
    has_unfollowed_ = world.findings.has_unfollowed();
    if (!model_ || !world.record->type->is(format::CommandKind::kBindMemory)) return;

    for (const format::HandleSlot& slot : world.record->handles) {
      const state::Resource* resource = model_->find<state::Buffer>(slot.id);
      if (!resource) resource = model_->find<state::Image>(slot.id);
      if (!resource || !resource->is_linear) continue;
      for (const state::Binding& binding : resource->bindings) needs_.bytes[binding.memory->id].add(binding.range);
    }
  }

  void on_touch(const analysis::Access& access, const analysis::Region& region) override {
    just_covered_ = ObjectId::kNone;
    const auto* image = model_ ? model_->find<state::Image>(region.resource) : nullptr;
    if (!image || access.is_transition()) return;

    const VkImageSubresourceRange& range = region.subresources;
    Coverage& coverage = coverages_[image->id];
    if ((range.aspectMask & ~coverage.aspects) == 0) return;

    const bool writes_all =
        is_write(access.use) && access.certainty == analysis::Certainty::kCertain &&
        (access.role == Role::kLoad || access.role == Role::kPlain || access.role == Role::kResolve) &&
        access.box == analysis::Box() && range.levelCount == image->mips && range.layerCount == image->layers;
    coverage.is_needed |= !writes_all;
    coverage.aspects |= range.aspectMask;
    just_covered_ = image->id;
  }

  // A DONT_CARE load counts as a write, and most drivers write nothing.
  void on_discard(const analysis::Command&, const analysis::Region& region, const analysis::Box&,
                  bool is_at_end) override {
    if (!is_at_end && region.resource == just_covered_) coverages_[just_covered_].is_needed = true;
  }

  Needs take() {
    for (const auto& [image, coverage] : coverages_) {
      if (!coverage.is_needed && !has_unfollowed_) needs_.overwritten.insert(image);
    }
    return std::move(needs_);
  }

 private:
  struct Coverage {
    VkImageAspectFlags aspects = 0;  // that the range has touched
    bool is_needed = false;
  };

  void note_handles(const format::Record& record) {
    const bool starts_anew =
        record.id() == RecordId::vkBeginCommandBuffer || record.id() == RecordId::vkResetCommandBuffer;
    if (starts_anew && !record.handles.empty()) recorded_anew_.insert(record.handles.front().id);

    for (const format::HandleSlot& slot : record.handles) {
      const bool is_anew = slot.type == VK_OBJECT_TYPE_COMMAND_BUFFER && recorded_anew_.contains(slot.id);
      (is_anew || ignores_contents(*record.type) ? needs_.named : needs_.used).insert(slot.id);
    }
  }

  // No handle shows where an address leads.
  void note_addressable() {
    for (const state::Device* device : model_->devices()) {
      for (state::Object* object = device->first_child; object; object = object->next_sibling) {
        const auto* buffer = object->as<state::Buffer>();
        if (buffer && (buffer->usage & VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)) needs_.used.insert(buffer->id);
      }
    }
  }

  void note_presented(const VkPresentInfoKHR& info) {
    for (uint32_t i = 0; info.pSwapchains && info.pImageIndices && i < info.swapchainCount; ++i) {
      const auto* swapchain = model_->find<state::Swapchain>(info.pSwapchains[i]);
      if (!swapchain || info.pImageIndices[i] >= swapchain->images.size()) continue;

      const ObjectId image = swapchain->images[info.pImageIndices[i]];
      needs_.used.insert(image);
      coverages_.try_emplace(image, Coverage{.is_needed = true});
    }
  }

  const uint64_t first_frame_;
  const state::Model* model_ = nullptr;  // once the range has begun
  Needs needs_;
  snapshot::ObjectSet recorded_anew_;
  std::map<ObjectId, Coverage> coverages_;
  ObjectId just_covered_{};
  bool has_unfollowed_ = false;  // something may read an image unseen
};

// The last call that a PartialWriter takes: the one that ends the frame, or after a submit, the wait for its last
// readback.
CallIndex last_call_of(const format::Capture& capture, uint64_t frame) {
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  stream.seek(frame);

  CallIndex last{UINT64_MAX};
  for (format::RecordBatch batch; stream.read(batch);) {
    for (const format::Record& record : batch.records) {
      if (record.frame > frame && record.id() == RecordId::Readback) last = record.call;
      if (!record.ends_frame || record.frame < frame) continue;
      if (record.frame > frame) return last;
      last = record.call;
      if (record.id() == RecordId::vkQueuePresentKHR) return last;
    }
  }
  return last;
}

}  // namespace

Needs Needs::of(const format::Capture& capture, format::FrameRange frames,
                const std::function<void(CallIndex)>& on_progress) {
  NeedsFinder finder(frames.first);
  analysis::Analyzer analyzer({}, &finder);

  const CallIndex last = last_call_of(capture, frames.last);
  bool is_over = false;
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  for (format::RecordBatch batch; !is_over && stream.read(batch);) {
    for (const format::Record& record : batch.records) {
      is_over = record.call > last;
      if (is_over) break;
      analyzer.add(record);
    }
    on_progress(batch.records.back().call);
  }
  return finder.take();
}

}  // namespace reprise::replayer
