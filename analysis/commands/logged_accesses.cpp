// What a draw or a dispatch is known to have touched, in an exact check.
//
// Only a resource on which the guesses found something is followed byte by byte. Any other is given the span of what
// was touched, which is within the guess and so finds nothing either.
#include "analysis/commands/execution.h"
#include "analysis/outcomes/footprints.h"

namespace reprise::analysis {
namespace {

using Source = LoggedAccess::Source;
using state::BoundBuffer;

// The part of a buffer or an image that a logged access counts from.
struct Reached {
  ObjectId resource{};
  Range bytes;
  const state::ImageView* view = nullptr;
  VkImageLayout layout{};
  Touch touch{};
};

Reached through_descriptor(Execution& execution, state::BindPoint& point, const LoggedAccess& logged) {
  Reached reached{.touch = {stage_of(logged.stage), 0, Role::kDescriptor, Certainty::kCertain,
                            logged.action == LoggedAccess::Action::kAtomic, logged.set, logged.binding}};
  const bool writes = logged.action != LoggedAccess::Action::kRead;
  const std::optional<state::Descriptor> descriptor =
      use_descriptor(execution, point, logged.set, logged.binding, logged.element);
  reached.touch.access = access_through(descriptor ? descriptor->type : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, writes);
  if (!descriptor) return reached;

  const state::Model& model = execution.world.model;
  if (descriptor->type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) reached.touch.role = Role::kInputAttachment;
  execution.use(descriptor->sampler, VK_OBJECT_TYPE_SAMPLER);
  const VkObjectType type = object_type_of(descriptor->type);
  if (!execution.use(descriptor->object, type)) return reached;

  reached.layout = descriptor->layout;
  reached.view = model.find<state::ImageView>(descriptor->object);
  const auto* texels = model.find<state::BufferView>(descriptor->object);
  reached.resource = reached.view ? reached.view->image : texels ? texels->buffer : descriptor->object;
  reached.bytes = texels ? texels->range : descriptor->range;
  return reached;
}

Reached through_address(const Execution& execution, const LoggedAccess& logged) {
  Reached reached{
      .touch = {stage_of(logged.stage),
                access_through(VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, logged.action != LoggedAccess::Action::kRead),
                Role::kAddress, Certainty::kCertain, logged.action == LoggedAccess::Action::kAtomic}};
  // Of aliases that start there, the longest.
  const auto& buffers = execution.device.buffers_by_address;
  for (auto each = buffers.lower_bound({logged.address, {}}); each != buffers.end() && each->first == logged.address;
       ++each) {
    const auto* buffer = execution.world.model.find<state::Buffer>(each->second);
    if (buffer && buffer->size > reached.bytes.end)
      reached = {buffer->id, {0, buffer->size}, nullptr, {}, reached.touch};
  }
  return reached;
}

Reached reached_by(Execution& execution, state::BindPoint& point, const LoggedAccess& logged) {
  const state::Bindings& bound = execution.bound;
  const auto of_bound = [](const BoundBuffer& buffer, Stage stage, VkAccessFlags2 access) {
    return Reached{.resource = buffer.buffer, .bytes = buffer.range, .touch = {stage, access}};
  };
  const auto at_binding = [&](std::span<const BoundBuffer> buffers) {
    return logged.binding < buffers.size() ? buffers[logged.binding] : BoundBuffer();
  };
  switch (logged.source) {
    case Source::kDescriptor: return through_descriptor(execution, point, logged);
    case Source::kAddress: return through_address(execution, logged);
    case Source::kIndices: return of_bound(bound.indices, Stage::kIndexInput, VK_ACCESS_2_INDEX_READ_BIT);
    case Source::kVertices:
      return of_bound(at_binding(bound.vertices), Stage::kVertexInput, VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT);
    case Source::kCaptured:
      return of_bound(at_binding(bound.feedback), Stage::kTransformFeedback,
                      VK_ACCESS_2_TRANSFORM_FEEDBACK_WRITE_BIT_EXT);
    case Source::kArguments:
      return of_bound({execution.indirect_buffer, {0, UINT64_MAX}}, Stage::kDrawIndirect,
                      VK_ACCESS_2_INDIRECT_COMMAND_READ_BIT);
  }
  return {};
}

Range in_buffer(const Reached& reached, LoggedAccess::Bytes bytes) {
  return Range::of(reached.bytes.begin + bytes.begin, bytes.end - bytes.begin) & reached.bytes;
}

void touch_bytes(Execution& execution, const Reached& reached, const LoggedAccess& logged) {
  Touch guess = reached.touch;
  guess.certainty = Certainty::kPossible;
  if (logged.has_more_texels) return execution.touch_buffer(reached.resource, reached.bytes, guess);
  if (logged.bytes.empty()) return;

  if (execution.world.footprints->suspects.contains(reached.resource)) {
    for (const LoggedAccess::Bytes& run : logged.bytes)
      execution.touch_buffer(reached.resource, in_buffer(reached, run), reached.touch);
    return execution.touch_buffer(reached.resource, in_buffer(reached, logged.rest), guess);
  }
  const LoggedAccess::Bytes span{logged.bytes.front().begin, std::max(logged.bytes.back().end, logged.rest.end)};
  execution.touch_buffer(reached.resource, in_buffer(reached, span), logged.bytes.size() == 1 ? reached.touch : guess);
}

Region region_of(const TrackedImage& image, const Reached& reached, const LoggedAccess::Texels& texels) {
  VkImageSubresourceRange range = tracked<TrackedImageView>(*reached.view).range;
  range = {range.aspectMask, range.baseMipLevel + texels.level, 1,
           image.is_volume ? 0 : range.baseArrayLayer + texels.slice, 1};
  return {reached.resource, {}, range};
}

void touch_texels(Execution& execution, Reached reached, const LoggedAccess& logged) {
  const auto* object = execution.world.model.find<state::Image>(reached.resource);
  if (!object) return;
  const auto& image = tracked<TrackedImage>(*object);
  const auto& view = tracked<TrackedImageView>(*reached.view);

  for (Target& target : execution.pass.drawn) {
    if (target.region.resource != reached.resource) continue;
    target.read_at = target.written_at = 0;
    // The specification orders that as it does an input attachment.
    if (logged.is_at_own_pixels && logged.action == LoggedAccess::Action::kRead)
      reached.touch.role = Role::kInputAttachment;
  }

  if (!logged.has_more_texels) reached.touch.pixels = logged.is_at_own_pixels ? Pixels::kOwn : Pixels::kOthers;
  for (const LoggedAccess::Texels& texels : logged.texels) {
    const Region region = region_of(image, reached, texels);
    const auto [corner, extent] = texels.area;
    const int32_t depth = image.is_volume ? view.slices.begin[2] + texels.slice : 0;
    const Box box =
        image.box_of(region.subresources.baseMipLevel, {corner.x, corner.y, depth}, {extent.width, extent.height, 1});
    execution.touch_image(reached.resource, region.subresources, box, reached.layout, reached.touch);
  }
  reached.touch.certainty = Certainty::kPossible;
  if (logged.has_more_texels)
    execution.touch_image(reached.resource, view.range, view.slices, reached.layout, reached.touch);
}

Site site_of(Execution& execution, const Reached& reached) {
  return Site::of(execution.access_of(reached.touch, reached.resource));
}

void report_out_of_bounds(Execution& execution, const Reached& reached, const LoggedAccess& logged) {
  Finding finding{.kind = Kind::kOutOfBounds,
                  .second = site_of(execution, reached),
                  .is_mild = logged.action == LoggedAccess::Action::kRead};
  const char* fix = "keep the index within the range, or bind a larger one";
  if (reached.resource != ObjectId::kNone) {
    finding.subject = execution.world.subject_of(Region{reached.resource});
    finding.explanation = {
        fmt::format("it reaches byte {} of the bound range, which ends before that", logged.outside_at), fix};
  } else if (logged.source == Source::kAddress) {
    finding.explanation = {"its device address is in no buffer",
                           "check how the address is made, and that its buffer is alive"};
  } else {
    finding.explanation = {fmt::format("nothing is bound as element {} of its binding", logged.element), fix};
  }
  execution.world.findings.add(finding);
}

void report_unwritten(Execution& execution, const Reached& reached, const Region& region) {
  execution.world.findings.add(
      {.kind = Kind::kUninitializedRead,
       .subject = execution.world.subject_of(region),
       .second = site_of(execution, reached),
       .explanation = {region.is_image() ? "nothing has written it since its layout was UNDEFINED"
                                         : "nothing has written these bytes since their memory was allocated",
                       fmt::format("clear it or fill it before call {}", number(execution.current.call))}});
}

void check_bytes_written(Execution& execution, const Reached& reached, const LoggedAccess& logged) {
  const auto* buffer = execution.world.model.find<state::Buffer>(reached.resource);
  if (!buffer || buffer->bindings.empty() || buffer->is_sparse) return;
  const auto& kept = tracked<TrackedResource>(*buffer);
  if (execution.world.footprints->host_allocations.contains(kept.memory)) return;

  const state::RangeSet& written = tracked<TrackedMemory>(*buffer->bindings.front().memory).written;
  const auto unwritten_in = [&](LoggedAccess::Bytes run) {
    const Range bytes = in_buffer(reached, run);
    return state::RangeSet(Range::of(kept.place.begin + bytes.begin, bytes.size())) - written;
  };
  if (logged.bytes.empty() || unwritten_in({logged.bytes.front().begin, logged.bytes.back().end}).empty()) return;

  for (const LoggedAccess::Bytes& run : logged.bytes) {
    const state::RangeSet unwritten = unwritten_in(run);
    if (unwritten.empty()) continue;
    const Range first = *unwritten.begin();
    return report_unwritten(execution, reached,
                            {buffer->id, {first.begin - kept.place.begin, first.end - kept.place.begin}});
  }
}

// Where it is not known which subresources were read, all must be blank.
void check_texels_written(Execution& execution, const Reached& reached, const LoggedAccess& logged) {
  const auto* image = execution.world.model.find<state::Image>(reached.resource);
  if (!image || image->is_linear || !tracked<TrackedResource>(*image).aliases.empty()) return;

  const auto& kept = tracked<TrackedImage>(*image);
  const auto check = [&](const Region& region) {
    bool is_blank = true;
    for (const Range indices : kept.indices_of(region.subresources))
      is_blank &= kept.own_space->states.all_of(indices, std::mem_fn(&RangeState::is_blank));
    if (is_blank) report_unwritten(execution, reached, region);
  };
  for (const LoggedAccess::Texels& texels : logged.texels) check(region_of(kept, reached, texels));
  if (logged.has_more_texels) check({image->id, {}, kept.clipped(tracked<TrackedImageView>(*reached.view).range)});
}

}  // namespace

void touch_footprint(Execution& execution, state::BindPoint& point, const Footprint& footprint) {
  if (point.pipeline) use_samplers(execution, point);
  std::vector<std::pair<Reached, const LoggedAccess*>> all;
  all.reserve(footprint.accesses.size());
  for (const LoggedAccess& logged : footprint.accesses) all.emplace_back(reached_by(execution, point, logged), &logged);
  std::ranges::stable_sort(all, {}, [](const auto& each) { return each.second->action; });

  for (const auto& [reached, logged] : all) {
    reached.view ? touch_texels(execution, reached, *logged) : touch_bytes(execution, reached, *logged);
    if (logged->is_out_of_bounds) report_out_of_bounds(execution, reached, *logged);
  }

  // Afterwards, since a shader may read what it has itself written.
  for (const auto& [reached, logged] : all) {
    if (logged->action != LoggedAccess::Action::kRead) continue;
    reached.view ? check_texels_written(execution, reached, *logged) : check_bytes_written(execution, reached, *logged);
  }
}

}  // namespace reprise::analysis
