// What libFuzzer calls. An input is a capture, so one that crashes can be given to `reprise` as it is.
//
//   REPRISE_FUZZ_TARGET=NAME [REPRISE_FUZZ_MUTANTS=N] reprise-fuzz [LIBFUZZER OPTION...] FOLDER|FILE...
//
// With REPRISE_FUZZ_MUTANTS, each file is followed by that many mutants of it, which are the same on every run.
#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "format/text/escape.h"
#include "tests/fuzz/memory_file.h"
#include "tests/fuzz/mutations.h"
#include "tests/fuzz/targets.h"

namespace reprise::fuzz {
namespace {

using format::Bytes;
using format::WireBuffer;

const Target& chosen_target() {
  const auto found = std::ranges::find(targets(), format::or_empty(std::getenv("REPRISE_FUZZ_TARGET")), &Target::name);
  if (found != targets().end()) return *found;

  std::fputs("set REPRISE_FUZZ_TARGET to reader, decoder, analysis or replay\n", stderr);
  std::exit(2);
}

WireBuffer change_bytes(Bytes capture, Dice& dice) {
  std::vector<std::byte> bytes(capture.begin(), capture.end());
  change_field(bytes, dice);
  if (dice.one_in(4)) bytes.resize(dice.below(bytes.size()));

  WireBuffer result;
  result.append(bytes);
  return result;
}

WireBuffer mutant_of(Bytes capture, Bytes donor, uint64_t seed) {
  Dice dice(seed);
  const Target& target = chosen_target();
  const uint64_t roll = dice.below(16);
  try {
    if (roll >= target.raw_share + target.chunk_share) return change_records(capture, donor, dice);
  } catch (const Error&) {
    // It is too damaged for that.
  }
  try {
    if (roll >= target.raw_share) return change_chunks(capture, dice);
  } catch (const Error&) {
  }
  return change_bytes(capture, dice);
}

void try_capture(Bytes capture) {
  const MemoryFile file(capture);
  try {
    chosen_target().run(file.path());
  } catch (const Error& error) {
    // A message is a right answer.
    std::fprintf(stderr, "reprise: %s\n", error.what());
  }
}

Bytes bytes_at(const uint8_t* data, size_t size) {
  return std::as_bytes(std::span(data, size));
}

size_t copy_out(const WireBuffer& mutant, uint8_t* out, size_t room) {
  const size_t size = std::min(mutant.size(), room);
  std::copy_n(mutant.bytes().begin(), size, reinterpret_cast<std::byte*>(out));
  return size;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming): the names are libFuzzer's.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  try_capture(bytes_at(data, size));

  const char* mutants = std::getenv("REPRISE_FUZZ_MUTANTS");
  for (uint64_t seed = mutants ? std::strtoull(mutants, nullptr, 10) : 0; seed > 0; --seed)
    try_capture(mutant_of(bytes_at(data, size), {}, seed).bytes());
  return 0;
}

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t room, unsigned seed) {
  return copy_out(mutant_of(bytes_at(data, size), {}, seed), data, room);
}

extern "C" size_t LLVMFuzzerCustomCrossOver(const uint8_t* first, size_t first_size, const uint8_t* second,
                                            size_t second_size, uint8_t* out, size_t room, unsigned seed) {
  return copy_out(mutant_of(bytes_at(first, first_size), bytes_at(second, second_size), seed), out, room);
}
// NOLINTEND(readability-identifier-naming)

}  // namespace reprise::fuzz
