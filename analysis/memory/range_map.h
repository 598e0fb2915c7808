#pragma once

#include <map>

#include "state/range_set.h"

namespace reprise::analysis {

// A value for each index, kept as runs. Where there is no run, the value is `T()`.
template <class T>
class RangeMap {
 public:
  using Range = state::Range;

  // Calls `visit(part, value)` for each run that overlaps the range.
  template <class Visit>
  void for_each(Range range, Visit visit) {
    for (auto run = first_after(range.begin); run != runs_.end() && run->first < range.end; ++run) {
      visit(Range{run->first, run->second.end} & range, run->second.value);
    }
  }

  // Whether `holds(value)` is true of every index of the range.
  template <class Condition>
  bool all_of(Range range, Condition holds) {
    for (auto run = first_after(range.begin); !range.empty(); ++run) {
      if (run == runs_.end() || run->first > range.begin || !holds(run->second.value)) return false;
      range.begin = run->second.end;
    }
    return true;
  }

  // Calls `change(part, value)` on runs that cover just the range, and then joins those of them that are equal.
  template <class Change>
  void change(Range range, Change change) {
    auto previous = runs_.end();
    for (auto run = split_at(range.begin); !range.empty(); run = std::next(previous)) {
      if (run == runs_.end() || run->first > range.begin) {
        run =
            runs_.emplace_hint(run, range.begin, Run{run == runs_.end() ? range.end : std::min(run->first, range.end)});
      } else if (run->second.end > range.end) {
        split(run, range.end);
      }
      change(Range{run->first, run->second.end}, run->second.value);
      range.begin = run->second.end;
      previous = join(previous, run);
    }
  }

  // The same, but only where there are runs.
  template <class Change>
  void change_existing(Range range, Change change) {
    if (range.empty()) return;
    for (auto run = split_at(range.begin); run != runs_.end() && run->first < range.end; ++run) {
      if (run->second.end > range.end) split(run, range.end);
      change(Range{run->first, run->second.end}, run->second.value);
    }
  }

  // Calls `change(value)` on every run, and then drops or joins what it can.
  template <class Change>
  void sweep(Change change) {
    auto previous = runs_.end();
    for (auto run = runs_.begin(); run != runs_.end();) {
      change(run->second.value);
      if (run->second.value == T()) {
        run = runs_.erase(run);
      } else {
        previous = join(previous, run);
        run = std::next(previous);
      }
    }
  }

  size_t run_count() const { return runs_.size(); }

 private:
  struct Run {
    uint64_t end;
    T value{};
  };
  using Iterator = typename std::map<uint64_t, Run>::iterator;

  // The first run that ends after the index.
  Iterator first_after(uint64_t index) {
    const auto later = runs_.upper_bound(index);
    return later != runs_.begin() && std::prev(later)->second.end > index ? std::prev(later) : later;
  }

  Iterator split(Iterator run, uint64_t index) {
    const auto rest = runs_.emplace_hint(std::next(run), index, run->second);
    run->second.end = index;
    return rest;
  }

  Iterator split_at(uint64_t index) {
    const auto run = first_after(index);
    return run != runs_.end() && run->first < index ? split(run, index) : run;
  }

  // Gives whichever now holds the indices of `run`.
  Iterator join(Iterator previous, Iterator run) {
    if (previous == runs_.end() || previous->second.end != run->first || !(previous->second.value == run->second.value))
      return run;
    previous->second.end = run->second.end;
    runs_.erase(run);
    return previous;
  }

  std::map<uint64_t, Run> runs_;
};

}  // namespace reprise::analysis
