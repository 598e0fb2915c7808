#include "replayer/experiments/shortcuts.h"

#include <fcntl.h>
#include <sys/mman.h>

#include <algorithm>

#include "replayer/experiments/snapshot.h"
#include "replayer/route.h"

namespace reprise::replayer {
namespace {

// Restoring a snapshot takes about as long as replaying this many frames.
constexpr uint64_t kLeastFrames = 8;

constexpr size_t kMostShortcuts = 32;
constexpr uint64_t kMostBytes = uint64_t{1} << 30;

// Above the descriptors that a child process is given it as.
constexpr int kLowestDescriptor = 10;

}  // namespace

Shortcuts::Shortcut Shortcuts::Shortcut::empty(std::string driver, uint64_t frame) {
  const Descriptor made(memfd_create("snapshot", MFD_CLOEXEC));
  Descriptor file(fcntl(made.get(), F_DUPFD_CLOEXEC, kLowestDescriptor));
  if (!file)
    throw Error("cannot keep a snapshot: {}; raise the limit on open files (ulimit -n)", system_message(errno));
  return {std::move(driver), frame, std::move(file)};
}

const Shortcuts::Shortcut* Shortcuts::find(const std::string& driver, uint64_t frame) {
  const auto reach = [&](const Shortcut& each) {
    return each.driver == driver && each.frame <= frame ? each.frame : 0;
  };
  const auto best = std::ranges::max_element(shortcuts_, {}, reach);
  if (best == shortcuts_.end() || reach(*best) == 0) return nullptr;

  shortcuts_.splice(shortcuts_.begin(), shortcuts_, best);
  return &*best;
}

void Shortcuts::add(Shortcut shortcut) {
  shortcuts_.push_front(std::move(shortcut));

  const auto size_of = [](const Shortcut& each) -> uint64_t { return lseek(each.file.get(), 0, SEEK_END); };
  uint64_t bytes = 0;
  for (const Shortcut& each : shortcuts_) bytes += size_of(each);
  for (; shortcuts_.size() > (bytes > kMostBytes ? 1 : kMostShortcuts); shortcuts_.pop_back())
    bytes -= size_of(shortcuts_.back());
}

bool is_worth_a_shortcut(const format::Capture& capture, const format::Capture* from, uint64_t frame) {
  // A snapshot has neither the tiles of sparse images nor the results of queries.
  const bool loses_state =
      uses(capture, format::RecordId::vkQueueBindSparse) || uses(capture, format::RecordId::vkCmdCopyQueryPoolResults);
  return !loses_state && frame >= (from ? *from : capture).first_frame() + kLeastFrames;
}

void make_shortcut(const format::Capture& capture, const format::Capture* from, uint64_t frame, const Descriptor& file,
                   Observer& observer) {
  Snapshot snapshot(capture, from, frame, observer);
  snapshot::PartialWriter partial(format::Output::into(file), snapshot.header(), format::Pace::kFastest);
  snapshot.write(partial, nullptr);
  partial.finish();
}

std::unique_ptr<format::Capture> open_shortcut(const Descriptor& file) {
  return std::make_unique<format::Capture>(fmt::format("/proc/self/fd/{}", file.get()));
}

}  // namespace reprise::replayer
