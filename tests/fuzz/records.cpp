#include <algorithm>
#include <optional>
#include <vector>

#include "format/file/record_stream.h"
#include "format/file/writer.h"
#include "tests/fuzz/memory_file.h"
#include "tests/fuzz/mutations.h"

namespace reprise::fuzz {
namespace {

using format::RecordId;
using format::RecordType;

struct Encoded {
  const RecordType* type;
  std::vector<std::byte> bytes;
  uint32_t thread;
  bool ends_frame;
};
using Records = std::vector<Encoded>;

template <class Bulky>
void take_data_in(const format::Record& record) {
  if (auto* bulky = record.get_if<Bulky>()) {
    bulky->pieces = nullptr;
    bulky->piece_count = 0;
  }
}

// The first is the header. It loses the program's path, since a capture that crashes is kept as a test.
Records records_of(format::Bytes bytes) {
  const MemoryFile file(bytes);
  const format::Capture capture(file.path());
  Records records;
  format::Encoder encoder;
  format::RecordStream(capture, format::Purpose::kInspect).for_each([&](const format::Record& record) {
    take_data_in<format::MemoryWrite>(record);
    take_data_in<format::ResourceData>(record);
    if (auto* header = record.get_if<format::Header>()) {
      header->program = "mutant";
      header->arguments = nullptr;
      header->argument_count = 0;
    }
    const format::Bytes encoded = encoder.encode(*record.type, record.args);
    records.push_back({record.type, {encoded.begin(), encoded.end()}, record.thread, record.ends_frame});
  });
  if (records.size() < 2 || records.front().type->id != RecordId::Header) throw Error("it has no records");
  return records;
}

format::WireBuffer capture_of(const Records& records) {
  const MemoryFile file;
  format::Writer writer(file.output(), records.front().bytes, format::Pace::kFastest);
  for (const Encoded& record : std::span(records).subspan(1)) {
    writer.add(*record.type, record.bytes, record.thread);
    if (record.ends_frame) writer.end_frame();
  }
  writer.finish();
  return file.contents();
}

// A writer takes that on trust.
template <class Bulky>
bool has_its_data(const format::Record& record) {
  const auto* bulky = record.get_if<Bulky>();
  return !bulky || bulky->data || bulky->data_size == 0;
}

// None for a record that could not be written.
std::optional<std::vector<ObjectId>> handles_of(const Encoded& record) {
  try {
    format::Arena arena;
    const format::Record decoded = format::Decoder(arena, format::Purpose::kInspect).decode(*record.type, record.bytes);
    if (!has_its_data<format::MemoryWrite>(decoded) || !has_its_data<format::ResourceData>(decoded))
      return std::nullopt;

    std::vector<ObjectId> ids;
    for (const format::HandleSlot& slot : decoded.handles) ids.push_back(slot.id);
    return ids;
  } catch (const format::Malformed&) {
    return std::nullopt;
  }
}

// Most of a small capture asks about the device, and changes nothing.
bool is_question(const Encoded& record) {
  return std::string_view(record.type->name()).starts_with("vkGetPhysicalDevice");
}

// Most often it is one of the kind that has been chosen least, since a few kinds make up nearly all of every capture.
size_t choose(const Records& records, Dice& dice) {
  static std::vector<uint64_t> times_chosen(format::kRecordIdCount);
  const auto times = [&](size_t index) -> uint64_t& {
    return times_chosen[static_cast<size_t>(records[index].type->id)];
  };

  size_t best = 1 + dice.below(records.size() - 1);
  for (size_t tries = dice.one_in(4) ? 4 : records.size(); tries > 0; --tries) {
    const size_t other = 1 + dice.below(records.size() - 1);
    if (times(other) < times(best)) best = other;
  }
  times(best) += is_question(records[best]) ? 8 : 1;
  return best;
}

void change_record(Encoded& record, Dice& dice) {
  // A wrong handle mostly ends a replay there.
  const auto kept_handles = dice.one_in(5) ? std::nullopt : handles_of(record);
  constexpr int kTries = 16;
  for (int tried = 0; tried < kTries; ++tried) {
    Encoded changed = record;
    do change_field(changed.bytes, dice);
    while (dice.one_in(3));

    const auto handles = handles_of(changed);
    if (changed.bytes == record.bytes || !handles || (kept_handles && handles != kept_handles)) continue;
    record = std::move(changed);
    return;
  }
}

void change_one(Records& records, const Records& donor, Dice& dice) {
  const size_t index = choose(records, dice);
  const auto insert = [&](Encoded record) { records.insert(records.begin() + index, std::move(record)); };
  switch (dice.below(32)) {
    case 0:
      if (records.size() > 2) records.erase(records.begin() + index);
      break;
    case 1: insert(records[choose(records, dice)]); break;
    case 2: insert(donor[choose(donor, dice)]); break;
    case 3: std::swap(records[index], records[choose(records, dice)]); break;
    case 4: std::swap(records[index], records[std::min(index + 1, records.size() - 1)]); break;
    case 5:
      change_record(dice.one_in(2) ? records.front() : records[index], dice);
      records[index].ends_frame ^= dice.one_in(2);
      records[index].thread ^= dice.below(2);
      break;
    case 6:
      if (dice.one_in(4)) records.erase(std::remove_if(records.begin() + 2, records.end(), is_question), records.end());
      break;
    default: change_record(records[index], dice);
  }
}

}  // namespace

format::WireBuffer change_records(format::Bytes capture, format::Bytes donor, Dice& dice) {
  Records records = records_of(capture);
  const Records donated = donor.empty() ? Records() : records_of(donor);
  do change_one(records, donated.empty() ? records : donated, dice);
  while (!dice.one_in(3));
  return capture_of(records);
}

}  // namespace reprise::fuzz
