// Acquiring and presenting.
#include "tests/sync/scenario/screen.h"
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

// So that an image is acquired a second time.
constexpr uint32_t kFrameCount = Screen::kImageCount + 1;

// Clears the image, between two transitions.
Commands paint(Scenario& s, const Frame& frame, Stages first_source = kColor, Stages last_destination = kNoStage) {
  const Image target = frame.image.in(kColorAttachment);
  Commands commands = s.record();
  commands.barrier(transition(frame.image, kColorAttachment, {first_source}, kColorWrite));
  commands.render({.color = {target}});
  commands.barrier(transition(target, kPresentSource, kColorWrite, {last_destination}));
  return commands;
}

// The same, with a render pass object.
Commands paint_in_pass(Scenario& s, const Frame& frame, const std::vector<SubpassDependency>& dependencies) {
  Commands commands = s.record();
  commands.render_pass({
      .attachments = {{frame.image.in(kColorAttachment), kUndefined, kPresentSource}},
      .dependencies = dependencies,
  });
  return commands;
}

constexpr SubpassDependency kAfterAcquire{kExternal, 0, {kColor}, kColorWrite};

Submission between_semaphores(const Frame& frame, Stages signal_stages = kAllCommands, Form form = Form::kSecond) {
  return {.waits = {{frame.acquired, kColor}}, .signals = {{frame.rendered, signal_stages}}, .form = form};
}

REPRISE_PRESENTING_TWIN(s26_ending_in_present) {
  Screen screen(s);
  const Frame frame = screen.acquire();
  const Submission submission =
      good ? between_semaphores(frame, kAllCommands, Form::kOriginal) : between_semaphores(frame, kColor);
  paint_in_pass(s, frame, {kAfterAcquire}).submit(submission);
  screen.present(frame, frame.rendered);
}

REPRISE_PRESENTING_TWIN(s35_acquire_and_transition) {
  Screen screen(s);
  for (uint32_t i = 0; i < kFrameCount; ++i) {
    const Frame frame = screen.acquire();
    paint(s, frame, good ? kColor : kTopOfPipe).submit(between_semaphores(frame));
    screen.present(frame, frame.rendered);
  }
}

REPRISE_PRESENTING_TWIN(s35_only_the_implicit_dependency) {
  std::vector<SubpassDependency> dependencies;
  if (good) dependencies.push_back(kAfterAcquire);

  Screen screen(s);
  for (uint32_t i = 0; i < kFrameCount; ++i) {
    const Frame frame = screen.acquire();
    paint_in_pass(s, frame, dependencies).submit(between_semaphores(frame, kAllCommands, Form::kOriginal));
    screen.present(frame, frame.rendered);
  }
}

REPRISE_PRESENTING_TWIN(s36_present_without_wait) {
  Screen screen(s);
  const Frame frame = screen.acquire();
  paint(s, frame).submit(between_semaphores(frame));
  screen.present(frame, good ? frame.rendered : VK_NULL_HANDLE);
}

REPRISE_PRESENTING_TWIN(s36_host_wait_instead) {
  Screen screen(s);
  const Frame frame = screen.acquire();
  VkFence done = s.fence();
  paint(s, frame).submit({.waits = {{frame.acquired, kColor}}, .fence = done});
  if (good) s.wait(done);
  screen.present(frame, VK_NULL_HANDLE);
}

REPRISE_PRESENTING_TWIN(s36_transition_misses_signal) {
  Screen screen(s);
  const Frame frame = screen.acquire();
  paint(s, frame, kColor, good ? kColor : kNoStage).submit(between_semaphores(frame, kColor));
  screen.present(frame, frame.rendered);
}

REPRISE_PRESENTING_TWIN(s37_present_semaphore_reuse) {
  Screen screen(s);
  const std::vector per_frame{s.semaphore("rendered"), s.semaphore("rendered")};
  for (uint32_t i = 0; i < 2 * Screen::kImageCount; ++i) {
    Frame frame = screen.acquire();
    if (!good) frame.rendered = per_frame[i % per_frame.size()];

    Submission submission = between_semaphores(frame);
    submission.fence = s.fence();
    paint(s, frame).submit(submission);
    screen.present(frame, frame.rendered);
    s.wait(submission.fence);
  }
}

REPRISE_PRESENTING_TWIN(acquire_semaphore_reuse) {
  Screen screen(s);
  VkFence done = s.fence();
  const Frame first = screen.acquire();
  Submission submission = between_semaphores(first);
  submission.fence = done;
  paint_in_pass(s, first, {kAfterAcquire}).submit(submission);
  screen.present(first, first.rendered);

  if (good) s.wait(done);
  const Frame second = screen.acquire(first.acquired);
  paint_in_pass(s, second, {kAfterAcquire}).submit(between_semaphores(second));
  screen.present(second, second.rendered);
}

}  // namespace
}  // namespace reprise::sync
