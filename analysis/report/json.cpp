#include "analysis/report/json.h"

#include "analysis/report/report.h"

namespace reprise::analysis {
namespace {

template <class Id>
Json or_null(Id id) {
  return id == Id{} || number(id) == UINT64_MAX ? Json() : Json(number(id));
}

template <class All, class Convert>
Json list_of(const All& all, Convert convert) {
  Json list = Json::array();
  for (const auto& each : all) list.push_back(convert(each));
  return list;
}

Json json_of_frame(const SourceFrame& frame) {
  return {{"file", frame.file},
          {"line", frame.line},
          {"function", frame.function},
          {"module", frame.module},
          {"offset", frame.offset}};
}

Json json_of_subject(const Subject& subject) {
  const Region& region = subject.region;
  const VkImageSubresourceRange& range = region.subresources;
  Json json{{"id", or_null(region.resource)}, {"type", name_of(subject.type)}, {"name", subject.name}};
  if (region.is_image()) {
    const char* aspect = range.aspectMask == VK_IMAGE_ASPECT_DEPTH_BIT     ? "depth"
                         : range.aspectMask == VK_IMAGE_ASPECT_STENCIL_BIT ? "stencil"
                                                                           : "color";
    json.update({{"aspect", aspect},
                 {"mip", range.baseMipLevel},
                 {"mips", range.levelCount},
                 {"layer", range.baseArrayLayer},
                 {"layers", range.layerCount}});
  } else if (!region.bytes.empty()) {
    json.update({{"offset", region.bytes.begin}, {"size", region.bytes.size()}});
  }
  return json;
}

Json json_of_site(const Site& site) {
  const Command& command = site.command;
  std::vector<ObjectId> buffers = {command.primary, command.secondary};
  std::erase(buffers, ObjectId::kNone);
  const VkPipelineStageFlags2 stage = site.use ? flag_of(stage_of(*site.use)) : 0;
  const SourceFrame* source = source_of(site);
  return {
      {"call", number(command.call)},
      {"name", name_of(command)},
      {"frame", command.frame},
      {"submit", or_null(command.submit)},
      {"queue", or_null(command.queue)},
      {"command_buffers", list_of(buffers, or_null<ObjectId>)},
      {"labels", command.labels()},
      {"stage", stage != 0 ? Json(stage_names(stage)) : Json()},
      {"access", stage != 0 ? Json(access_names(access_of(*site.use))) : Json()},
      {"what", site.what.empty() ? site.verb : site.what},
      {"source", source ? json_of_frame(*source) : Json()},
      {"stack", list_of(site.stack, json_of_frame)},
      {"module", site.layer.empty() ? Json() : Json(site.layer)},
  };
}

Json json_of_edit(const Edit& edit) {
  if (!edit.insertion) return {{"call", number(edit.call)}, {"member", edit.member}, {"value", edit.value}};

  constexpr MaskForm kForm = MaskForm::kOriginal;
  const auto& [masks, subpasses] = *edit.insertion;
  Json insert = Json::object();
  if (subpasses) insert.update({{"srcSubpass", subpasses->first}, {"dstSubpass", subpasses->second}});
  insert["srcStageMask"] = stage_names(masks.src_stages, kForm);
  insert["srcAccessMask"] = access_names(masks.src_accesses, kForm);
  insert["dstStageMask"] = stage_names(masks.dst_stages, kForm);
  insert["dstAccessMask"] = access_names(masks.dst_accesses, kForm);
  return {{"call", number(edit.call)}, {"insert", insert}};
}

Json json_of_finding(const Finding& finding) {
  const Explanation& explanation = finding.explanation;
  return {
      {"number", finding.number},
      {"id", finding.id},
      {"kind", name_of(finding.kind)},
      {"severity", name_of(finding.severity)},
      {"certainty", name_of(finding.certainty)},
      {"count", finding.count},
      {"frame", finding.second.command.frame},
      {"resource", finding.subject ? json_of_subject(*finding.subject) : Json()},
      {"first", finding.first ? json_of_site(*finding.first) : Json()},
      {"second", json_of_site(finding.second)},
      {"why", explanation.why},
      {"fix", {{"text", explanation.fix}, {"edits", list_of(explanation.edits, json_of_edit)}}},
  };
}

Json json_of_submit(const state::DeviceLoss::Submit& submit) {
  return {{"call", number(submit.call)},
          {"queue", number(submit.queue)},
          {"command_buffers", submit.command_buffers},
          {"labels", submit.labels}};
}

}  // namespace

Json json_of(std::span<const state::DeviceLoss> losses) {
  return list_of(losses, [](const state::DeviceLoss& loss) -> Json {
    return {{"call", number(loss.call)},
            {"name", loss.call_name},
            {"frame", loss.frame},
            {"in_flight", list_of(loss.in_flight, json_of_submit)}};
  });
}

std::string text_of(const Json& json, int indent) {
  return json.dump(indent, ' ', true, Json::error_handler_t::replace);
}

// Each finding has a line of its own, so that a baseline gives useful differences.
std::string as_json(const Report& report) {
  std::string findings;
  for (const Finding& finding : report.findings)
    findings += (findings.empty() ? "\n" : ",\n") + text_of(json_of_finding(finding));
  return fmt::format("{{\"findings\":[{}],\n\"unchecked\":{},\n\"device_losses\":{}}}\n", findings,
                     text_of(report.unchecked), text_of(json_of(report.device_losses)));
}

}  // namespace reprise::analysis
