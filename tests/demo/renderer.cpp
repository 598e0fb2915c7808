#include "tests/demo/renderer.h"

#include "tests/demo/bugs.h"
#include "tests/demo/passes/present_pass.h"
#include "tests/demo/scene/inlay.h"

namespace reprise::demo {
namespace {

// A little under four frames' worth, so that it wraps often and at a different place each time.
constexpr VkDeviceSize kRingCapacity = 256 * 1024;

}  // namespace

Renderer::Slot::Slot(const Device& device, BarrierFault& fault, const std::string& suffix)
    : stream(device, device.families().transfer, fault, "stream" + suffix),
      particles(device, device.families().compute, fault, "particles" + suffix),
      shadow(device, device.families().graphics, fault, "shadow" + suffix),
      lit(device, device.families().graphics, fault, "lit" + suffix),
      post(device, device.families().graphics, fault, "post" + suffix),
      acquired(create_binary_semaphore(device, "image acquired" + suffix)),
      done(device.create(vkCreateFence, vkDestroyFence, VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO},
                         {VK_OBJECT_TYPE_FENCE, "frame done" + suffix})) {}

Renderer::Renderer(const Device& device, VkExtent2D size, Outputs outputs, BarrierFault& fault)
    : device_(device),
      outputs_(std::move(outputs)),
      graphics_(device, device.families().graphics, "graphics"),
      compute_(device, device.families().compute, "compute"),
      transfer_(device, device.families().transfer, "transfer"),
      ring_(device, kRingCapacity),
      images_(device, size),
      geometry_(device, ring_, build_meshes()),
      stream_(device, ring_),
      particles_(device),
      shadow_(device, images_, geometry_, ring_),
      lit_(device, {images_, geometry_, ring_, stream_, particles_}),
      bloom_(device, images_),
      tone_map_(device, images_) {
  if (outputs_.on_picture) readback_.emplace(device, images_.picture);
  if (outputs_.surface != VK_NULL_HANDLE) swapchain_.emplace(device, outputs_.surface, size);
  for (uint32_t slot = 0; slot < kFramesInFlight; ++slot)
    slots_.emplace_back(device, fault, " " + std::to_string(slot));

  geometry_.upload(transfer_, graphics_, fault);
}

Renderer::~Renderer() {
  // Presents have no fence, and an exception may have left frames in flight.
  vkDeviceWaitIdle(device_.get());
}

void Renderer::draw_frame() {
  if (submitted_frames_ - retired_frames_ == kFramesInFlight) retire_oldest_frame();

  const Frame frame = write_frame_data();
  Slot& slot = slots_[frame.slot];

  std::optional<SwapchainImage> target;
  if (swapchain_) target = swapchain_->acquire(slot.acquired.get());

  recording_thread_.run_beside([&] { record_scene(slot, frame); }, [&] { record_the_rest(slot, frame, target); });
  submit(slot, target);

  if (swapchain_) swapchain_->present(graphics_, *target);
}

void Renderer::finish() {
  while (retired_frames_ < submitted_frames_) retire_oldest_frame();
}

// The fence covers all three queues, since the graphics work waited for the other two.
void Renderer::retire_oldest_frame() {
  const uint32_t slot = retired_frames_ % kFramesInFlight;
  const VkFence* fence = slots_[slot].done.address();
  check(vkWaitForFences(device_.get(), 1, fence, VK_TRUE, UINT64_MAX), "vkWaitForFences");
  check(vkResetFences(device_.get(), 1, fence), "vkResetFences");

  ring_.retire_frame();
  if (readback_) outputs_.on_picture(readback_->read(slot));
  ++retired_frames_;
}

Frame Renderer::write_frame_data() {
  const float seconds = submitted_frames_ * kSecondsPerFrame;
  const VkExtent2D size = images_.picture.extent();
  Scene scene = animate_scene(seconds, static_cast<float>(size.width) / size.height);

  if (is_planted(Bug::kRingOverwrite)) ring_.rewind();
  const Ring::Slice inlay = ring_.allocate(kInlayBytes);
  paint_inlay(seconds, inlay.bytes);

  Frame frame{
      .index = submitted_frames_,
      .slot = submitted_frames_ % kFramesInFlight,
      .view_offset = ring_.push<ViewUniforms>({&scene.view, 1}),
      .objects_offset = ring_.push<Object>(scene.objects),
      .inlay_offset = inlay.offset,
      .draws = std::move(scene.draws),
  };
  ring_.close_frame();
  return frame;
}

void Renderer::record_scene(Slot& slot, const Frame& frame) const {
  slot.shadow.begin();
  shadow_.record(slot.shadow, frame);
  slot.shadow.end();

  slot.lit.begin();
  lit_.record(slot.lit, frame);
  slot.lit.end();
}

void Renderer::record_the_rest(Slot& slot, const Frame& frame, const std::optional<SwapchainImage>& target) const {
  slot.stream.begin();
  stream_.record(slot.stream, frame);
  slot.stream.end();

  slot.particles.begin();
  particles_.record(slot.particles, frame);
  slot.particles.end();

  slot.post.begin();
  bloom_.record(slot.post);
  tone_map_.record(slot.post);
  if (target) record_present_pass(slot.post, images_.picture, *target);
  if (readback_) readback_->record(slot.post, frame);
  slot.post.end();
}

// Each signal is submitted before its wait, so the same order serves a device with one queue.
void Renderer::submit(const Slot& slot, const std::optional<SwapchainImage>& target) {
  const std::string label = "Frame " + std::to_string(++submitted_frames_);
  const SemaphorePoint streamed = transfer_.submit(label, {{.commands = slot.stream.get()}});
  const SemaphorePoint simulated = compute_.submit(label, {{.commands = slot.particles.get()}});

  // The shadows are a batch of their own, so that they overlap the work of the other queues.
  const Batch shadow{.commands = slot.shadow.get()};
  Batch lit{.waits = {streamed}, .commands = slot.lit.get()};
  Batch post{.commands = slot.post.get()};
  Batch& first_with_sprites = is_planted(Bug::kMissingSemaphore) ? post : lit;
  first_with_sprites.waits.push_back(simulated);
  if (target) {
    post.waits.push_back({.semaphore = slot.acquired.get(), .stages = kAcquireWaitStage});
    post.signals.push_back({.semaphore = target->written});
  }
  graphics_.submit(label, {shadow, lit, post}, slot.done.get());
}

}  // namespace reprise::demo
