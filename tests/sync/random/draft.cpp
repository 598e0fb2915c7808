#include "tests/sync/random/generator.h"

namespace reprise::sync::random {
namespace {

using Layouts = decltype(Program::last_layouts);

VkImageLayout best_layout(const Use& use) {
  if (use.scope.stages == kColor) return kColorAttachment;
  if (use.writes) return kTransferDestination;
  return use.scope.stages == kFragment ? kShaderReadOnly : kTransferSource;
}

class Drafter {
 public:
  Drafter(Dice& dice, Verb end) : dice_(dice), end_(end) {
    for (auto& cells : layouts_) cells.fill(kGeneral);
  }

  Program run() {
    for (int batches = dice_.between(2, 5); batches > 0; --batches) add_batch();
    program_.last_layouts = layouts_;
    return program_;
  }

 private:
  struct Touch {
    Region region;
    Use use;
  };

  struct Written {
    Layouts before;
    Layouts after;
    std::vector<Touch> touches;
  };

  void add_batch() {
    const int previous_queue = program_.steps.empty() ? kNone : program_.steps.back().queue;
    Step step{.queue = dice_.one_in(3) ? 0 : dice_.below(kQueueCount)};
    if (dice_.one_in(4)) step.form = Form::kOriginal;

    step.list = list_to_repeat(kFamilyOfQueue[step.queue]);
    const bool repeats = step.list != kNone;
    if (previous_queue != kNone && (repeats || previous_queue != step.queue)) wait_for_previous(step);
    if (!repeats) step.list = add_list(step.queue);

    const Written& written = written_[step.list];
    layouts_ = written.after;
    history_[step.queue].insert(history_[step.queue].end(), written.touches.begin(), written.touches.end());
    program_.steps.push_back(step);
  }

  int list_to_repeat(Family family) {
    if (program_.lists.empty() || !dice_.one_in(2)) return kNone;

    const int list = dice_.below(program_.lists.size());
    return program_.lists[list].family == family && written_[list].before == layouts_ ? list : kNone;
  }

  // Timelines go up in twos, so that a wait can be for a value that is never signalled exactly.
  SemaphorePoint signal_timeline(Step& step, int timeline) {
    timelines_[timeline] += 2;
    step.signals.push_back({timeline, timelines_[timeline]});
    return {timeline, timelines_[timeline] - dice_.below(2)};
  }

  void wait_for_previous(Step& step) {
    Step& previous = program_.steps.back();
    const int unique = static_cast<int>(program_.steps.size());
    const int way = dice_.below(8);
    if (way < 2) {
      previous.signals.push_back({kHostTimeline + unique});
      step.waits.push_back({kHostTimeline + unique});
      return;
    }
    if (way < 5) {
      step.waits.push_back(signal_timeline(previous, previous.queue));
      return;
    }

    Step wait{HostCall::kWaitForQueue, previous.queue};
    if (way == 5) {
      previous.fence = unique;
      wait = {.call = HostCall::kWaitForFence, .fence = unique};
    } else if (way == 6) {
      wait = {.call = HostCall::kWaitForSemaphore, .waits = {signal_timeline(previous, previous.queue)}};
    }
    program_.steps.push_back(wait);

    if (dice_.one_in(3)) {
      Step signal{HostCall::kSignalSemaphore};
      step.waits.push_back(signal_timeline(signal, kHostTimeline));
      program_.steps.push_back(signal);
    }
  }

  int add_list(int queue) {
    List list{kFamilyOfQueue[queue]};
    Written written{.before = layouts_};
    std::vector<Touch> earlier = history_[queue];

    for (int actions = dice_.between(1, 4); actions > 0; --actions) {
      Command action = random_action(list.family);
      std::vector<Touch> touches;
      for (int i = 0; i < 2 && action.regions[i].resource != kNone; ++i) {
        const Use& use = action_of(action.verb).uses[i];
        prepare(list, action.regions[i], use, earlier);
        touches.push_back({action.regions[i], use});
      }

      list.commands.push_back(action);
      earlier.insert(earlier.end(), touches.begin(), touches.end());
      written.touches.insert(written.touches.end(), touches.begin(), touches.end());
    }

    written.after = layouts_;
    written_.push_back(written);
    program_.lists.push_back(list);
    return static_cast<int>(program_.lists.size()) - 1;
  }

  // The two regions are of different resources, so an action never races with itself.
  Command random_action(Family family) {
    Command command;
    do {
      command.verb = static_cast<Verb>(dice_.below(static_cast<size_t>(end_)));
    } while (action_of(command.verb).weakest_family < family);

    const bool needs_one_cell = command.verb == Verb::kDispatchWithUniform || command.verb == Verb::kDispatchIndirect ||
                                command.verb == Verb::kDrawSampling;
    const int count = needs_one_cell ? 1 : dice_.between(1, kCellCount);
    for (int i = 0; i < 2; ++i) {
      const Use& use = action_of(command.verb).uses[i];
      if (use.scope.stages == kNoStage) break;

      Region& region = command.regions[i];
      do {
        region.resource = use.is_of_image ? dice_.between(kBufferCount, kResourceCount - 1) : dice_.below(kBufferCount);
      } while (i == 1 && region.resource == command.regions[0].resource);
      region.first = dice_.between(0, kCellCount - count);
      region.count = count;
      if (use.is_of_image && !dice_.one_in(3)) region.layout = best_layout(use);
    }
    return command;
  }

  // Adds a call that orders the use after all the queue's earlier ones of that region, and puts it in its layout.
  void prepare(List& list, const Region& region, const Use& use, const std::vector<Touch>& earlier) {
    Scope source;
    for (const Touch& touch : earlier) {
      if (!touch.region.overlaps(region)) continue;
      source = source | (touch.use.writes ? touch.use.scope : Scope{touch.use.scope.stages});
    }

    Command call;
    if (region.is_image()) {
      call.barriers = image_barriers(region, source, use.scope);
    } else if (source.stages != kNoStage) {
      call.barriers.push_back({source, use.scope, dice_.one_in(2) ? region : Region{}});
    }
    if (!call.barriers.empty()) list.commands.push_back(call);
  }

  // One for each run of layers that are in the same layout.
  std::vector<RegionBarrier> image_barriers(const Region& region, Scope source, Scope destination) {
    std::vector<RegionBarrier> barriers;
    for (int cell = region.first; cell < region.first + region.count; ++cell) {
      VkImageLayout& layout = layouts_[region.resource][cell];
      if (barriers.empty() || barriers.back().region.layout != layout) {
        barriers.push_back({source, destination, {region.resource, cell, 0, layout}, region.layout});
      }
      ++barriers.back().region.count;
      layout = region.layout;
    }
    return barriers;
  }

  Dice& dice_;
  const Verb end_;
  Program program_;
  std::vector<Written> written_;  // for each list
  std::vector<Touch> history_[kQueueCount];
  Layouts layouts_{};
  uint64_t timelines_[kHostTimeline + 1]{};
};

}  // namespace

Program draft(Dice& dice, Verb end) {
  return Drafter(dice, end).run();
}

}  // namespace reprise::sync::random
