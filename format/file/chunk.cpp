#include "format/file/chunk.h"

#include "format/codec/decoder.h"
#include "format/file/layout.h"

namespace reprise::format {

Chunk::Chunk(WireBuffer bytes)
    : bytes_(std::move(bytes)),
      wire_(bytes_.bytes()),
      root_(wire_.table(open_buffer(bytes_.bytes(), kChunkIdentifier))) {}

uint32_t Chunk::format_version() const {
  const size_t field = wire_.field(root_, kVersionField);
  return field ? wire_.get<uint32_t>(field) : 0;
}

ChunkKind Chunk::kind() const {
  return wire_.field(root_, kSequenceField) ? ChunkKind::kRecords : ChunkKind::kPayloads;
}

const Sequence& Chunk::read_sequence(Arena& arena) const {
  const size_t field = wire_.field(root_, kSequenceField);
  if (field == 0) throw Malformed("it has no sequence");

  Decoder decoder(arena, Purpose::kInspect);
  const auto& sequence = *static_cast<Sequence*>(decoder.decode(kSequenceStruct, wire_, wire_.follow(field)));
  uint64_t threaded = 0;
  for (const ThreadRun& run : elements(sequence.threads, sequence.thread_run_count)) threaded += run.records;

  const bool has_frame_ends = sequence.frame_ends || sequence.frame_end_count == 0;
  if (!sequence.order || threaded != sequence.record_count || !has_frame_ends) {
    throw Malformed("its sequence contradicts itself");
  }
  return sequence;
}

WireView::Vector Chunk::column(const RecordType& type) const {
  const size_t records = wire_.field(root_, kRecordsField);
  if (records == 0) return {};

  const size_t field = wire_.field(wire_.table(wire_.follow(records)), static_cast<size_t>(type.id));
  return wire_.vector(field, type.structure->form == Form::kTable ? sizeof(uint32_t) : type.structure->wire_size);
}

Bytes Chunk::payload(const PayloadPlace& place) const {
  const WireView::Vector payloads = wire_.vector(wire_.field(root_, kPayloadsField), 1);
  if (uint64_t{place.offset} + place.size > payloads.length) throw Malformed("a payload lies outside its chunk");
  return {wire_.at(payloads.position + place.offset, place.size), place.size};
}

}  // namespace reprise::format
