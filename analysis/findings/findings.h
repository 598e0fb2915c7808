#pragma once

#include <functional>
#include <set>
#include <unordered_map>

#include "analysis/findings/finding.h"

namespace reprise::analysis {

class Observer;

// A hash of what stays the same from frame to frame and from one recording to the next. So it has no call numbers or
// ids, and leaves out the digits of names, which usually count frames or swapchain images.
class Signature {
 public:
  Signature& add(uint64_t value);
  Signature& add(std::string_view text);
  Signature& add(const Command& command);
  Signature& add(const Subject& subject);
  uint64_t value() const { return value_; }

 private:
  uint64_t value_ = 0xcbf29ce484222325;
};

// Gathers findings, and counts the repeats of each.
class Findings {
 public:
  // Only what shows in these frames is kept.
  Findings(Range frames, Observer* observer) : frames_(frames), observer_(observer) {}

  // `explain` is not called once a finding has all the edits that it can hold.
  void add(const Finding& finding, const std::function<Explanation()>& explain);
  void add(const Finding& finding);
  // For one that has been counted elsewhere.
  void add_counted(const Finding& finding, uint64_t signature);
  bool wants(const Command& command) const { return command.frame >= frames_.begin && command.frame < frames_.end; }

  // Each text is listed once.
  void note_unchecked(const std::string& text);

  // For something that may touch memory unseen. Nothing that rests on knowing every access is offered then.
  void note_unfollowed(const std::string& text);
  bool has_unfollowed() const { return has_unfollowed_; }

  void set_baseline(const std::set<std::string>& ids) { baseline_ = &ids; }

  Report finish(const CallStacks& stacks);

 private:
  struct Entry {
    Finding finding;
    uint64_t last_serial = 0;
    bool has_all_edits = true;
  };

  Entry* enter(const Finding& finding, uint64_t signature);

  const Range frames_;
  Observer* const observer_;
  std::unordered_map<uint64_t, Entry> entries_;
  const std::set<std::string>* baseline_ = nullptr;
  size_t mild_count_ = 0;  // of the entries that are neither errors nor in the baseline
  std::vector<std::string> unchecked_;
  bool has_unfollowed_ = false;
};

}  // namespace reprise::analysis
