#include "format/file/index_builder.h"

#include "format/codec/encoder.h"
#include "format/file/layout.h"
#include "format/text/escape.h"

namespace reprise::format {

bool IndexBuilder::add(const Requirement& requirement) {
  const bool needed = requirement.needed != VK_FALSE;
  const auto [entry, is_new] =
      requirements_.try_emplace({requirement.kind, std::string(or_empty(requirement.name))},
                                Details{requirement.number, needed, std::string(or_empty(requirement.providers))});
  const bool is_newly_needed = needed && !entry->second.needed;
  entry->second.needed |= needed;
  return is_new || is_newly_needed;
}

WireBuffer IndexBuilder::finish(std::span<const ChunkEntry> chunks, uint64_t calls, uint64_t frames) const {
  std::vector<Requirement> requirements;
  requirements.reserve(requirements_.size());
  for (const auto& [key, details] : requirements_) {
    requirements.push_back({key.first, key.second.c_str(), details.number, details.needed, details.providers.c_str()});
  }
  const Index index{
      .calls = calls,
      .frames = frames,
      .chunk_count = static_cast<uint32_t>(chunks.size()),
      .chunks = chunks.data(),
      .requirement_count = static_cast<uint32_t>(requirements.size()),
      .requirements = requirements.data(),
  };

  WireBuffer out;
  begin_buffer(out, kIndexIdentifier);
  out.add_zeros(0, 8);
  out.link(kRootField, out.append(Encoder().encode(kIndexStruct, &index)) + kIndexStruct.table_start);
  end_buffer(out);
  return out;
}

}  // namespace reprise::format
