#include "analysis/findings/findings.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "analysis/observer.h"

namespace reprise::analysis {
namespace {

// These keep memory from growing with the capture. Errors have no limit.
constexpr size_t kMostWarnings = 10'000;
constexpr size_t kMostEdits = 4'000;
constexpr size_t kMostUnchecked = 100;

Severity severity_of(const Finding& finding) {
  if (finding.kind >= Kind::kNeedlessBarrier) return Severity::kAdvice;
  const bool is_mild =
      finding.is_mild || finding.kind >= Kind::kUnorderedPasses || finding.certainty == Certainty::kPossible;
  return is_mild ? Severity::kWarning : Severity::kError;
}

uint64_t signature_of(const Finding& finding) {
  Signature signature;
  signature.add(name_of(finding.kind));
  signature.add(finding.second.command).add(finding.second.what);
  // One write of the host is one mistake, whatever was using the bytes. A layout may have been set, and an object
  // destroyed, before a partial capture begins.
  if (finding.kind == Kind::kUsedAfterDestroy) return signature.add(finding.subject->type).value();
  if (finding.first && finding.kind != Kind::kHostRace && finding.kind != Kind::kLayoutMismatch)
    signature.add(finding.first->command).add(finding.first->what);

  // Which buffer an address leads to is not known, so all that it may are one finding.
  const auto is_by_address = [](const Site& site) { return site.what.ends_with("address)"); };
  const bool is_vague = is_by_address(finding.second) && finding.first && is_by_address(*finding.first);
  if (finding.subject && !is_vague) signature.add(*finding.subject);
  return signature.value();
}

// To the bytes of another range of the same command.
void widen(std::optional<Subject>& subject, const std::optional<Subject>& more) {
  if (!subject || !more || subject->region.resource != more->region.resource) return;
  Range& bytes = subject->region.bytes;
  bytes = {std::min(bytes.begin, more->region.bytes.begin), std::max(bytes.end, more->region.bytes.end)};
}

// A command buffer that is submitted again brings the same edits again.
void remove_repeats(std::vector<Edit>& edits) {
  const auto key = [](const Edit& edit) { return std::tie(edit.call, edit.member, edit.value); };
  std::ranges::stable_sort(edits, {}, key);
  const auto is_repeat = [&](const Edit& a, const Edit& b) { return key(a) == key(b); };
  edits.erase(std::unique(edits.begin(), edits.end(), is_repeat), edits.end());
}

}  // namespace

// FNV-1a, with whole words for numbers.
Signature& Signature::add(uint64_t value) {
  value_ = (value_ ^ value) * 0x100000001b3;
  value_ ^= value_ >> 32;
  return *this;
}

Signature& Signature::add(std::string_view text) {
  for (const char letter : text) {
    if (letter < '0' || letter > '9') add(static_cast<uint8_t>(letter));
  }
  return add(uint64_t{0});
}

Signature& Signature::add(const Command& command) {
  for (const std::string_view label : command.labels()) add(label);
  // Which draw comes first in a pass changes with the view.
  return add(command.type->is(format::CommandKind::kDraw) ? "vkCmdDraw" : command.type->name()).add(command.shader);
}

Signature& Signature::add(const Subject& subject) {
  add(subject.type);
  return subject.name.empty() ? add(subject.shape) : add(subject.name);
}

Findings::Entry* Findings::enter(const Finding& finding, uint64_t signature) {
  if (const auto known = entries_.find(signature); known != entries_.end()) return &known->second;
  const Severity severity = severity_of(finding);
  std::string id = fmt::format("{:012x}", signature >> 16);
  if (severity != Severity::kError && !(baseline_ && baseline_->contains(id)) && ++mild_count_ > kMostWarnings) {
    if (mild_count_ == kMostWarnings + 1) {
      note_unchecked(fmt::format("warnings and advice after the first {}; fix some, or choose frames with --frames",
                                 kMostWarnings));
    }
    return nullptr;
  }

  Entry& entry = entries_.emplace(signature, Entry{finding}).first->second;
  entry.finding.severity = severity;
  entry.finding.id = std::move(id);
  return &entry;
}

void Findings::add(const Finding& finding, const std::function<Explanation()>& explain) {
  if (!wants(finding.second.command)) return;
  const uint64_t serial = finding.second.command.serial;
  Entry* entry = enter(finding, signature_of(finding));
  if (!entry) return;

  // A command counts once, however many ranges it has.
  const bool is_first = entry->finding.count == 0;
  const bool is_another = std::exchange(entry->last_serial, serial) != serial || is_first;
  if (observer_) observer_->on_finding(entry->finding.id, finding, is_another);
  if (!is_another && entry->finding.count == 1) widen(entry->finding.subject, finding.subject);
  entry->finding.count += is_another ? 1 : 0;

  // It is shown as it was the first time that it was at its worst.
  Explanation& kept = entry->finding.explanation;
  const bool is_surer = severity_of(finding) == entry->finding.severity && finding.certainty > entry->finding.certainty;
  if (is_first || is_surer || severity_of(finding) < entry->finding.severity) {
    Finding worse = finding;
    std::tie(worse.id, worse.count, worse.severity) =
        std::tuple(entry->finding.id, entry->finding.count, severity_of(finding));
    worse.explanation = explain();
    std::ranges::move(kept.edits, std::back_inserter(worse.explanation.edits));
    entry->finding = std::move(worse);
  } else if (entry->has_all_edits) {
    std::ranges::move(explain().edits, std::back_inserter(kept.edits));
    if (kept.edits.size() >= 2 * kMostEdits) {
      remove_repeats(kept.edits);
      entry->has_all_edits = kept.edits.size() < kMostEdits;
    }
  }
}

void Findings::add(const Finding& finding) {
  add(finding, [&] { return finding.explanation; });
}

void Findings::add_counted(const Finding& finding, uint64_t signature) {
  enter(finding, Signature().add(name_of(finding.kind)).add(signature).value());
}

void Findings::note_unchecked(const std::string& text) {
  if (unchecked_.size() > kMostUnchecked || std::ranges::count(unchecked_, text) != 0) return;
  unchecked_.push_back(unchecked_.size() < kMostUnchecked ? text : "more, which this list leaves out");
}

void Findings::note_unfollowed(const std::string& text) {
  note_unchecked(text);
  if (!std::exchange(has_unfollowed_, true))
    note_unchecked("advice on barriers, since they may serve what is unchecked");
}

Report Findings::finish(const CallStacks& stacks) {
  Report report;
  for (auto& [signature, entry] : entries_) {
    Finding& finding = report.findings.emplace_back(std::move(entry.finding));
    remove_repeats(finding.explanation.edits);
    if (!entry.has_all_edits) finding.explanation.fix += "; the edits cover only its first few thousand times";
    for (Site* site : {finding.first ? &*finding.first : nullptr, &finding.second}) {
      if (!site) continue;
      site->stack = stacks.resolve(site->command.stack);
      site->layer = stacks.layer_of(site->command.stack);
    }
  }
  std::ranges::sort(report.findings, {}, [](const Finding& finding) {
    return std::tuple(finding.severity, finding.second.command.serial, finding.kind,
                      -static_cast<int>(finding.certainty), std::string_view(finding.id));
  });

  for (uint64_t number = 1; Finding & finding : report.findings) finding.number = number++;
  report.unchecked = std::move(unchecked_);
  return report;
}

}  // namespace reprise::analysis
