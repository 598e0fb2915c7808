// The host's writes to mapped memory, and what it can read back.
#include "analysis/findings/explain.h"
#include "analysis/objects/resources.h"
#include "analysis/world.h"

namespace reprise::analysis {
namespace {

// The bytes of a buffer that are at this place in its memory.
Region region_at(const World& world, ObjectId id, Range place) {
  const auto* buffer = world.model.find<state::Buffer>(id);
  if (!buffer) return {id};
  const uint64_t start = tracked<TrackedResource>(*buffer).place.begin;
  return {id, {place.begin - start, place.end - start}};
}

Access host_access(World& world, const TrackedDevice& device, VkAccessFlags2 access) {
  return {.command = world.host_command(),
          .point = {kHostLane, device.host_tick, mask_of(Stage::kHost)},
          .use = use_of(Stage::kHost, access)};
}

// Reports each access to the state that the host does not know to be over.
void check_races(World& world, const TrackedDevice& device, const RangeState& state, const Access& write,
                 const std::function<Region(const Access&)>& region_of) {
  const auto check = [&](const Access& other) {
    if (other.point.lane == kHostLane || device.host.follows(other.point) || other.is_transition()) return;

    world.findings.add(
        {.kind = Kind::kHostRace,
         .certainty = std::min(other.certainty, write.certainty),
         .subject = world.subject_of(region_of(other)),
         .first = Site::of(other),
         .second = Site::of(write)},
        [&] {
          const uint64_t submit = number(other.command->submit);
          return Explanation{
              fmt::format(
                  "the host has not learned that the work of call {} is over; coherent memory does not order anything",
                  submit),
              fmt::format("wait for a fence of call {} first, or give each frame in flight a part of its own", submit)};
        });
  };
  std::ranges::for_each(state.reads, check);
  std::ranges::for_each(state.writes, check);
}

void check_linear_images(World& world, const state::Memory& memory, Range written, Access write) {
  for (const state::RangeIndex::Entry& entry : tracked<TrackedMemory>(memory).images.overlapping(written)) {
    const state::Resource* image = entry.resource;
    if (!image->is_linear) continue;

    // Which texels the bytes are is not worked out.
    const auto& kept = tracked<TrackedImage>(*image);
    for_each_run(*image, {image->id, {}, kept.whole()}, [&](Space& space, Range indices, auto region_at) {
      space.states.for_each(indices, [&](Range part, const RangeState& state) {
        const auto is_whole = [](const Access& each) { return each.box == Box(); };
        const bool is_sure = kept.mips == 1 && kept.layers == 1 && std::ranges::all_of(state.reads, is_whole) &&
                             std::ranges::all_of(state.writes, is_whole);
        write.certainty = is_sure ? Certainty::kLikely : Certainty::kPossible;
        check_races(world, TrackedDevice::of(memory), state, write, [&](const Access&) { return region_at(part); });
      });
    });
  }
}

void write_run(World& world, const state::Memory& memory, Range run, uint32_t slack) {
  const TrackedDevice& device = TrackedDevice::of(memory);
  auto& kept = tracked<TrackedMemory>(memory);
  Access write = host_access(world, device, VK_ACCESS_2_HOST_WRITE_BIT);
  bool has_owner = false;
  kept.bytes.states.for_each(run, [&](Range part, const RangeState& state) {
    // The inside of a run may have a few bytes in a row that did not change.
    const bool may_be_unchanged = part.size() <= slack && part.begin != run.begin && part.end != run.end;
    write.certainty = may_be_unchanged ? Certainty::kPossible : Certainty::kCertain;
    check_races(world, device, state, write,
                [&](const Access& other) { return region_at(world, other.resource, part); });
    has_owner |= state.ownership.resource != ObjectId::kNone && !state.ownership.release;
  });
  if (has_owner) kept.bytes.states.change_existing(run, [](Range, RangeState& state) { state.ownership = {}; });

  // Work that is submitted later sees the write by itself. Only work that is still to be walked has to be checked
  // against it.
  write.certainty = Certainty::kCertain;
  if (device.has_waiting_work() && !run.empty()) {
    kept.bytes.note_write(run);
    kept.bytes.states.change(run, [&](Range, RangeState& state) { state.add(write); });
  }
  if (!(memory.properties & VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)) {
    kept.unflushed.add(run);
    kept.last_host_write = write.command;
  }
}

void write_memory(World& world, format::MemoryWrite& write) {
  const auto* memory = world.model.find<state::Memory>(write.memory);
  if (!memory || write.origin == format::Origin::kBaseline) return;
  if (write.origin == format::Origin::kAmbiguous) {
    return world.findings.note_unchecked(
        fmt::format("changes to {} that either the host or a shader may have made", world.subject_of(*memory).words()));
  }

  uint64_t end = write.offset;
  for (const format::Run& run : elements(write.runs, write.run_count)) {
    end += uint64_t{run.skip} + run.size;
    write_run(world, *memory, Range{end - run.size, end} & Range{0, memory->size}, write.slack);
  }
  check_linear_images(world, *memory, {write.offset, end},
                      host_access(world, TrackedDevice::of(*memory), VK_ACCESS_2_HOST_WRITE_BIT));
  ++world.revision;
}

void flush(World& world, args::vkFlushMappedMemoryRanges& call) {
  for (const VkMappedMemoryRange& range : elements(call.pMemoryRanges, call.memoryRangeCount)) {
    if (const auto* memory = world.model.find<state::Memory>(range.memory))
      tracked<TrackedMemory>(*memory).unflushed.remove(Range::of(range.offset, range.size));
  }
}

void invalidate(World& world, args::vkInvalidateMappedMemoryRanges& call) {
  for (const VkMappedMemoryRange& range : elements(call.pMemoryRanges, call.memoryRangeCount)) {
    // A program may want only a part of what was written.
    if (const auto* memory = world.model.find<state::Memory>(range.memory))
      tracked<TrackedMemory>(*memory).uninvalidated = {};
  }
}

void map(World& world, args::vkMapMemory& call) {
  if (const auto* memory = world.model.find<state::Memory>(call.memory))
    tracked<TrackedMemory>(*memory).mapped = memory->mapped;
}

// Only now is it sure that no invalidation is coming.
template <class Args>
void unmap(World& world, Args& call) {
  const auto* memory = world.model.find<state::Memory>(call.memory);
  if (!memory) return;

  auto& kept = tracked<TrackedMemory>(*memory);
  const auto& [write, region] = kept.last_device_write;
  const TrackedDevice& device = TrackedDevice::of(*memory);
  if (!kept.uninvalidated.overlaps(std::exchange(kept.mapped, {})) || !device.host.follows(write.point)) return;

  kept.uninvalidated = {};
  world.findings.add({Kind::kReadAfterWrite,
                      Certainty::kPossible,
                      world.subject_of(region),
                      Site::of(write),
                      Site::of(host_access(world, device, VK_ACCESS_2_HOST_READ_BIT)),
                      {"its memory was mapped until this call, is not coherent, and was not invalidated after the "
                       "write, so the host may have read old bytes",
                       "call vkInvalidateMappedMemoryRanges after the wait and before reading"}});
}

bool has_reached_host(const TrackedDevice& device, const Write& write, Use reader) {
  return std::ranges::any_of(device.queues, [&](const QueueState& queue) {
    return write.is_visible_to(queue.order.lane(), reader) || write.is_available_in(queue.order.visible_to(reader));
  });
}

// The capture cannot show that the host did read it.
void check_readback(World& world, const TrackedDevice& device, const RangeState& state, const Region& region) {
  // What the device goes on to read was written for the device, in memory that happens to be mapped.
  if (!state.reads.empty()) return;

  const Access read = host_access(world, device, VK_ACCESS_2_HOST_READ_BIT);
  for (const Write& write : state.writes) {
    if (write.point.lane == kHostLane || !device.host.follows(write.point) || has_reached_host(device, write, read.use))
      continue;

    const Masks masks = masks_to_order(write, read);
    const std::string words = words_for(masks, MaskForm::kOriginal);
    Explanation explanation{
        "the host can read it now, but a fence only orders: no barrier has made the write visible to the host",
        fmt::format("after call {}, add a barrier from {}", number(write.command->call), words)};
    if (write.command->primary_end != CallIndex::kNone)
      explanation.edits = {{.call = write.command->primary_end, .insertion = Edit::Insertion{masks}}};
    world.findings.add({Kind::kReadAfterWrite, Certainty::kPossible, world.subject_of(region), Site::of(write),
                        Site::of(read), explanation});
  }
}

void read_back(World& world, format::Readback& readback) {
  const auto* memory = world.model.find<state::Memory>(readback.memory);
  if (!memory) return;

  const TrackedDevice& device = TrackedDevice::of(*memory);
  if (const auto* image = world.model.find<state::Image>(readback.resource)) {
    for_each_run(*image, {image->id, {}, tracked<TrackedImage>(*image).whole()},
                 [&](Space& space, Range indices, auto region_at) {
                   space.states.for_each(indices, [&](Range part, const RangeState& state) {
                     check_readback(world, device, state, region_at(part));
                   });
                 });
    return;
  }
  tracked<TrackedMemory>(*memory).bytes.states.for_each(
      Range::of(readback.offset, readback.size), [&](Range part, const RangeState& state) {
        if (!state.writes.empty())
          check_readback(world, device, state, region_at(world, state.writes.back().resource, part));
      });
}

}  // namespace

constinit const Steps kHostMemorySteps =
    Steps::of<write_memory, flush, invalidate, map, unmap<args::vkUnmapMemory>, unmap<args::vkFreeMemory>, read_back>();

}  // namespace reprise::analysis
