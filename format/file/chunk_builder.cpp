#include "format/file/chunk_builder.h"

#include "format/file/layout.h"

namespace reprise::format {

void ChunkBuilder::end_frame() {
  frame_ends_.push_back(static_cast<uint32_t>(order_.size() - 1));
  ++frames_;
}

ChunkEntry ChunkBuilder::finish(WireBuffer& out) {
  begin_buffer(out, kChunkIdentifier);
  SmallTable root(out, kChunkFieldCount, 3);
  out.link(kRootField, root.position());
  out.set(root.add(kVersionField), kFormatVersion);
  write_sequence(out, root.add(kSequenceField));
  write_columns(out, root.add(kRecordsField));
  end_buffer(out);

  const ChunkEntry entry{.first_call = first_call_, .first_frame = first_frame_, .kind = ChunkKind::kRecords};
  first_call_ = calls_ + 1;
  first_frame_ += frame_ends_.size();
  order_.clear();
  threads_.clear();
  frame_ends_.clear();
  size_ = 0;
  return entry;
}

void ChunkBuilder::write_sequence(WireBuffer& out, size_t field) {
  const Sequence sequence{
      .first_call = first_call_,
      .first_frame = first_frame_,
      .record_count = static_cast<uint32_t>(order_.size()),
      .order = order_.data(),
      .thread_run_count = static_cast<uint32_t>(threads_.size()),
      .threads = threads_.data(),
      .frame_end_count = static_cast<uint32_t>(frame_ends_.size()),
      .frame_ends = frame_ends_.empty() ? nullptr : frame_ends_.data(),
  };
  out.add_zeros(0, 8);
  out.link(field, out.append(encoder_.encode(kSequenceStruct, &sequence)) + kSequenceStruct.table_start);
}

void ChunkBuilder::write_columns(WireBuffer& out, size_t field) {
  std::vector<size_t> used;
  for (size_t id = 0; id < columns_.size(); ++id) {
    if (!columns_[id].bytes.empty()) used.push_back(id);
  }

  SmallTable records(out, used.back() + 1, used.size());
  out.link(field, records.position());
  for (const size_t id : used) {
    Column& column = columns_[id];
    const Struct& type = *kRecordTypes[id].structure;
    const bool holds_tables = type.form == Form::kTable;
    const size_t length = holds_tables ? column.starts.size() : column.bytes.size() / type.wire_size;
    out.begin_vector(records.add(id), length, holds_tables ? sizeof(uint32_t) : type.wire_alignment);

    size_t entry = out.add_zeros(column.starts.size() * sizeof(uint32_t), 1);
    out.add_zeros(0, type.wire_alignment);
    const size_t first = out.append(column.bytes.bytes());
    for (const uint32_t start : column.starts) {
      out.link(entry, first + start + type.table_start);
      entry += sizeof(uint32_t);
    }

    column.bytes.clear();
    column.starts.clear();
  }
}

}  // namespace reprise::format
