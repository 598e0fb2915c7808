#include "analysis/findings/finding.h"

#include <fmt/core.h>

namespace reprise::analysis {
namespace {

std::string span_words(const char* one, uint64_t first, uint64_t count) {
  return count == 1 ? fmt::format("{} {}", one, first) : fmt::format("{}s {}-{}", one, first, first + count - 1);
}

}  // namespace

const char* name_of(Kind kind) {
  constexpr const char* kNames[] = {"deadlock",
                                    "used-after-destroy",
                                    "destroyed-in-use",
                                    "reused-while-pending",
                                    "present-semaphore-reuse",
                                    "layout-mismatch",
                                    "ownership",
                                    "read-after-write",
                                    "write-after-read",
                                    "write-after-write",
                                    "host-race",
                                    "missing-flush",
                                    "timeline-order",
                                    "event-race",
                                    "out-of-bounds",
                                    "unordered-passes",
                                    "uninitialized-read",
                                    "leak",
                                    "needless-barrier",
                                    "wide-barrier",
                                    "needless-idle"};
  return kNames[static_cast<size_t>(kind)];
}

const char* name_of(Severity severity) {
  constexpr const char* kNames[] = {"error", "warning", "advice"};
  return kNames[static_cast<size_t>(severity)];
}

const char* name_of(Certainty certainty) {
  constexpr const char* kNames[] = {"possible", "likely", "certain"};
  return kNames[static_cast<size_t>(certainty)];
}

std::string name_of(VkObjectType type) {
  constexpr std::string_view kPrefix = "VK_OBJECT_TYPE_";
  std::string text = format::name_of(format::kObjectTypeEnum, type);
  if (text.starts_with(kPrefix)) text.erase(0, kPrefix.size());
  if (text.ends_with("_KHR") || text.ends_with("_EXT")) text.resize(text.size() - 4);
  for (char& letter : text) letter = letter == '_' ? ' ' : static_cast<char>(std::tolower(letter));
  return text;
}

const char* aspect_words(VkImageAspectFlags aspects) {
  switch (aspects) {
    case VK_IMAGE_ASPECT_DEPTH_BIT: return "depth";
    case VK_IMAGE_ASPECT_STENCIL_BIT: return "stencil";
    case VK_IMAGE_ASPECT_PLANE_0_BIT: return "plane 0";
    case VK_IMAGE_ASPECT_PLANE_1_BIT: return "plane 1";
    case VK_IMAGE_ASPECT_PLANE_2_BIT: return "plane 2";
    default: return "";
  }
}

std::string part_words(const Region& region) {
  if (!region.is_image())
    return region.bytes.empty() ? "" : span_words("byte", region.bytes.begin, region.bytes.size());

  const VkImageSubresourceRange& range = region.subresources;
  const std::string_view aspect = aspect_words(range.aspectMask);
  return fmt::format("{}{}{}, {}", aspect, aspect.empty() ? "" : ", ",
                     span_words("mip", range.baseMipLevel, range.levelCount),
                     span_words("layer", range.baseArrayLayer, range.layerCount));
}

std::string Subject::words() const {
  if (region.resource == ObjectId::kUnknown) return "an unknown " + name_of(type);

  const std::string object = name.empty() ? fmt::format("{} {}", name_of(type), number(region.resource))
                                          : fmt::format("{} \"{}\"", name_of(type), name);
  const std::string part = part_words(region);
  return part.empty() ? object : fmt::format("{} ({})", object, part);
}

Site Site::of(const Access& access) {
  Site site{*access.command, "written",        access.words(), std::nullopt,
            access.role,     access.certainty, access.box,     access.resource};
  if (access.is_transition()) return site;

  site.verb = is_write(access.use) ? "written" : "read";
  site.what = fmt::format("{}, {}", words_for(stage_of(access.use)), site.what);
  site.use = access.use;
  return site;
}

}  // namespace reprise::analysis
