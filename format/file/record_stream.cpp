#include "format/file/record_stream.h"

#include <algorithm>

#include "format/file/payload_builder.h"

namespace reprise::format {
namespace {

// Few enough that a batch is still in the cache when it is used.
constexpr size_t kBatchRecords = 1024;
constexpr size_t kBatchPayloadBytes = 1 << 20;
constexpr size_t kRecentPayloadBytes = 8 << 20;

void check_runs(const MemoryWrite& write) {
  uint64_t size = 0;
  for (const Run& run : elements(write.runs, write.run_count)) size += run.size;
  if (write.origin == Origin::kAmbiguous) size *= 2;
  if (size != write.data_size) throw Malformed("a memory write's runs and data disagree");
}

}  // namespace

void RecordBatch::clear() {
  records.clear();
  arena.reset();
  chunks.clear();
  payload_bytes = 0;
}

RecordStream::RecordStream(const Capture& capture, Purpose purpose, Payloads payloads)
    : capture_(capture), purpose_(purpose), payloads_(payloads) {}

void RecordStream::seek(uint64_t frame) {
  const std::span<const ChunkEntry> chunks = capture_.chunks();
  for (size_t i = next_chunk_; i < chunks.size() && chunks[i].first_frame < frame; ++i) next_chunk_ = i;
}

bool RecordStream::read(RecordBatch& batch) {
  batch.clear();
  if (refusal_) throw *refusal_;

  try {
    while (position_ == order_.size()) {
      if (!open_next_chunk()) return false;
    }

    batch.chunks.push_back(chunk_);
    Decoder decoder(batch.arena, purpose_);
    while (position_ < order_.size() && batch.records.size() < kBatchRecords &&
           batch.payload_bytes < kBatchPayloadBytes) {
      batch.records.push_back(decode_next(decoder));
      if (batch.records.back().lacking && purpose_ == Purpose::kCall) return stop_before_last(batch);
      if (auto* data = batch.records.back().get_if<ResourceData>()) gather_data(*data, batch);
      if (auto* write = batch.records.back().get_if<MemoryWrite>()) {
        check_runs(*write);
        gather_data(*write, batch);
      }
    }
    return true;
  } catch (const Malformed& fault) {
    throw capture_.damaged(capture_.chunks()[next_chunk_ - 1].offset, fault);
  }
}

// The program may well have made such a call, and crashed in it. The calls before it are still of use.
bool RecordStream::stop_before_last(RecordBatch& batch) {
  const Record& record = batch.records.back();
  refusal_ = Error(
      "'{}', call {} ({}) in frame {}: its {} is null, which Vulkan forbids; run the program with the validation "
      "layers",
      capture_.name(), number(record.call), record.type->name(), record.frame, record.lacking->name);
  batch.records.pop_back();
  return !batch.records.empty() || read(batch);
}

void RecordStream::check_chunk_end() const {
  const std::span<const ChunkEntry> later = capture_.chunks().subspan(next_chunk_);
  const auto next = std::ranges::find(later, ChunkKind::kRecords, &ChunkEntry::kind);
  const bool is_last = next == later.end();
  const uint64_t call = is_last ? capture_.calls() + 1 : next->first_call;
  const uint64_t frame = is_last ? capture_.first_frame() + capture_.frames() : next->first_frame;

  if (last_call_ + 1 != call || (frame_ != frame && !capture_.ends_snapshot(frame_, frame)))
    throw Malformed("it has other calls or frames than the index says");
}

bool RecordStream::open_next_chunk() {
  if (chunk_) check_chunk_end();
  chunk_.reset();
  order_ = {};
  position_ = done_in_run_ = 0;
  drop_stale_payloads();

  const std::span<const ChunkEntry> chunks = capture_.chunks();
  while (next_chunk_ < chunks.size() && chunks[next_chunk_].kind != ChunkKind::kRecords) ++next_chunk_;
  if (next_chunk_ == chunks.size()) return false;

  const ChunkEntry& entry = chunks[next_chunk_++];
  chunk_ = capture_.load(entry);
  sequence_arena_.reset();
  const Sequence& sequence = chunk_->read_sequence(sequence_arena_);
  if (sequence.first_call != entry.first_call || sequence.first_frame != entry.first_frame)
    throw Malformed("it does not start where the chunk before it ends");
  order_ = elements(sequence.order, sequence.record_count);
  threads_ = elements(sequence.threads, sequence.thread_run_count);
  frame_ends_ = elements(sequence.frame_ends, sequence.frame_end_count);
  last_call_ = sequence.first_call - 1;
  frame_ = sequence.first_frame;
  columns_.assign(kRecordIdCount, {});
  return true;
}

inline Record RecordStream::decode_next(Decoder& decoder) {
  const RecordType* type = find_record_type(order_[position_]);
  if (!type) throw Malformed("it holds a record of the unknown kind {}", order_[position_]);

  Column& column = columns_[order_[position_]];
  if (column.next == 0) column.records = chunk_->column(*type);
  Record record = decoder.decode(*type, chunk_->wire(), chunk_->position_in(column.records, *type, column.next++));

  while (done_in_run_ == threads_.front().records) {
    threads_ = threads_.subspan(1);
    done_in_run_ = 0;
  }
  ++done_in_run_;
  record.thread = threads_.front().thread;

  last_call_ += type->is_call() ? 1 : 0;
  record.call = CallIndex{last_call_};
  record.frame = frame_;
  record.ends_frame = !frame_ends_.empty() && frame_ends_.front() == position_;
  if (record.ends_frame) {
    frame_ends_ = frame_ends_.subspan(1);
    ++frame_;
  }
  ++position_;
  return record;
}

template <class Bulky>
void RecordStream::gather_data(Bulky& record, RecordBatch& batch) {
  const std::span<const PayloadPlace> pieces = elements(record.pieces, record.piece_count);
  uint64_t size = 0;
  for (const PayloadPlace& piece : pieces) size += piece.size;
  if (!record.data && size != record.data_size) throw Malformed("a record's pieces and data disagree");
  if (record.data || size == 0 || payloads_ == Payloads::kSkip) return;

  batch.payload_bytes += size;
  if (pieces.size() == 1) {
    const std::shared_ptr<const Chunk>& chunk = payload_chunk(pieces.front().chunk);
    record.data = chunk->payload(pieces.front()).data();
    if (std::find(batch.chunks.begin(), batch.chunks.end(), chunk) == batch.chunks.end()) batch.chunks.push_back(chunk);
    return;
  }

  std::byte* gathered = batch.arena.allocate(size);
  record.data = gathered;
  for (const PayloadPlace& piece : pieces) {
    const Bytes bytes = payload_chunk(piece.chunk)->payload(piece);
    gathered = std::copy(bytes.begin(), bytes.end(), gathered);
  }
}

// A frame often repeats bytes of the frame before, so the latest payload chunks stay. So does one that has had to be
// read a second time.
void RecordStream::drop_stale_payloads() {
  size_t recent_bytes = 0;
  for (auto cached = cache_.begin(); cached != cache_.end();) {
    const bool stays = cached->is_revisited || (recent_bytes += cached->chunk->size()) <= kRecentPayloadBytes;
    cached = stays ? std::next(cached) : cache_.erase(cached);
  }
}

const std::shared_ptr<const Chunk>& RecordStream::payload_chunk(uint32_t number) {
  const auto found =
      std::find_if(cache_.begin(), cache_.end(), [&](const auto& cached) { return cached.number == number; });
  if (found != cache_.end()) {
    cache_.splice(cache_.begin(), cache_, found);
    return found->chunk;
  }

  const size_t open_chunk = next_chunk_ - 1;
  if (number >= open_chunk) throw Malformed("a payload is not in an earlier chunk");
  cache_.push_front({number, capture_.load(capture_.chunks()[number]), number + 1 != open_chunk});

  size_t bytes = 0;
  for (const CachedPayloads& cached : cache_) bytes += cached.chunk->size();
  for (; bytes > kPayloadReach && cache_.size() > 1; cache_.pop_back()) bytes -= cache_.back().chunk->size();
  return cache_.front().chunk;
}

}  // namespace reprise::format
