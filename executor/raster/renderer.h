#pragma once

#include <deque>

#include "executor/queues/workers.h"
#include "executor/raster/assembly.h"
#include "executor/raster/feedback.h"
#include "executor/raster/routine_order.h"

namespace reprise::executor {

// Draws for one queue. It only collects clears and draws until it is flushed or has enough. Then the missing code is
// compiled in parallel, then the batches are processed, and last the tiles, each of which sees its triangles in order.
class Renderer {
 public:
  explicit Renderer(const Crew& crew) : crew_(crew), order_(crew) {}

  // The target is cut down to what all of its attachments have room for. Clears that no draw has followed are carried
  // over, so that a pass which only clears need not go through the tiles by itself.
  void set_target(const Target& target);
  // Comes before all but a pass's first clears. Those that were carried over are done now, unless they are of this
  // target's attachments and those are exclusive: in layouts that no shader can read.
  void start_drawing(bool is_exclusive);
  void end_pass();
  const Target& target() const { return target_; }

  // Of one of the target's attachments. With multiview, the views are cleared and not the rectangle's layers.
  void clear(const Surface& attachment, const VkClearRect& rectangle, const VkClearColorValue& value);
  void draw(const Draw& draw);
  // Calls it once all that was drawn so far is done.
  void after_draws(std::function<void()> action);

  // Both flush first. The second returns the buffers as they have been filled.
  void begin_capturing(const TransformFeedback& feedback);
  TransformFeedback end_capturing();

  void flush();

 private:
  std::span<const Clear> carried_clears() const { return std::span(clears_).first(carried_count_); }
  void add_view(const Draw& draw);
  void add_viewports(Draw& draw);
  // Returns how many primitives it has.
  uint32_t add_strip(const Strip& strip, uint32_t first_id, uint32_t first_instance, uint32_t instance_count);
  Batch& batch_with_room(uint32_t primitives);
  const DrawRoutines* routines_for(const Draw& draw);
  void render();

  const Crew& crew_;
  Target target_;

  std::vector<Clear> clears_;
  size_t carried_count_ = 0;  // of the first clears, which came before this target
  std::deque<Draw> draws_;
  std::deque<std::array<Draw, kMaxViewports>> viewport_draws_;
  std::vector<Batch> batches_;
  size_t batches_used_ = 0;
  std::vector<std::function<void()>> actions_;
  std::vector<Strip> strips_;
  std::optional<TransformFeedback> transform_feedback_;
  double stipple_counter_ = 0;

  std::deque<DrawRoutines> routines_;  // of this target's draws
  RoutineOrder order_;
  Draw latest_;  // that routines were ordered for

  // What must run in one order, when order is promised.
  Feedback feedback_;
  bool has_serial_vertices_ = false;
  bool has_serial_tiles_ = false;
};

}  // namespace reprise::executor
