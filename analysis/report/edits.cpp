#include "analysis/report/edits.h"

#include <algorithm>
#include <charconv>
#include <set>

#include "format/api/chain.h"
#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

namespace args = format::args;
using format::Member;
using format::printable;
using format::Shape;

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view first = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(first.size() + 1, text.size()));
  return first;
}

std::optional<uint64_t> parse_number(std::string_view text) {
  const bool is_hexadecimal = text.starts_with("0x");
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(text.data() + (is_hexadecimal ? 2 : 0), text.data() + text.size(), value,
                                            is_hexadecimal ? 16 : 10);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

uint64_t parse_value(const Member& member, std::string_view names) {
  const std::span<const format::EnumValue> known =
      member.enumeration ? member.enumeration->values : std::span<const format::EnumValue>();
  uint64_t value = 0;
  while (!names.empty()) {
    const std::string_view name = take_until(names, '|');
    const auto named = std::ranges::find_if(known, [&](const format::EnumValue& each) { return each.name == name; });
    const std::optional<uint64_t> number = parse_number(name);
    if (named == known.end() && !number) throw Error("{} cannot be '{}'", member.name, printable(name));
    value |= number ? *number : named->value;
  }
  return value;
}

struct Place {
  const Member* member;
  std::byte* bytes;
};

// Follows "a.b[2].c". Only plain values can be reached: a count or a handle could make the record unsafe.
Place find_place(const format::Record& record, std::string_view whole_path) {
  const format::Struct* type = record.type->structure;
  Place place{nullptr, static_cast<std::byte*>(record.args)};
  for (std::string_view path = whole_path; !path.empty() && place.bytes;) {
    std::string_view subscript = take_until(path, '.');
    const Member* member = type ? type->find(take_until(subscript, '[')) : nullptr;
    const uint64_t index = parse_number(take_until(subscript, ']')).value_or(0);
    std::byte* owner = place.bytes;
    place = {member, member ? owner + member->offset : nullptr};
    if (!member) break;

    type = member->structure;
    if (member->shape != Shape::kValue)
      place.bytes = member->is_in_place() ? nullptr : format::load<std::byte*>(place.bytes);
    if (place.bytes && member->shape == Shape::kArray)
      place.bytes = index < member->length(owner) ? place.bytes + index * member->size : nullptr;
    if (member->shape == Shape::kChain) {
      for (uint64_t skipped = 0; place.bytes && skipped < index; ++skipped)
        place.bytes = reinterpret_cast<std::byte*>(reinterpret_cast<VkBaseOutStructure*>(place.bytes)->pNext);
      type = place.bytes ? format::find_chained(format::load<VkStructureType>(place.bytes)) : nullptr;
    }
  }

  using format::Kind;
  const Member* member = place.bytes ? place.member : nullptr;
  const bool is_plain =
      member && (member->kind == Kind::kFlags || member->kind == Kind::kEnum || member->kind == Kind::kUnsigned) &&
      !member->has(Member::kCount) && (member->shape == Shape::kValue || member->shape == Shape::kArray);
  if (!is_plain) throw Error("it has no mask or value '{}'", printable(whole_path));
  return place;
}

template <class Info>
void add_dependency(const Info* given, const Edit::Insertion& insertion, format::Arena& arena) {
  using Added = std::remove_cvref_t<decltype(*given->pDependencies)>;
  Info& info = *format::editable(given);
  const std::span<const Added> old = elements(info.pDependencies, info.dependencyCount);
  const std::span<Added> all = arena.make<Added>(old.size() + 1);
  std::ranges::copy(old, all.begin());
  info.pDependencies = all.data();
  info.dependencyCount = all.size();

  Added& added = all.back();
  if constexpr (requires { added.sType; }) added.sType = format::kStructureType<Added>;
  std::tie(added.srcSubpass, added.dstSubpass) = *insertion.subpasses;
  added.srcStageMask = insertion.masks.src_stages;
  added.srcAccessMask = insertion.masks.src_accesses;
  added.dstStageMask = insertion.masks.dst_stages;
  added.dstAccessMask = insertion.masks.dst_accesses;

  // Where there are view offsets, there must be one for each dependency.
  auto* views = format::editable(format::find_in_chain<VkRenderPassMultiviewCreateInfo>(info.pNext));
  if (!views || !views->pViewOffsets || views->dependencyCount != old.size()) return;
  const std::span<int32_t> offsets = arena.make<int32_t>(all.size());
  std::copy_n(views->pViewOffsets, old.size(), offsets.begin());
  views->pViewOffsets = offsets.data();
  views->dependencyCount = offsets.size();
}

void add_dependency(const format::Record& record, const Edit::Insertion& insertion, format::Arena& arena) {
  if (const auto* call = record.get_if<args::vkCreateRenderPass>())
    return add_dependency(call->pCreateInfo, insertion, arena);
  if (const auto* call = record.get_if<args::vkCreateRenderPass2>())
    return add_dependency(call->pCreateInfo, insertion, arena);
  throw Error("it makes no render pass to add a dependency to");
}

format::Record barrier_before(const format::Record& next, const Masks& masks, format::Arena& arena) {
  if (!next.type->has(format::RecordType::kRecording) && next.id() != format::RecordId::vkEndCommandBuffer)
    throw Error("a barrier cannot go before it");

  VkMemoryBarrier& memory = arena.make<VkMemoryBarrier>(1).front();
  memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, static_cast<VkFlags>(masks.src_accesses),
            static_cast<VkFlags>(masks.dst_accesses)};
  args::vkCmdPipelineBarrier& call = arena.make<args::vkCmdPipelineBarrier>(1).front();
  call = {format::load<VkCommandBuffer>(next.args),
          static_cast<VkFlags>(masks.src_stages),
          static_cast<VkFlags>(masks.dst_stages),
          0,
          1,
          &memory};

  const std::span<format::HandleSlot> handles = arena.make<format::HandleSlot>(1);
  handles.front() = {reinterpret_cast<uint64_t*>(&call.commandBuffer), id_of(call.commandBuffer),
                     VK_OBJECT_TYPE_COMMAND_BUFFER, format::HandleUse::kInput};
  return {&format::record_type(call.kId), &call, handles, next.call, next.frame, next.thread};
}

}  // namespace

Edits::Edits(const std::vector<Edit>& edits) {
  for (const Edit& edit : edits) by_call_.emplace(edit.call, edit);
}

void Edits::apply(format::RecordBatch& batch) const {
  std::vector<format::Record> edited;
  for (const format::Record& record : batch.records) {
    // Two findings may each add a bit to one mask.
    std::set<std::byte*> changed;
    for (auto [each, end] = by_call_.equal_range(record.call); record.type->is_call() && each != end; ++each) {
      const Edit& edit = each->second;
      try {
        if (edit.insertion && edit.insertion->subpasses) {
          add_dependency(record, *edit.insertion, batch.arena);
        } else if (edit.insertion) {
          edited.push_back(barrier_before(record, edit.insertion->masks, batch.arena));
        } else {
          const auto [member, bytes] = find_place(record, edit.member);
          uint64_t value = 0;
          if (!changed.insert(bytes).second && member->kind == format::Kind::kFlags)
            std::memcpy(&value, bytes, member->size);
          value |= parse_value(*member, edit.value);
          std::memcpy(bytes, &value, member->size);
        }
      } catch (const Error& error) {
        throw Error("an edit does not fit call {} ({}): {}; give --apply the findings of this very capture",
                    number(record.call), record.type->name(), error.what());
      }
    }
    edited.push_back(record);
  }
  batch.records = std::move(edited);
}

void Edits::check_within(const format::Capture& capture) const {
  if (by_call_.empty() || number(by_call_.rbegin()->first) <= capture.calls()) return;
  throw Error("an edit is for call {}, and '{}' has {}; give --apply the findings of this very capture",
              number(by_call_.rbegin()->first), capture.name(), capture.calls());
}

VkFlags original_mask(std::string_view member, std::string_view names) {
  const format::Struct& call = *format::record_type(format::RecordId::vkCmdPipelineBarrier).structure;
  const format::Struct& owner = member.ends_with("StageMask") ? call : *call.find("pMemoryBarriers")->structure;
  return static_cast<VkFlags>(parse_value(*owner.find(member), names));
}

}  // namespace reprise::analysis
