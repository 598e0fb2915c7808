#include "executor/raster/renderer.h"

#include <utility>

#include "executor/failure.h"
#include "executor/raster/variants.h"
#include "executor/shader/shader.h"

namespace reprise::executor {
namespace {

// More would leave the caches before they are drawn; fewer would bring each tile in more often.
constexpr size_t kMaxBatches = 128;

ViewportTransform transform_of(const GraphicsState& state) {
  const VkViewport& given = state.viewport;
  const float half_width = given.width * (kSubpixels / 2.0f);
  const float half_height = given.height * (kSubpixels / 2.0f);
  const auto in_unit = [](float depth) { return depth > 0 ? std::min(depth, 1.0f) : 0; };
  return {{half_width, half_height, given.maxDepth - given.minDepth},
          {given.x * kSubpixels + half_width, given.y * kSubpixels + half_height, given.minDepth},
          state.clamps_depth ? in_unit(std::min(given.minDepth, given.maxDepth)) : 0,
          state.clamps_depth ? in_unit(std::max(given.minDepth, given.maxDepth)) : 1};
}

bool writes_memory(const Stage& stage) {
  return stage.shader && stage.shader->writes_memory;
}

bool has_ordered_atomics(const Stage& stage) {
  return stage.shader && stage.shader->has_ordered_atomics;
}

}  // namespace

void Renderer::set_target(const Target& target) {
  flush();
  target_ = target;
  latest_ = {};

  Box box = Box::of(target.area).within({0, 0, kMaxImageSize - 1, kMaxImageSize - 1});
  if (target.view_mask != 0) target_.layers = std::bit_width(target.view_mask);
  for (const Surface* attachment : attachments_of(target)) {
    if (!*attachment) continue;
    if (target_.samples != 0 && attachment->samples != target_.samples) {
      target_ = {};
      throw invalid("the attachments of a subpass differ in their sample counts");
    }
    target_.samples = attachment->samples;
    target_.layers = std::min(target_.layers, attachment->extent.depth);
    box = box.within(Box::of({{}, {attachment->extent.width, attachment->extent.height}}));
  }
  target_.area = {};
  if (!box.is_empty()) target_.area = {{box.left, box.top}, box.extent()};
}

void Renderer::clear(const Surface& attachment, const VkClearRect& rectangle, const VkClearColorValue& value) {
  if (!attachment) return;
  if (batches_used_ != 0) flush();

  const Box box = Box::of(rectangle.rect).within(Box::of(target_.area));
  const TexelBytes texel = pack_texel(crew_.routines(), attachment.format, value);
  const auto add = [&](uint32_t first, uint32_t count) {
    clears_.push_back({attachment.slices(first, count), box, texel});
  };
  if (target_.view_mask == 0) return add(rectangle.baseArrayLayer, rectangle.layerCount);
  for (uint32_t views = target_.view_mask; views != 0; views &= views - 1) add(std::countr_zero(views), 1);
}

void Renderer::draw(const Draw& given) {
  if (given.count == 0 || given.instance_count == 0) return;

  Draw draw = given;
  draw.target = &target_;
  draw.viewport = transform_of(*draw.state);
  draw.routines = routines_for(draw);
  find_strips(draw, strips_);

  // Other draws could see its writes in some tiles and not in others.
  const Program& program = *draw.program;
  const bool stands_alone = crew_.is_ordered && (writes_memory(program.vertex) || writes_memory(program.fragment));
  if (stands_alone) flush();
  if (crew_.is_ordered) {
    feedback_.add(draw);
    has_serial_vertices_ |= has_ordered_atomics(program.vertex);
    has_serial_tiles_ |= has_ordered_atomics(program.fragment);
  }

  for (uint32_t views = std::max(target_.view_mask, 1u); views != 0; views &= views - 1) {
    draw.view = std::countr_zero(views);
    add_view(draw);
  }
  if (stands_alone) flush();
}

const DrawRoutines& Renderer::routines_for(const Draw& draw) {
  const bool is_same = draw.program == latest_.program && draw.state == latest_.state &&
                       !draw.passed_samples == !latest_.passed_samples &&
                       packs_instances(draw) == packs_instances(latest_);
  if (!is_same) {
    const DrawRoutines routines = find_draw_routines(crew_.routines(), draw);
    latest_ = draw;
    latest_.routines = routines;
  }
  return latest_.routines;
}

void Renderer::add_view(const Draw& draw) {
  draws_.push_back(draw);
  if (strips_.size() == 1) return add_strip(strips_[0], draw.first_instance, draw.instance_count);

  for (uint32_t instance = 0; instance < draw.instance_count && !crew_.is_lost(); ++instance) {
    for (const Strip& strip : strips_) add_strip(strip, draw.first_instance + instance, 1);
  }
}

void Renderer::add_strip(const Strip& strip, uint32_t first_instance, uint32_t instance_count) {
  const uint32_t primitives = Topology(draws_.back().state->topology).primitives_in(strip.count);
  for (uint32_t instance = 0; instance < instance_count && primitives != 0 && !crew_.is_lost();) {
    if (draws_.back().routines.packs_instances) {
      Batch& batch = batch_with_room(primitives);
      const uint32_t together = std::min(instance_count - instance, batch.room() / primitives);
      batch.add({&draws_.back(), strip.first, 0, primitives, first_instance + instance, together});
      instance += together;
      continue;
    }

    for (uint32_t done = 0; done < primitives && !crew_.is_lost();) {
      // A few primitives left over would waste the vertices' lanes.
      Batch& batch = batch_with_room(std::min(primitives - done, Batch::kMaxPrimitives / 4));
      const uint32_t count = std::min(primitives - done, batch.room());
      batch.add({&draws_.back(), strip.first, done, count, first_instance + instance, 1});
      done += count;
    }
    ++instance;
  }
}

Batch& Renderer::batch_with_room(uint32_t primitives) {
  if (batches_used_ != 0 && batches_[batches_used_ - 1].room() >= primitives) return batches_[batches_used_ - 1];

  if (batches_used_ == kMaxBatches) {
    render();
    draws_.erase(draws_.begin(), draws_.end() - 1);
  }
  if (batches_used_ == batches_.size()) batches_.emplace_back();
  batches_[batches_used_].clear();
  return batches_[batches_used_++];
}

void Renderer::after_draws(std::function<void()> action) {
  if (batches_used_ == 0) return action();
  actions_.push_back(std::move(action));
}

void Renderer::render() {
  const std::span batches(batches_.data(), std::exchange(batches_used_, 0));
  crew_.run(
      batches.size(), [&](uint32_t index, Runtime& runtime) { batches[index].process(runtime); }, has_serial_vertices_);

  Box tiles{INT32_MAX, INT32_MAX, -1, -1};
  for (const Batch& batch : batches) tiles = tiles.joined(batch.tiles());
  for (const Clear& clear : clears_) {
    if (!clear.box.is_empty()) tiles = tiles.joined(clear.box.tiles());
  }

  if (!tiles.is_empty()) {
    const VkExtent2D size = tiles.extent();
    const auto task = [&](uint32_t index, Runtime& runtime) {
      render_tile(tiles.left + index % size.width, tiles.top + index / size.width, clears_, batches, runtime);
    };
    crew_.run(size.width * size.height, task,
              has_serial_tiles_ || (crew_.is_ordered && feedback_.may_cross_tiles(target_, clears_)));
  }
  clears_.clear();
}

void Renderer::flush() {
  if (batches_used_ != 0 || !clears_.empty()) render();
  for (const std::function<void()>& action : actions_) action();

  actions_.clear();
  draws_.clear();
  feedback_.clear();
  has_serial_vertices_ = false;
  has_serial_tiles_ = false;
}

}  // namespace reprise::executor
