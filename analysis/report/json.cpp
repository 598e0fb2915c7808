#include <fmt/format.h>

#include "analysis/report/report.h"
#include "format/text/escape.h"

namespace reprise::analysis {
namespace {

std::string json_string(std::string_view text) {
  std::string json;
  format::append_json_string(json, text);
  return json;
}

template <class Id>
std::string or_null(Id id) {
  return id == Id{} || number(id) == UINT64_MAX ? "null" : std::to_string(number(id));
}

template <class All, class Write>
std::string list_of(const All& all, Write write) {
  std::vector<std::string> items;
  items.reserve(std::size(all));
  for (const auto& each : all) items.push_back(write(each));
  return fmt::format("[{}]", fmt::join(items, ","));
}

std::string json_of_frame(const SourceFrame& frame) {
  return fmt::format(R"({{"file":{},"line":{},"function":{},"module":{},"offset":{}}})", json_string(frame.file),
                     frame.line, json_string(frame.function), json_string(frame.module), frame.offset);
}

std::string json_of(const Subject& subject) {
  const Region& region = subject.region;
  const VkImageSubresourceRange& range = region.subresources;
  std::string part;
  if (region.is_image()) {
    const char* aspect = range.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT     ? "depth"
                         : range.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT ? "stencil"
                                                                           : "color";
    part = fmt::format(R"(,"aspect":"{}","mip":{},"mips":{},"layer":{},"layers":{})", aspect, range.baseMipLevel,
                       range.levelCount, range.baseArrayLayer, range.layerCount);
  } else if (!region.bytes.empty()) {
    part = fmt::format(R"(,"offset":{},"size":{})", region.bytes.begin, region.bytes.size());
  }
  return fmt::format(R"({{"id":{},"type":{},"name":{}{}}})", or_null(region.resource),
                     json_string(name_of(subject.type)), json_string(subject.name), part);
}

std::string json_of(const Site& site) {
  const Command& command = site.command;
  std::vector<ObjectId> buffers = {command.primary, command.secondary};
  std::erase(buffers, ObjectId::kNone);
  const VkPipelineStageFlags2 stage = site.use ? flag_of(stage_of(*site.use)) : 0;
  const SourceFrame* source = source_of(site);
  return fmt::format(
      R"({{"call":{},"name":{},"frame":{},"submit":{},"queue":{},"command_buffers":{},"labels":{},"stage":{},"access":{},"what":{},"source":{},"stack":{}}})",
      number(command.call), json_string(name_of(command)), command.frame, or_null(command.submit),
      or_null(command.queue), list_of(buffers, or_null<ObjectId>), list_of(command.labels(), json_string),
      stage != 0 ? json_string(stage_names(stage)) : "null",
      stage != 0 ? json_string(access_names(access_of(*site.use))) : "null",
      json_string(site.what.empty() ? site.verb : site.what), source ? json_of_frame(*source) : "null",
      list_of(site.stack, json_of_frame));
}

std::string json_of_edit(const Edit& edit) {
  if (!edit.insertion)
    return fmt::format(R"({{"call":{},"member":{},"value":{}}})", number(edit.call), json_string(edit.member),
                       json_string(edit.value));

  constexpr MaskForm kForm = MaskForm::kOriginal;
  const auto& [masks, subpasses] = *edit.insertion;
  return fmt::format(
      R"({{"call":{},"insert":{{{}"srcStageMask":"{}","srcAccessMask":"{}","dstStageMask":"{}","dstAccessMask":"{}"}}}})",
      number(edit.call),
      subpasses ? fmt::format(R"("srcSubpass":{},"dstSubpass":{},)", subpasses->first, subpasses->second) : "",
      stage_names(masks.src_stages, kForm), access_names(masks.src_accesses, kForm),
      stage_names(masks.dst_stages, kForm), access_names(masks.dst_accesses, kForm));
}

std::string json_of_finding(const Finding& finding) {
  const Explanation& explanation = finding.explanation;
  return fmt::format(
      "\n"
      R"({{"number":{},"id":"{}","kind":"{}","severity":"{}","certainty":"{}","count":{},"frame":{},"resource":{},"first":{},"second":{},"why":{},"fix":{{"text":{},"edits":{}}}}})",
      finding.number, finding.id, name_of(finding.kind), name_of(finding.severity), name_of(finding.certainty),
      finding.count, finding.second.command.frame, finding.subject ? json_of(*finding.subject) : "null",
      finding.first ? json_of(*finding.first) : "null", json_of(finding.second), json_string(explanation.why),
      json_string(explanation.fix), list_of(explanation.edits, json_of_edit));
}

}  // namespace

// Each finding has a line of its own, so that a baseline gives useful differences.
std::string as_json(const Report& report) {
  return fmt::format("{{\"findings\":{},\n\"unchecked\":{}}}\n", list_of(report.findings, json_of_finding),
                     list_of(report.unchecked, json_string));
}

}  // namespace reprise::analysis
