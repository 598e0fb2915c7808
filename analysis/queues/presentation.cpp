// The presentation engine reads an image from its present until the acquire that hands it back has signaled.
#include "analysis/findings/explain.h"
#include "analysis/memory/layouts.h"
#include "analysis/objects/resources.h"
#include "analysis/world.h"
#include "format/api/chain.h"
#include "state/swapchain.h"

namespace reprise::analysis {
namespace {

Access reading(const Ref<const Command>& command, Tick tick, ObjectId image) {
  return {.command = command,
          .point = {kHostLane, tick, mask_of(Stage::kPresent)},
          .use = presentation_use(),
          .resource = image};
}

const state::Image* image_of(const World& world, const state::Swapchain& swapchain, uint32_t index) {
  return index < swapchain.images.size() ? world.model.find<state::Image>(swapchain.images[index]) : nullptr;
}

Explanation explain_early_present(const Batch& batch, const Access& write) {
  for (const SemaphoreUse& wait : batch.waits) {
    const Signal* signal = wait.signal.get();
    if (!signal || signal->place.call == CallIndex::kNone ||
        signal->clock.batches(write.point.lane) < write.command->batch)
      continue;

    const std::string all = stage_names(VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT);
    return {
        fmt::format(
            "the present waits for a semaphore, but call {} signals that after {}, which does not wait for the write",
            number(signal->place.call), shortened(stage_names(signal->stages))),
        fmt::format("at call {}, set the signal's stageMask to {}", number(signal->place.call), all),
        {{signal->place.call, signal->place.path() + "stageMask", all}}};
  }
  return {"the present waits for no semaphore that is signaled after the write; being on the same queue is not enough",
          fmt::format("signal a semaphore at call {}, and wait for it at call {}", number(write.command->submit),
                      number(batch.command->call))};
}

template <class Info>
void acquire_image(World& world, const Info& info, VkResult result, const uint32_t* index) {
  const auto* swapchain = world.model.find<state::Swapchain>(info.swapchain);
  if (!swapchain || !index || !state::is_acquired(result)) return;

  TrackedDevice& device = TrackedDevice::of(*swapchain);
  const TrackedSwapchain::Image& kept = tracked<TrackedSwapchain>(*swapchain).images[*index];
  const state::Image* image = image_of(world, *swapchain, *index);
  const Access read = reading(world.host_command(), ++device.present_tick, image ? image->id : ObjectId::kNone);
  if (image) {
    for_each_run(*image, {image->id, {}, tracked<TrackedImage>(*image).whole()},
                 [&](Space& space, Range indices, auto) {
                   space.states.change(indices, [&](Range, RangeState& state) {
                     state.writes.clear();
                     state.reads = {read};
                   });
                 });
  }
  ++world.revision;
  device.presents_over = std::max(device.presents_over, kept.present_tick);

  const auto signal =
      std::make_shared<Signal>(Signal{true, kept.presented ? *kept.presented : Clock(), world.host_command()});
  signal->clock.add(read.point);
  if (const auto* semaphore = world.model.find<state::Semaphore>(info.semaphore)) set_signal(world, *semaphore, signal);
  if (const auto* fence = world.model.find<state::Fence>(info.fence)) tracked<TrackedFence>(*fence).signal = signal;
}

void acquire(World& world, args::vkAcquireNextImageKHR& call) {
  acquire_image(world, call, call.result, call.pImageIndex);
}

void acquire2(World& world, args::vkAcquireNextImage2KHR& call) {
  acquire_image(world, *call.pAcquireInfo, call.result, call.pImageIndex);
}

void present(World& world, args::vkQueuePresentKHR& call) {
  const VkPresentInfoKHR& info = *call.pPresentInfo;
  QueueState* queue = TrackedDevice::queue_of(world, call.queue);
  if (!queue || !info.pSwapchains || !info.pImageIndices || info.swapchainCount == 0) return;

  TrackedDevice& device = TrackedDevice::of(*world.model.find(queue->id));
  const Tick tick = device.last_present = ++device.present_tick;
  Batch batch = begin_batch(world, device, *queue);
  for (uint32_t i = 0; i < info.swapchainCount; ++i)
    batch.presented.push_back({id_of(info.pSwapchains[i]), info.pImageIndices[i], tick});
  for (const VkSemaphore handle : elements(info.pWaitSemaphores, info.waitSemaphoreCount)) {
    add_wait(world, batch, handle, 0, VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT, {});
    if (const auto* semaphore = world.model.find<state::Semaphore>(handle)) {
      tracked<TrackedSemaphore>(*semaphore).present = batch.command;
      tracked<TrackedSemaphore>(*semaphore).present_tick = tick;
    }
  }

  const auto* fences = format::find_in_chain<VkSwapchainPresentFenceInfoEXT>(info.pNext);
  for (const VkFence handle : fences ? elements(fences->pFences, fences->swapchainCount) : std::span<const VkFence>()) {
    const auto* fence = world.model.find<state::Fence>(handle);
    if (!fence) continue;
    if (!batch.fence) batch.fence = std::make_shared<Signal>(Signal{.has_run = true});
    tracked<TrackedFence>(*fence).signal = batch.fence;
    tracked<TrackedFence>(*fence).present_tick = tick;
  }
  queue->waiting.push_back(std::move(batch));
  run_ready_batches(world, device);
}

// Its images will never be acquired again, so no program could wait for their presents.
void destroy_swapchain(World& world, args::vkDestroySwapchainKHR& call) {
  if (const auto* swapchain = world.model.find<state::Swapchain>(call.swapchain)) {
    TrackedDevice& device = TrackedDevice::of(*swapchain);
    device.presents_over = device.last_present;
  }
}

}  // namespace

void set_signal(World& world, const state::Object& semaphore, const Ref<Signal>& signal) {
  auto& kept = tracked<TrackedSemaphore>(semaphore);
  if (kept.present_tick > TrackedDevice::of(semaphore).presents_over) {
    world.findings.add(
        {.kind = Kind::kPresentSemaphoreReuse,
         .subject = world.subject_of(semaphore),
         .first = Site{*kept.present, "waited"},
         .second = {*signal->command, "signaled"},
         .explanation = {"that present's image has not been acquired again, so it may still be waiting; a submit's "
                         "fence says nothing of it",
                         "keep one such semaphore for each swapchain image, and choose it by the acquired index"}});
  } else if (kept.signal && kept.signal->command && !static_cast<const state::Semaphore&>(semaphore).is_external) {
    world.findings.add({.kind = Kind::kReusedWhilePending,
                        .subject = world.subject_of(semaphore),
                        .first = Site{*kept.signal->command, "signaled"},
                        .second = {*signal->command, "signaled"},
                        .explanation = {"a binary semaphore holds one signal, and nothing has waited for the first",
                                        "wait for it in between, or use another"}});
  } else if (signal->command->type->is(format::CommandKind::kAcquire)) {
    // VUID-vkAcquireNextImageKHR-semaphore-01779: an acquire is on no queue, so only the host can order it.
    check_reuse(world, semaphore, "signaled");
  }
  kept.signal = signal;
}

void run_present(World& world, const Batch& batch, const Clock& after) {
  if (batch.fence) batch.fence->clock = after;
  for (const Batch::Presented& presented : batch.presented) {
    const auto* swapchain = world.model.find<state::Swapchain>(presented.swapchain);
    const state::Image* image = swapchain ? image_of(world, *swapchain, presented.index) : nullptr;
    if (!image) continue;

    TrackedSwapchain::Image& kept = tracked<TrackedSwapchain>(*swapchain).images[presented.index];
    kept.presented = std::make_shared<Clock>(after);
    kept.present_tick = presented.tick;

    const Access read = reading(batch.command, presented.tick, image->id);
    for_each_run(*image, {image->id, {}, tracked<TrackedImage>(*image).whole()},
                 [&](Space& space, Range indices, auto region_at) {
                   space.states.change(indices, [&](Range part, RangeState& state) {
                     if (state.layout != VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR)
                       check_layout(world, state, region_at(part), read, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
                     state.check(read, {after, after}, [&](const Conflict& conflict) {
                       if (conflict.lack == Lack::kNothing) return;
                       world.findings.add(finding_of(conflict, world.subject_of(region_at(part))),
                                          [&] { return explain_early_present(batch, conflict.first); });
                     });
                     if (state.layout != VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR) state.add(read);
                   });
                 });
  }
}

constinit const Steps kPresentationSteps = Steps::of<acquire, acquire2, present, destroy_swapchain>();

}  // namespace reprise::analysis
