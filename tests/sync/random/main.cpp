// reprise-random-program: runs the programs of a range of seeds on one device, each with resources of its own.
#include <iostream>
#include <map>

#include "tests/sync/random/generator.h"
#include "tests/sync/scenario/scenario.h"

namespace reprise::sync::random {
namespace {

constexpr VkDeviceSize kCellSize = kBufferSize / kCellCount;
constexpr uint32_t kQueryCount = kBufferSize / sizeof(uint32_t);

class Runner {
 public:
  Runner(Scenario& scenario, uint32_t seed) : scenario_(scenario), seed_(seed) {
    for (int resource = 0; resource < kResourceCount; ++resource) {
      const std::string name = resource_name(seed, resource);
      if (resource < kBufferCount) {
        buffers_[resource] = scenario.buffer(name, {.is_concurrent = true});
        aliases_[resource] = scenario.buffer(name, {.is_concurrent = true, .alias = buffers_[resource]});
      } else {
        images_[resource] = scenario.image(name, kGeneral, {.layers = kCellCount, .is_concurrent = true});
      }
    }
    count_samples();
  }

  void run(const Program& program) {
    for (const List& list : program.lists) record(list);
    for (const Step& step : program.steps) perform(step);
    kit::check(vkDeviceWaitIdle(scenario_.device()));
  }

  // Small numbers, since any buffer may serve as indirect arguments.
  void give_contents() {
    Dice dice(seed_);
    Commands commands = scenario_.record();
    for (int resource = 0; resource < kResourceCount; ++resource) {
      const Buffer source = scenario_.buffer("source", {Heap::kCoherent});
      for (size_t at = 0; at < kBufferSize; at += sizeof(uint32_t)) source.mapped[at] = dice.between(1, 3);
      resource < kBufferCount ? commands.copy(source, buffers_[resource]) : commands.copy(source, images_[resource]);
    }
    finish(commands);
  }

  // A frame after the buffers have gone, new ones take over their memory.
  void read_back(const Program& program) {
    Commands commands = scenario_.record();
    for (int resource = 0; resource < kBufferCount; ++resource) {
      scenario_.destroy(buffers_[resource].handle);
      scenario_.destroy(aliases_[resource].handle);
    }
    for (int resource = kBufferCount; resource < kResourceCount; ++resource) {
      for (int cell = 0; cell < kCellCount; ++cell)
        commands.barrier(transition(image({resource, cell, 1, program.last_layouts[resource][cell]}), kGeneral,
                                    kEverything, kEverything));
    }
    finish(commands);

    Commands last = scenario_.record();
    for (int resource = 0; resource < kResourceCount; ++resource) {
      const Buffer result = scenario_.buffer("result", {Heap::kCoherent});
      resource < kBufferCount
          ? last.copy(scenario_.buffer("successor", {.is_concurrent = true, .alias = buffers_[resource]}), result)
          : last.copy(images_[resource], result);
    }
    last.barrier(memory(kCopyWrite, kHostRead));
    finish(last);
  }

 private:
  void finish(Commands& commands) {
    VkFence done = scenario_.fence();
    commands.submit({.fence = done});
    scenario_.wait(done);
  }

  void count_samples() {
    queries_ = scenario_.create(VkQueryPoolCreateInfo{.queryType = VK_QUERY_TYPE_OCCLUSION, .queryCount = kQueryCount});
    Commands commands = scenario_.record();
    vkCmdResetQueryPool(commands.handle(), queries_, 0, kQueryCount);
    for (uint32_t query = 0; query < kQueryCount; ++query) {
      vkCmdBeginQuery(commands.handle(), queries_, query, 0);
      if (query % 16 == 0) commands.draw();
      vkCmdEndQuery(commands.handle(), queries_, query);
    }
    finish(commands);
  }

  // These two have a view of all layers.
  void render_views(Commands& commands, const Region& region) const {
    commands.render({.color = {images_[region.resource].in(region.layout)},
                     .view_mask = ((1U << region.count) - 1) << region.first});
  }

  void render_subpasses(Commands& commands, const Region& region) const {
    RenderPass pass{
        .attachments = {{images_[region.resource].in(region.layout)}}, .subpasses = {}, .form = Form::kSecond};
    for (int cell = 0; cell < region.count; ++cell)
      pass.subpasses.push_back({.view_mask = 1U << (region.first + cell)});
    commands.begin_render_pass(pass);
    for (int cell = 1; cell < region.count; ++cell) commands.next_subpass();
    commands.end_render_pass();
  }

  // Each is absent if the region is of the other kind.
  Buffer buffer(const Region& region) const {
    if (region.resource == kNone) return {};
    return buffers_[region.resource].bytes(region.first * kCellSize, region.count * kCellSize);
  }

  Image image(const Region& region) const {
    if (region.resource == kNone) return {};
    return images_[region.resource].layers(region.first, region.count).in(region.layout);
  }

  void record(const List& list) {
    Commands commands = scenario_.record(list.family);
    events_.clear();

    int index = 0;
    for (const Command& command : list.commands) {
      commands.begin_label(command_label(seed_, static_cast<int>(recorded_.size()), index++));
      record(commands, command);
      commands.end_label();
    }
    recorded_.push_back(commands.end());
  }

  void record(Commands& commands, const Command& command) {
    Barriers barriers;
    for (const RegionBarrier& barrier : command.barriers) {
      barriers.push_back(
          {barrier.source, barrier.destination, buffer(barrier.region), image(barrier.region), barrier.new_layout});
    }
    if (command.verb == Verb::kSetEvent) events_[command.event] = scenario_.event();

    const Region& a = command.regions[0];
    const Region& b = command.regions[1];
    switch (command.verb) {
      case Verb::kCopy: commands.copy(buffer(a), buffer(b)); break;
      case Verb::kUpload: commands.copy(buffer(a), image(b)); break;
      case Verb::kDownload: commands.copy(image(a), buffer(b)); break;
      case Verb::kFill: commands.fill(buffer(a)); break;
      case Verb::kClearImage: commands.clear(image(a)); break;
      case Verb::kDispatch: commands.dispatch({.reads = buffer(a), .writes = buffer(b)}); break;
      case Verb::kDispatchWithUniform: commands.dispatch({.uniform = buffer(a), .writes = buffer(b)}); break;
      case Verb::kDispatchIndirect: commands.dispatch_indirect(buffer(a)); break;
      case Verb::kDrawReading: commands.draw({.vertices = buffer(a), .reads = buffer(b)}); break;
      case Verb::kDrawWriting: commands.draw({.vertices = buffer(a), .writes = buffer(b)}); break;
      case Verb::kDrawSampling: commands.draw({.vertices = buffer(a), .samples = image(b)}); break;
      case Verb::kRenderLayers: commands.render({.color = {image(a)}, .layers = static_cast<uint32_t>(a.count)}); break;
      case Verb::kRenderViews: render_views(commands, a); break;
      case Verb::kRenderSubpasses: render_subpasses(commands, a); break;
      case Verb::kCopyQueries:
        vkCmdCopyQueryPoolResults(commands.handle(), queries_, 0, buffer(a).size / sizeof(uint32_t), buffer(a).handle,
                                  buffer(a).offset, sizeof(uint32_t), 0);
        break;
      case Verb::kDispatchPushed: commands.dispatch_pushed(buffer(a), buffer(b)); break;
      case Verb::kFillAlias: commands.fill(aliases_[a.resource].bytes(buffer(a).offset, buffer(a).size)); break;
      case Verb::kBarrier: commands.barriers(barriers, command.form); break;
      case Verb::kSetEvent: commands.set_event(events_[command.event], barriers, command.form); break;
      case Verb::kWaitEvent: commands.wait_event(events_[command.event], barriers, command.form); break;
    }
  }

  std::vector<SemaphoreUse> uses(const std::vector<SemaphorePoint>& points) {
    std::vector<SemaphoreUse> result;
    for (const SemaphorePoint& point : points) {
      VkSemaphore& semaphore = semaphores_[point.semaphore];
      if (semaphore == VK_NULL_HANDLE) semaphore = point.is_binary() ? scenario_.semaphore() : scenario_.timeline();
      result.push_back({semaphore, point.stages, point.value});
    }
    return result;
  }

  // Queues of one family are neighbours in the list.
  Queue queue(int number) const {
    const bool is_second = number > 0 && kFamilyOfQueue[number - 1] == kFamilyOfQueue[number];
    return scenario_.queue(kFamilyOfQueue[number], is_second ? 1 : 0);
  }

  void perform(const Step& step) {
    if (step.call == HostCall::kSubmit && step.fence != kNone) fences_[step.fence] = scenario_.fence();
    const Submission all{uses(step.waits), uses(step.signals), fences_[step.fence], step.form};

    switch (step.call) {
      case HostCall::kSubmit: submit(queue(step.queue), {recorded_[step.list]}, all); break;
      case HostCall::kWaitForFence: scenario_.wait(all.fence); break;
      case HostCall::kWaitForSemaphore: scenario_.wait(all.waits[0].semaphore, all.waits[0].value); break;
      case HostCall::kSignalSemaphore: scenario_.signal(all.signals[0].semaphore, all.signals[0].value); break;
      case HostCall::kWaitForQueue: kit::check(vkQueueWaitIdle(queue(step.queue).handle)); break;
    }
  }

  Scenario& scenario_;
  uint32_t seed_;
  Buffer buffers_[kResourceCount];
  Buffer aliases_[kResourceCount];
  VkQueryPool queries_ = VK_NULL_HANDLE;
  Image images_[kResourceCount];
  std::vector<VkCommandBuffer> recorded_;
  std::map<int, VkEvent> events_;
  std::map<int, VkSemaphore> semaphores_;
  std::map<int, VkFence> fences_;
};

}  // namespace
}  // namespace reprise::sync::random

int main(int argc, char** argv) {
  using namespace reprise::sync;
  const bool reads_back = argc == 4 && std::string_view(argv[3]) == "--read-back";
  if (argc != 3 && !reads_back) {
    std::cerr << "usage: reprise-random-program FIRST_SEED COUNT [--read-back]\n";
    return 2;
  }

  const uint32_t first = std::stoul(argv[1]);
  const uint32_t end = first + std::stoul(argv[2]);
  Scenario scenario;
  for (uint32_t seed = first; seed < end; ++seed) {
    const random::Program program = random::generate(seed);
    std::cout << "seed " << seed << '\n' << program << std::flush;
    random::Runner runner(scenario, seed);
    if (reads_back) runner.give_contents();
    runner.run(program);
    if (reads_back) runner.read_back(program);
  }
  return 0;
}
