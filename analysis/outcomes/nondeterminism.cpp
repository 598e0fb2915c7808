#include "analysis/outcomes/nondeterminism.h"

#include "analysis/analyzer.h"
#include "analysis/report/edits.h"
#include "analysis/world.h"
#include "state/resources.h"

namespace reprise::analysis {
namespace {

using When = Undefined::When;

bool is_executed(const Site& site) {
  return site.command.submit != CallIndex::kNone && site.command.type->has(format::RecordType::kRecording);
}

// Whether its first command may come after its second.
bool needs_order(const Finding& finding) {
  return finding.kind != Kind::kLayoutMismatch && finding.kind < Kind::kLeak && finding.first &&
         is_executed(*finding.first);
}

bool writes(const Site& site) {
  return site.role == Role::kTransition || (site.use && is_write(*site.use));
}

// Whether it is sure to write all that it is said to.
bool overwrites(const Site& site) {
  return writes(site) && site.certainty == Certainty::kCertain;
}

// What a load operation reads stays in the attachment.
When when_read_by(const Site& site) {
  return site.role == Role::kLoad ? When::kBefore : When::kDuring;
}

Box common_part(Box a, const Box& b) {
  for (size_t axis = 0; axis < a.begin.size(); ++axis) {
    a.begin[axis] = std::max(a.begin[axis], b.begin[axis]);
    a.end[axis] = std::max(std::min(a.end[axis], b.end[axis]), a.begin[axis]);
  }
  return a;
}

class NondeterminismBuilder final : public Observer {
 public:
  explicit NondeterminismBuilder(Nondeterminism& nondeterminism) : nondeterminism_(nondeterminism) {}

  void on_record(World& world) override {
    const format::Record& record = *world.record;
    if (const auto* map = record.get_if<args::vkMapMemory>())
      nondeterminism_.host_allocations.insert(id_of(map->memory));
    if (const auto* write = record.get_if<format::MemoryWrite>())
      nondeterminism_.host_allocations.insert(write->memory);
    if (const auto* read = record.get_if<format::Readback>()) nondeterminism_.host_allocations.insert(read->memory);
  }

  // A snapshot leaves out the zeros of memory that the host can see.
  void on_applied(World& world) override {
    const auto* call = world.record->frame == 0 ? world.record->get_if<args::vkAllocateMemory>() : nullptr;
    const auto* memory = call && call->pMemory ? world.model.find<state::Memory>(*call->pMemory) : nullptr;
    if (memory && (memory->properties & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT))
      nondeterminism_.host_allocations.insert(memory->id);
  }

  void on_discard(const Command& command, const Region& region, const Box& box, bool is_at_end) override {
    add(command, {.when = is_at_end ? When::kAfter : When::kBefore, .region = region, .box = box});
  }

  void on_finding(const std::string& id, const Finding& finding, bool is_another) override {
    if (!finding.subject) return;
    uint64_t& frame = nondeterminism_.first_frames.try_emplace(id, UINT64_MAX).first->second;
    frame =
        std::min({frame, finding.second.command.frame, needs_order(finding) ? finding.first->command.frame : frame});

    if (finding.certainty != Certainty::kCertain)
      nondeterminism_.suspects.insert(
          {finding.subject->region.resource, finding.first ? finding.first->resource : ObjectId()});
    if (finding.first && is_another) note_race(id, finding);

    const Undefined contents{.region = finding.subject->region, .finding = id};
    switch (finding.kind) {
      case Kind::kReadAfterWrite:
      case Kind::kWriteAfterRead:
      case Kind::kWriteAfterWrite:
      case Kind::kHostRace:
        if (finding.first && !finding.is_mild) note_conflict(*finding.first, finding.second, contents);
        break;
      case Kind::kLayoutMismatch:
      case Kind::kOwnership:
      case Kind::kMissingFlush: note_misuse(finding.second, contents); break;
      case Kind::kDestroyedInUse:
        if (finding.first && finding.certainty != Certainty::kPossible) add_at(*finding.first, When::kDuring, contents);
        break;
      default: break;
    }
  }

 private:
  void note_race(const std::string& id, const Finding& finding) {
    if (!needs_order(finding)) return;

    const Command& first = finding.first->command;
    const Command& second = finding.second.command;
    nondeterminism_.races.push_back({id, {first.submit, first.call}, {second.submit, second.call}});
  }

  // Only bytes that are sure to be in conflict are undefined. A read that does not happen then shows nothing, so a
  // finding that is a false alarm cannot be proved.
  void note_conflict(const Site& first, const Site& second, Undefined contents) {
    contents.box = common_part(first.box, second.box);
    const Site& reader = writes(first) ? second : first;
    const Site& writer = writes(first) ? first : second;

    if (writes(reader)) {
      if (overwrites(first) && overwrites(second)) add_at(is_executed(second) ? second : first, When::kAfter, contents);
    } else if (reader.command.type->id == format::RecordId::vkQueuePresentKHR) {
      if (&writer == &first && overwrites(writer)) add_at(writer, When::kAfter, contents);
    } else if (overwrites(writer)) {
      add_at(reader, when_read_by(reader), contents);
    } else if (&writer == &first && is_executed(writer)) {
      contents.writer = writer.command.call;
      add_at(reader, when_read_by(reader), contents);
    }
  }

  void note_misuse(const Site& site, Undefined contents) {
    contents.box = site.box;
    if (site.use && !writes(site)) return add_at(site, when_read_by(site), contents);
    if (site.certainty == Certainty::kCertain) add_at(site, When::kAfter, contents);
  }

  void add_at(const Site& site, When when, Undefined contents) {
    contents.when = when;
    if (is_executed(site)) add(site.command, std::move(contents));
  }

  void add(const Command& command, Undefined contents) {
    contents.command = command.type->id;
    const auto is_same = [&](const auto& entry) {
      const Undefined& other = entry.second;
      return std::tie(other.command, other.when, other.region, other.box, other.writer, other.finding) ==
             std::tie(contents.command, contents.when, contents.region, contents.box, contents.writer,
                      contents.finding);
    };
    const auto [first, end] = nondeterminism_.undefined.equal_range(command.call);
    auto known = std::find_if(first, end, is_same);
    if (known == end) known = nondeterminism_.undefined.emplace(command.call, std::move(contents));

    std::vector<CallIndex>& submits = known->second.submits;
    const auto place = std::ranges::lower_bound(submits, command.submit);
    if (!known->second.finding.empty() && (place == submits.end() || *place != command.submit))
      submits.insert(place, command.submit);
  }

  Nondeterminism& nondeterminism_;
};

}  // namespace

Nondeterminism Nondeterminism::of(const format::Capture& capture, const Edits* edits,
                                  const std::function<void(CallIndex)>& progress) {
  Nondeterminism nondeterminism;
  NondeterminismBuilder builder(nondeterminism);
  Analyzer analyzer({0, UINT64_MAX}, &builder);
  format::RecordStream stream(capture, format::Purpose::kInspect, format::Payloads::kSkip);
  for (format::RecordBatch batch; stream.read(batch);) {
    if (edits) edits->apply(batch);
    for (const format::Record& record : batch.records) analyzer.add(record);
    if (progress) progress(batch.records.back().call);
  }
  nondeterminism.report = analyzer.finish();
  return nondeterminism;
}

}  // namespace reprise::analysis
