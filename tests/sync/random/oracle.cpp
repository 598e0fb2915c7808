#include "tests/sync/random/oracle.h"

#include <algorithm>

#include "tests/sync/random/scopes.h"

namespace reprise::sync::random {
namespace {

enum class Safety { kUnsafe, kNotVisible, kSafe };

bool covers(const MemoryOperation& memory, const Access& access, int cell) {
  if (memory.region.resource != kNone && !memory.region.contains(access.region.resource, cell)) return false;
  return in_access_scope(memory.scope, access.scope, access.writes);
}

bool is_submitted_before(const Access& a, const Access& b) {
  return a.queue == b.queue && a.position < b.position;
}

class Judge {
 public:
  explicit Judge(const Program& program) : operations_(program) {}

  Verdict run() {
    const std::vector<Access>& accesses = operations_.accesses;
    for (size_t a = 0; a < accesses.size(); ++a) {
      for (size_t b = a + 1; b < accesses.size(); ++b) judge_pair(accesses[a], accesses[b]);
    }

    for (Hazard& hazard : verdict_.hazards) hazard.is_earliest = is_earliest(hazard);
    return verdict_;
  }

 private:
  bool happens_before(Operation a, Operation b) const { return operations_.happens_before(a, b); }

  bool precedes(const Access& a, const Access& b) const {
    return is_submitted_before(a, b) || happens_before(a.operation, b.operation);
  }

  // The operations that make the write to the cell available. A layout transition does so itself.
  std::vector<Operation> making_available(const Access& write, int cell) const {
    if (write.is_transition()) return {write.operation};

    std::vector<Operation> found;
    for (const MemoryOperation& memory : operations_.availability) {
      const bool reaches = memory.queue == kNone || (memory.queue == write.queue && write.position < memory.position);
      if (reaches && covers(memory, write, cell) && happens_before(write.operation, memory.operation)) {
        found.push_back(memory.operation);
      }
    }
    return found;
  }

  // The operations that make available writes to the cell visible to the access. A layout transition does so itself.
  std::vector<Operation> making_visible(const Access& access, int cell) const {
    if (access.is_transition()) return {access.operation};

    std::vector<Operation> found;
    for (const MemoryOperation& memory : operations_.visibility) {
      const bool reaches = memory.queue == kNone || (memory.queue == access.queue && memory.position < access.position);
      if (reaches && covers(memory, access, cell) && happens_before(memory.operation, access.operation)) {
        found.push_back(memory.operation);
      }
    }
    return found;
  }

  Safety safety_of_cell(const Access& first, const Access& second, int cell) const {
    if (!first.writes) return happens_before(first.operation, second.operation) ? Safety::kSafe : Safety::kUnsafe;

    Safety best = Safety::kUnsafe;
    const std::vector<Operation> visibility = making_visible(second, cell);
    for (const Operation available : making_available(first, cell)) {
      for (const Operation visible : visibility) {
        if (happens_before(available, visible)) return Safety::kSafe;
      }
      if (second.writes && happens_before(available, second.operation)) best = Safety::kNotVisible;
    }
    return best;
  }

  bool has_cell(Safety safety, const Access& first, const Access& second) const {
    const int resource = first.region.resource;
    for (int cell = 0; cell < kCellCount; ++cell) {
      const bool is_shared = first.region.contains(resource, cell) && second.region.contains(resource, cell);
      if (is_shared && safety_of_cell(first, second, cell) == safety) return true;
    }
    return false;
  }

  void judge_pair(const Access& a, const Access& b) {
    if (!a.region.overlaps(b.region) || (!a.writes && !b.writes)) return;

    if (!precedes(b, a)) judge_in_order(a, b);
    if (!precedes(a, b)) judge_in_order(b, a);
  }

  void judge_in_order(const Access& first, const Access& second) {
    if (has_cell(Safety::kNotVisible, first, second)) verdict_.hazards.push_back({first, second, true});
    if (!has_cell(Safety::kUnsafe, first, second)) return;

    // "Image Layout Transitions": those of one queue execute in submission order.
    if (first.is_transition() && second.is_transition() && is_submitted_before(first, second)) {
      verdict_.relies_on_transition_order = true;
      return;
    }
    verdict_.hazards.push_back({first, second});
  }

  bool is_earliest(const Hazard& hazard) const {
    const auto comes_sooner = [&](const Access& access) {
      return access.operation == hazard.first.operation || precedes(access, hazard.first) ||
             precedes(access, hazard.second);
    };
    return std::ranges::none_of(verdict_.hazards, [&](const Hazard& other) {
      return !other.lacks_only_visibility && other.first.region.resource == hazard.first.region.resource &&
             comes_sooner(other.first) && comes_sooner(other.second);
    });
  }

  Operations operations_;
  Verdict verdict_;
};

}  // namespace

std::string Hazard::kind() const {
  return std::string(second.writes ? "write" : "read") + "-after-" + (first.writes ? "write" : "read");
}

bool Verdict::is_clean() const {
  return std::ranges::all_of(hazards, &Hazard::lacks_only_visibility);
}

Verdict judge(const Program& program) {
  return Judge(program).run();
}

}  // namespace reprise::sync::random
