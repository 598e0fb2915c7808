// Runs of several frames, and odd names, for the tests of the command's options and output.
#include "tests/sync/twins/hostile_names.h"
#include "tests/sync/twins/twin.h"

namespace reprise::sync {
namespace {

// Writes and reads a buffer under a label.
void pass_through(Scenario& s, Commands& commands, const Buffer& buffer, const std::string& label, bool good) {
  commands.begin_label(label);
  commands.copy(s.a, buffer);
  if (good) commands.barrier(on(buffer, kCopyWrite, kCopyRead));
  commands.copy(buffer, s.buffer("result"));
  commands.end_label();
}

// Each frame is recorded anew and waited for. The fault on X is in every frame, and that on Y from the fourth on.
void run_frames(Scenario& s, int frame_count, bool good) {
  for (int frame = 1; frame <= frame_count; ++frame) {
    Commands commands = s.record();
    commands.begin_label("Frame");
    pass_through(s, commands, s.x, "Early", good);
    if (frame >= 4) pass_through(s, commands, s.y, "Late", good);
    commands.end_label();

    VkFence done = s.fence();
    commands.submit({.fence = done});
    s.wait(done);
  }
}

REPRISE_TWIN(two_frames) {
  run_frames(s, 2, good);
}

// With one more object at the start, so that no id or call number is as in the other runs.
REPRISE_TWIN(three_frames) {
  s.buffer("extra");
  run_frames(s, 3, good);
}

REPRISE_TWIN(six_frames) {
  run_frames(s, 6, good);
}

// Long enough to fill several chunks of the file.
REPRISE_TWIN(long_run) {
  run_frames(s, 1, good);

  const Buffer noise = s.buffer("noise", {Heap::kCoherent});
  for (uint32_t frame = 0; frame < 16'000; ++frame) {
    kit::write({noise.mapped, noise.size}, 0, kit::pattern(noise.size, frame));
    submit(s.queue(kGraphicsFamily), {});
  }
}

REPRISE_TWIN(hostile_names) {
  pass_through(s, c, s.buffer(kHostileName), kHostileName, good);
}

// Its barrier is needless, unless the structure that `check` cannot follow needs it.
REPRISE_TWIN(unfollowed_structure) {
  const VkRenderingFragmentDensityMapAttachmentInfoEXT map{
      VK_STRUCTURE_TYPE_RENDERING_FRAGMENT_DENSITY_MAP_ATTACHMENT_INFO_EXT, nullptr, s.view(s.image("map", kGeneral)),
      kGeneral};
  c.fill(s.x);
  c.barrier(memory(kClearWrite, kCopyRead));
  c.render({.chain = good ? nullptr : &map});
}

// Labels that differ in more than digits make findings of their own.
REPRISE_TWIN(error_after_many_warnings) {
  for (int number = 0; number < 10'100; ++number) {
    std::string label = std::to_string(number);
    for (char& each : label) each += 'a' - '0';
    c.begin_label(label);
    c.copy(s.a, s.x);
    c.barrier(memory(kCopyWrite, {kCopy}));
    c.end_label();
  }
  c.copy(s.a, s.y);
  if (!good) c.copy(s.y, s.c);
}

}  // namespace
}  // namespace reprise::sync
