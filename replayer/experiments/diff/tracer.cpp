#include "replayer/experiments/diff/tracer.h"

#include <algorithm>

#include "analysis/findings/finding.h"
#include "analysis/history/analysis.h"
#include "analysis/history/history.h"
#include "format/api/catalog.h"
#include "format/file/record_stream.h"
#include "replayer/experiments/diff/tolerance.h"
#include "replayer/experiments/moments.h"
#include "replayer/experiments/shortcuts.h"

namespace reprise::replayer {
namespace {

using analysis::History;
using analysis::Region;
using analysis::StepIndex;
using analysis::Touched;

// Each costs two replays, and a bindless draw may name thousands. The latest written are the likeliest.
constexpr size_t kMostInputs = 32;

bool writes(const Touched& touch) {
  return is_write(touch.use) && (touch.role != analysis::Role::kTransition || touch.discards);
}

// Texels that neither driver has changed since they were undefined are no evidence.
void forgive_garbage(std::array<Contents, 2>& contents, const std::array<Contents, 2>& garbage) {
  auto& [first, second] = contents;
  if (first.format != second.format) return;

  const size_t size = format::find_format(first.format)->block_size;
  for (size_t at = 0; at < first.bytes.size(); at += size) {
    const auto is_unchanged = [&](size_t side) {
      return std::memcmp(&contents[side].bytes[at], &garbage[side].bytes[at], size) == 0;
    };
    if (is_unchanged(0) && is_unchanged(1)) std::memcpy(&second.bytes[at], &first.bytes[at], size);
  }
}

bool covers(const Region& region, const Subject& subject) {
  if (region.resource != subject.object) return false;
  if (!region.is_image()) return !(region.bytes & state::Range::of(subject.offset, subject.size)).empty();

  const VkImageSubresourceRange& range = region.subresources;
  return (range.aspectMask & subject.aspect) && subject.mip - range.baseMipLevel < range.levelCount &&
         subject.layer - range.baseArrayLayer < range.layerCount;
}

Region region_of(const Subject& subject, bool is_image) {
  if (!is_image) return {subject.object, state::Range::of(subject.offset, subject.size)};
  return {subject.object, {}, {subject.aspect, subject.mip, 1, subject.layer, 1}};
}

std::vector<Subject> subjects_in(const Region& region) {
  if (!region.is_image())
    return {{.object = region.resource, .offset = region.bytes.begin, .size = region.bytes.size()}};

  std::vector<Subject> subjects;
  const VkImageSubresourceRange& range = region.subresources;
  for (VkImageAspectFlags rest = range.aspectMask; rest != 0; rest &= rest - 1) {
    for (uint32_t i = 0; i < range.levelCount * range.layerCount; ++i) {
      subjects.push_back({.object = region.resource,
                          .aspect = static_cast<VkImageAspectFlagBits>(rest & -rest),
                          .mip = range.baseMipLevel + i / range.layerCount,
                          .layer = range.baseArrayLayer + i % range.layerCount});
    }
  }
  return subjects;
}

class Tracer {
 public:
  Tracer(const format::Capture& capture, const DiffRequest& request, const Output& output);

  Culprit run();

 private:
  // A subject, and the steps that have written it since it was last discarded.
  struct Trail {
    Subject subject;
    std::vector<StepIndex> writers;
    std::optional<StepIndex> discard;  // unless a clear has followed it
  };

  bool is_upload(StepIndex step) const;
  Trail trail_of(const Subject& subject, StepIndex before) const;
  std::vector<Trail> inputs_of(StepIndex step, const Subject& written) const;
  std::array<Contents, 2> fetch(const Subject& subject, StepIndex step, Moment& moment);
  // What the two drivers have after the step, if it differs. `garbage` may be null.
  std::optional<Culprit> compare(const Subject& subject, StepIndex step,
                                 const std::array<Contents, 2>* garbage = nullptr);
  size_t find_turn(const Trail& trail, Culprit& culprit);
  void describe(Culprit& culprit, const Subject& subject, StepIndex step) const;

  const DiffRequest& request_;
  const Output& output_;
  analysis::Analysis analysis_;
  const History& history_ = analysis_.history();
  std::map<ObjectId, std::vector<StepIndex>> writers_;
  std::array<Shortcuts, 2> shortcuts_;
};

Tracer::Tracer(const format::Capture& capture, const DiffRequest& request, const Output& output)
    : request_(request), output_(output) {
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  for (format::RecordBatch batch; stream.read(batch) && batch.records.front().call <= output.call;) {
    for (const format::Record& record : batch.records) {
      if (record.call <= output.call) analysis_.add(record);
    }
    request.on_progress("reading", batch.records.back().call);
  }

  for (StepIndex step = 0; step < history_.steps.size(); ++step) {
    for (const Touched& touch : history_.touches_of(step)) {
      std::vector<StepIndex>& steps = writers_[touch.region.resource];
      if (writes(touch) && (steps.empty() || steps.back() != step) && !is_upload(step)) steps.push_back(step);
    }
  }
}

// A copy of what only the host has written is the same on any driver.
bool Tracer::is_upload(StepIndex step) const {
  return format::record_type(history_.call(history_.steps[step].call).id).is(format::CommandKind::kCopy) &&
         std::ranges::all_of(history_.touches_of(step), [&](const Touched& touch) {
           const auto written = writers_.find(touch.region.resource);
           return written == writers_.end() || written->second.empty();
         });
}

Tracer::Trail Tracer::trail_of(const Subject& subject, StepIndex before) const {
  Trail trail{subject};
  const auto written = writers_.find(subject.object);
  if (written == writers_.end()) return trail;

  for (const StepIndex step : written->second) {
    for (const Touched& touch : history_.touches_of(step)) {
      if (step >= before || !writes(touch) || !covers(touch.region, subject)) continue;
      if (touch.discards) {
        trail = {subject, {}, step};
      } else if (trail.writers.empty() || trail.writers.back() != step) {
        if (trail.writers.empty() && touch.role == analysis::Role::kLoad) trail.discard.reset();
        trail.writers.push_back(step);
      }
    }
  }
  return trail;
}

// The earliest written first. A depth attachment that the step writes is an input too.
std::vector<Tracer::Trail> Tracer::inputs_of(StepIndex step, const Subject& written) const {
  std::vector<Trail> inputs;
  for (const Touched& touch : history_.touches_of(step)) {
    const bool is_tested =
        touch.role == analysis::Role::kDraw && touch.region.subresources.aspectMask != VK_IMAGE_ASPECT_COLOR_BIT;
    if ((is_write(touch.use) && !is_tested && touch.role != analysis::Role::kDescriptor) ||
        writers_.at(touch.region.resource).empty())
      continue;

    for (const Subject& subject : subjects_in(touch.region)) {
      if (subject == written || std::ranges::count(inputs, subject, &Trail::subject) != 0) continue;
      if (Trail trail = trail_of(subject, step); !trail.writers.empty()) inputs.push_back(std::move(trail));
    }
  }

  std::ranges::stable_sort(inputs, {}, [](const Trail& trail) { return trail.writers.back(); });
  inputs.erase(inputs.begin(), inputs.end() - std::min(inputs.size(), kMostInputs));
  return inputs;
}

std::array<Contents, 2> Tracer::fetch(const Subject& subject, StepIndex step, Moment& moment) {
  request_.on_progress("tracing", history_.time_of(step));
  ContentsRequest asked{.capture = request_.capture, .subject = subject};
  aim_at_step(asked, history_, step, true);

  std::optional<ContentsJob> jobs[2];
  for (size_t side = 0; side < std::size(jobs); ++side) {
    asked.driver = request_.drivers[side];
    jobs[side].emplace(asked, &shortcuts_[side]);
  }

  moment = asked.moment;
  std::array<Contents, 2> both{jobs[0]->take(), jobs[1]->take()};
  for (const Contents& contents : both) {
    if (!contents) throw Error("the results of call {} cannot be fetched: {}", number(moment.call), contents.failure);
  }
  return both;
}

std::optional<Culprit> Tracer::compare(const Subject& subject, StepIndex step, const std::array<Contents, 2>* garbage) {
  Culprit found;
  found.contents = fetch(subject, step, found.moment);
  if (garbage) forgive_garbage(found.contents, *garbage);

  // No display shows a frame's alpha.
  found.distance =
      distance_between(found.contents[0], found.contents[1], !output_.is_frame() || subject.object != output_.object);
  return found.distance > request_.tolerance ? std::optional(std::move(found)) : std::nullopt;
}

// Of the writers, the last of which differs: one that does, and whose predecessor does not. It goes back in doubling
// strides, since that is usually in the same frame, and then bisects.
size_t Tracer::find_turn(const Trail& trail, Culprit& culprit) {
  Moment ignored;
  std::optional<std::array<Contents, 2>> garbage;
  if (trail.discard && trail.writers.size() > 1) garbage = fetch(trail.subject, *trail.discard, ignored);

  size_t agreeing = 0;  // how many writers in a row end with agreement
  size_t differing = trail.writers.size() - 1;
  for (size_t stride = 1; agreeing < differing; stride *= 2) {
    const size_t probe = agreeing == 0 ? differing - std::min(stride, differing) : (agreeing + differing) / 2;
    if (std::optional<Culprit> found = compare(trail.subject, trail.writers[probe], garbage ? &*garbage : nullptr)) {
      culprit = std::move(*found);
      differing = probe;
    } else {
      agreeing = probe + 1;
    }
  }
  return differing;
}

void Tracer::describe(Culprit& culprit, const Subject& subject, StepIndex step) const {
  culprit.name = format::record_type(history_.call(history_.steps[step].call).id).name();
  for (uint32_t index = history_.steps[step].scope; index != analysis::kNoIndex;
       index = history_.scopes[index].parent) {
    const analysis::Scope& scope = history_.scopes[index];
    if (scope.kind == analysis::Scope::Kind::kLabel)
      culprit.labels.insert(culprit.labels.begin(), history_.texts[scope.text]);
  }

  const analysis::ObjectRecord& object = *history_.object(subject.object);
  culprit.resource =
      analysis::Subject{region_of(subject, object.type == VK_OBJECT_TYPE_IMAGE), object.type, object.name}.words();
}

Culprit Tracer::run() {
  Subject first{.object = output_.object};
  if (const analysis::ObjectRecord* object = history_.object(first.object);
      object && object->type == VK_OBJECT_TYPE_BUFFER) {
    first.offset = output_.offset;
    first.size = output_.bytes.size();
  }

  std::optional<Culprit> culprit;
  for (std::vector<Trail> suspects{trail_of(first, analysis::kNoIndex)};;) {
    std::optional<Culprit> found;
    const auto trail = std::ranges::find_if(suspects, [&](const Trail& each) {
      return !each.writers.empty() && (found = compare(each.subject, each.writers.back()));
    });
    if (trail == suspects.end() && culprit) return std::move(*culprit);
    if (trail == suspects.end()) throw Error("no command that writes it gives a result that differs as much");

    const StepIndex step = trail->writers[find_turn(*trail, *found)];
    describe(*found, trail->subject, step);
    culprit = std::move(found);
    suspects = inputs_of(step, trail->subject);
  }
}

}  // namespace

Culprit find_culprit(const format::Capture& capture, const DiffRequest& request, const Output& output) {
  return Tracer(capture, request, output).run();
}

}  // namespace reprise::replayer
