#include "executor/raster/renderer.h"

#include <utility>

#include "executor/failure.h"
#include "executor/raster/variants.h"
#include "executor/shader/shader.h"

namespace reprise::executor {
namespace {

// More would leave the caches before they are drawn; fewer would bring each tile in more often.
constexpr size_t kMaxBatches = 128;
// Each tile looks at every clear.
constexpr size_t kMaxCarriedClears = 16;

ViewportTransform transform_of(const GraphicsState& state, uint32_t viewport) {
  const VkViewport& given = state.viewports[viewport];
  const float half_width = given.width * (kSubpixels / 2.0f);
  const float half_height = given.height * (kSubpixels / 2.0f);
  const auto in_unit = [](float depth) { return depth > 0 ? std::min(depth, 1.0f) : 0; };
  return {{half_width, half_height, given.maxDepth - given.minDepth},
          {given.x * kSubpixels + half_width, given.y * kSubpixels + half_height, given.minDepth},
          state.clamps_depth ? in_unit(std::min(given.minDepth, given.maxDepth)) : 0,
          state.clamps_depth ? in_unit(std::max(given.minDepth, given.maxDepth)) : 1};
}

bool writes_memory(const Stage* stage) {
  return stage->shader && stage->shader->writes_memory;
}

bool has_ordered_atomics(const Stage* stage) {
  return stage->shader && stage->shader->has_ordered_atomics;
}

}  // namespace

void Renderer::set_target(const Target& target) {
  if (!draws_.empty() || clears_.size() > kMaxCarriedClears) flush();
  carried_count_ = clears_.size();
  target_ = target;
  routines_.clear();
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

void Renderer::start_drawing(bool is_exclusive) {
  const auto can_wait = [&](const Clear& clear) {
    return is_exclusive &&
           std::ranges::any_of(attachments_of(target_), [&](const Surface* own) { return own->is_at(clear.layers); });
  };
  if (!std::ranges::all_of(carried_clears(), can_wait)) flush();
}

void Renderer::end_pass() {
  flush();
  set_target({});
}

void Renderer::clear(const Surface& attachment, const VkClearRect& rectangle, const VkClearColorValue& value) {
  if (!attachment) return;
  const auto is_in_other_tiles = [&](const Clear& clear) {
    return attachment.overlaps(clear.layers.base, clear.layers.end()) && !attachment.is_at(clear.layers);
  };
  if (batches_used_ != 0 || std::ranges::any_of(carried_clears(), is_in_other_tiles)) flush();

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
  draw.viewport = transform_of(*draw.state, 0);
  draw.is_captured = transform_feedback_.has_value();
  draw.stipple_counter = &stipple_counter_;
  draw.routines = routines_for(draw);
  find_strips(draw, strips_);

  // Other draws could see its writes in some tiles and not in others.
  const Program& program = *draw.program;
  const bool stands_alone = crew_.is_ordered && (std::ranges::any_of(program.before_rasterization(), writes_memory) ||
                                                 writes_memory(&program.fragment));
  if (stands_alone) flush();
  if (crew_.is_ordered) {
    feedback_.add(draw);
    has_serial_vertices_ |= std::ranges::any_of(program.before_rasterization(), has_ordered_atomics);
    has_serial_tiles_ |= has_ordered_atomics(&program.fragment);
  }
  // The pattern goes on from one batch to the next.
  has_serial_vertices_ |= draw.state->has_stipple;

  for (uint32_t views = std::max(target_.view_mask, 1u); views != 0; views &= views - 1) {
    draw.view = std::countr_zero(views);
    add_view(draw);
  }
  if (stands_alone) flush();
}

const DrawRoutines* Renderer::routines_for(const Draw& draw) {
  const bool is_same = draw.program == latest_.program && draw.state == latest_.state &&
                       !draw.passed_samples == !latest_.passed_samples && !draw.tally == !latest_.tally &&
                       packs_instances(draw) == packs_instances(latest_);
  if (!is_same) {
    order_draw_routines(order_, draw, routines_.emplace_back());
    latest_ = draw;
    latest_.routines = &routines_.back();
  }
  return latest_.routines;
}

void Renderer::add_view(const Draw& draw) {
  draws_.push_back(draw);
  if (draw.program->chooses_viewports) add_viewports(draws_.back());
  if (strips_.size() == 1) {
    add_strip(strips_[0], 0, draw.first_instance, draw.instance_count);
    return;
  }

  for (uint32_t instance = 0; instance < draw.instance_count && !crew_.is_lost(); ++instance) {
    uint32_t id = 0;
    for (const Strip& strip : strips_) id += add_strip(strip, id, draw.first_instance + instance, 1);
  }
}

void Renderer::add_viewports(Draw& draw) {
  std::array<Draw, kMaxViewports>& copies = viewport_draws_.emplace_back();
  draw.by_viewport = copies.data();
  for (uint32_t i = 0; i < kMaxViewports; ++i) {
    copies[i] = draw;
    copies[i].viewport_index = i;
    copies[i].viewport = transform_of(*draw.state, i);
  }
}

uint32_t Renderer::add_strip(const Strip& strip, uint32_t first_id, uint32_t first_instance, uint32_t instance_count) {
  const Draw& draw = draws_.back();
  const uint32_t primitives = Topology(draw).primitives_in(strip.count);
  draw.tally_up(Tally::kInputVertices, uint64_t{strip.count} * instance_count);
  draw.tally_up(Tally::kInputPrimitives, uint64_t{primitives} * instance_count);

  for (uint32_t instance = 0; instance < instance_count && primitives != 0 && !crew_.is_lost();) {
    if (draw.routines->packs_instances) {
      Batch& batch = batch_with_room(primitives);
      const uint32_t together = std::min(instance_count - instance, batch.room(draw) / primitives);
      batch.add({&draw, strip.first, primitives, first_id, 0, primitives, first_instance + instance, together});
      instance += together;
      continue;
    }

    for (uint32_t done = 0; done < primitives && !crew_.is_lost();) {
      // A few primitives left over would waste the vertices' lanes.
      Batch& batch = batch_with_room(std::min(primitives - done, Batch::kMaxPrimitives / 4 / draw.program->weight));
      const uint32_t count = std::min(primitives - done, batch.room(draw));
      batch.add({&draw, strip.first, primitives, first_id, done, count, first_instance + instance, 1});
      done += count;
    }
    ++instance;
  }
  return primitives;
}

// For the latest draw.
Batch& Renderer::batch_with_room(uint32_t primitives) {
  if (batches_used_ != 0 && batches_[batches_used_ - 1].room(draws_.back()) >= primitives)
    return batches_[batches_used_ - 1];

  if (batches_used_ == kMaxBatches) {
    render();
    while (draws_.size() > 1) draws_.pop_front();
    while (viewport_draws_.size() > 1) viewport_draws_.pop_front();
  }
  if (batches_used_ == batches_.size()) batches_.emplace_back();
  batches_[batches_used_].clear();
  return batches_[batches_used_++];
}

void Renderer::begin_capturing(const TransformFeedback& feedback) {
  flush();
  transform_feedback_ = feedback;
}

TransformFeedback Renderer::end_capturing() {
  flush();
  return std::exchange(transform_feedback_, {}).value_or(TransformFeedback{});
}

void Renderer::after_draws(std::function<void()> action) {
  if (batches_used_ == 0) return action();
  actions_.push_back(std::move(action));
}

void Renderer::render() {
  order_.fill();
  const std::span batches(batches_.data(), std::exchange(batches_used_, 0));
  const auto process = [&](uint32_t index, Runtime& runtime) {
    try {
      batches[index].process(runtime);
    } catch (const std::bad_alloc&) {
      report("there is no memory for the primitives that the shaders make, so the device is lost; draw fewer");
      *runtime.is_lost = true;
    }
  };
  crew_.run(batches.size(), process, has_serial_vertices_);
  if (crew_.is_lost()) return;
  for (const Batch& batch : batches) {
    if (transform_feedback_) transform_feedback_->write(batch.captured());
  }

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
  carried_count_ = 0;
}

void Renderer::flush() {
  if (!draws_.empty() || !clears_.empty()) render();
  for (const std::function<void()>& action : actions_) action();

  actions_.clear();
  draws_.clear();
  viewport_draws_.clear();
  feedback_.clear();
  has_serial_vertices_ = false;
  has_serial_tiles_ = false;
}

}  // namespace reprise::executor
