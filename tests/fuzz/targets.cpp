#include "tests/fuzz/targets.h"

#include "analysis/history/analysis.h"
#include "cli/subcommands.h"
#include "format/file/record_stream.h"
#include "replayer/driver.h"
#include "replayer/experiments/trim.h"
#include "tests/fuzz/memory_file.h"

namespace reprise::fuzz {
namespace {

void read_records(const std::string& path) {
  const format::Capture capture(path);
  for (const uint64_t frame : {uint64_t{0}, capture.last_frame()}) {
    format::RecordStream stream(capture, frame == 0 ? format::Purpose::kInspect : format::Purpose::kCall);
    stream.seek(frame);
    stream.for_each([](const format::Record&) {});
  }
}

void print_records(const std::string& path) {
  cli::dump({.file = path, .all = true});
  cli::info({.file = path, .json = true});
  cli::info({.file = path});
}

// As `check` does, and then as the viewer does.
void analyze(const std::string& path) {
  cli::check({.file = path, .json = std::filesystem::file_size(path) % 2 == 0});

  const format::Capture capture(path);
  analysis::Analysis analysis;
  format::RecordStream(capture, format::Purpose::kInspect, format::Payloads::kSkip)
      .for_each([&](const format::Record& record) { analysis.add(record); });
  analysis.finish();
}

void trim_to_last_frame(const std::string& path) {
  const format::Capture capture(path);
  if (capture.frames() == 0) return;

  const MemoryFile trimmed;
  replayer::Bystander bystander([](CallIndex) {});
  replayer::select_driver(replayer::kExecutor);
  replayer::trim(
      capture, {capture.last_frame(), capture.last_frame()}, replayer::Checksums::kKept,
      [&] { return trimmed.output(); }, bystander);
}

// A replay is slow, so the size of a file chooses one of the jobs that are made of it.
void replay_on_executor(const std::string& path) {
  switch (std::filesystem::file_size(path) % 8) {
    case 0: cli::check({.file = path, .exact = true}); break;
    case 1: cli::replay({.file = path, .hashes = true, .schedule = "reverse", .poison = true}); break;
    case 2: trim_to_last_frame(path); break;
    default: cli::replay({.file = path, .hashes = true});
  }
}

constexpr Target kTargets[] = {
    {"reader", read_records, 4, 11},
    {"decoder", print_records, 0, 6},
    {"analysis", analyze, 0, 1},
    {"replay", replay_on_executor, 0, 1},
};

}  // namespace

std::span<const Target> targets() {
  return kTargets;
}

}  // namespace reprise::fuzz
