#include "viewer/model/call_reader.h"

#include <algorithm>

#include "format/error.h"

namespace reprise::viewer {

CallReader::Decoded::Decoded(const format::Capture& capture, size_t chunk)
    : chunk(chunk), stream(capture, format::Purpose::kInspect, format::Payloads::kSkip) {
  stream.seek_chunk(chunk);
}

const format::Record* CallReader::find(CallIndex call, Deadline deadline) {
  const std::span<const format::ChunkEntry> chunks = capture_.chunks();
  const auto entry = std::find_if(chunks.rbegin(), chunks.rend(), [&](const format::ChunkEntry& each) {
    return each.kind == format::ChunkKind::kRecords && each.first_call <= number(call);
  });
  if (entry == chunks.rend()) return nullptr;

  const size_t chunk = chunks.rend() - entry - 1;
  if (const auto known = std::ranges::find(recent_, chunk, &Decoded::chunk); known != recent_.end()) {
    recent_.splice(recent_.begin(), recent_, known);
  } else if (Deadline::clock::now() < deadline) {
    recent_.emplace_front(capture_, chunk);
  } else {
    return nullptr;
  }

  Decoded& decoded = recent_.front();
  const uint64_t position = number(call) - entry->first_call;
  while (position >= decoded.calls.size()) {
    if (decoded.is_over || Deadline::clock::now() >= deadline) return nullptr;
    try {
      decoded.is_over = !decoded.stream.read(decoded.batches.emplace_back());
    } catch (const Error&) {
      decoded.is_over = true;  // the document has met the same fault, and reports it
    }
    for (const format::Record& record : decoded.batches.back().records) {
      if (record.type->is_call()) decoded.calls.push_back(&record);
    }
  }
  return decoded.calls[position];
}

void CallReader::trim() {
  constexpr size_t kKept = 4;
  while (recent_.size() > kKept) recent_.pop_back();
}

}  // namespace reprise::viewer
