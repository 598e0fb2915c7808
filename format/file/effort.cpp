#include "format/file/effort.h"

#include <algorithm>
#include <utility>

namespace reprise::format {
namespace {

constexpr size_t kMiB = 1 << 20;

struct Budget {
  double burst;
  double per_second;
  size_t backlog;
};

// Payloads come in bursts as a game loads, and are most of a file.
Budget budget_of(ChunkKind kind) {
  return kind == ChunkKind::kRecords ? Budget{4 * kMiB, 12 * kMiB, 6 * kMiB} : Budget{96 * kMiB, 32 * kMiB, 48 * kMiB};
}

}  // namespace

Effort::Effort(ChunkKind kind, Pace pace) : kind_(kind), pace_(pace), allowance_(budget_of(kind).burst) {}

void Effort::spend(size_t bytes) {
  const Budget budget = budget_of(kind_);
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::duration<double> passed = now - std::exchange(counted_at_, now);
  allowance_ = std::min(allowance_ + passed.count() * budget.per_second, budget.burst);
  // A little debt keeps a steady flood from getting a thorough chunk now and then.
  allowance_ = std::max(allowance_ - static_cast<double>(bytes), -budget.per_second / 2);
}

int Effort::level(ChunkKind kind, bool is_thorough, size_t backlog) {
  const size_t full = full_backlog(kind, true);
  if (!is_thorough || backlog > full * 3 / 4) return -5;
  return backlog > full / 4 ? 3 : 6;
}

size_t Effort::full_backlog(ChunkKind kind, bool is_thorough) {
  return is_thorough ? budget_of(kind).backlog : 6 * kMiB;
}

}  // namespace reprise::format
