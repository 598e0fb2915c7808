#include <algorithm>

#include "tests/sync/random/generator.h"

namespace reprise::sync::random {
namespace {

constexpr Accesses kMemoryRead = VK_ACCESS_2_MEMORY_READ_BIT;
constexpr Accesses kMemoryWrite = VK_ACCESS_2_MEMORY_WRITE_BIT;
constexpr Accesses kTransferAccesses = kCopyRead.accesses | kCopyWrite.accesses;
constexpr Accesses kShaderAccesses = VK_ACCESS_2_SHADER_READ_BIT | VK_ACCESS_2_SHADER_WRITE_BIT |
                                     kComputeRead.accesses | kComputeWrite.accesses | kComputeUniform.accesses |
                                     kComputeSample.accesses;

// A stage, the accesses that it supports, and the weakest family that has it.
struct StageChoice {
  Stages stage;
  Accesses accesses;
  Family weakest_family;
};

constexpr StageChoice kStageChoices[] = {
    {kTopOfPipe, 0, kTransferFamily},
    {kBottomOfPipe, 0, kTransferFamily},
    {kAllCommands, kTransferAccesses, kTransferFamily},
    {kTransfer, kTransferAccesses, kTransferFamily},
    {kCopy, kTransferAccesses, kTransferFamily},
    {kBlit, kTransferAccesses, kGraphicsFamily},
    {kClear, kClearWrite.accesses, kTransferFamily},
    {kCompute, kShaderAccesses, kComputeFamily},
    {kIndirect, kIndirectRead.accesses, kComputeFamily},
    {kAllGraphics, kShaderAccesses | kAttributeRead.accesses | kIndirectRead.accesses, kGraphicsFamily},
    {kVertexInput, kAttributeRead.accesses, kGraphicsFamily},
    {kIndexInput, VK_ACCESS_2_INDEX_READ_BIT, kGraphicsFamily},
    {kAttributeInput, kAttributeRead.accesses, kGraphicsFamily},
    {kVertex, kShaderAccesses, kGraphicsFamily},
    {kEarlyTests, 0, kGraphicsFamily},
    {kFragment, kShaderAccesses, kGraphicsFamily},
    {kLateTests, 0, kGraphicsFamily},
    {kColor, kColorWrite.accesses, kGraphicsFamily},
};

Accesses supported_accesses(Stages stages) {
  Accesses accesses = 0;
  for (const StageChoice& choice : kStageChoices) {
    if ((choice.stage & stages) != 0 && choice.accesses != 0) accesses |= choice.accesses | kMemoryRead | kMemoryWrite;
  }
  return accesses;
}

bool has_transition(const Command& command) {
  return std::ranges::any_of(command.barriers, &RegionBarrier::is_transition);
}

// Gives the barriers of a call in the original form the masks that it can express.
void fit_to_form(Command& call) {
  if (call.form == Form::kSecond) return;

  Stages source = kNoStage;
  Stages destination = kNoStage;
  for (const RegionBarrier& barrier : call.barriers) {
    source |= barrier.source.stages;
    destination |= barrier.destination.stages;
  }
  for (RegionBarrier& barrier : call.barriers) {
    barrier.source = in_original_bits({source != kNoStage ? source : kTopOfPipe, barrier.source.accesses});
    barrier.destination =
        in_original_bits({destination != kNoStage ? destination : kBottomOfPipe, barrier.destination.accesses});
  }
}

class Mutator {
 public:
  Mutator(Program& program, Dice& dice) : program_(program), dice_(dice) {}

  void change_list() {
    const int number = dice_.below(program_.lists.size());
    List& list = program_.lists[number];
    family_ = list.family;

    std::vector<int> calls;
    for (size_t i = 0; i < list.commands.size(); ++i) {
      if (!list.commands[i].is_action()) calls.push_back(static_cast<int>(i));
    }
    if (calls.empty() || dice_.one_in(12)) return insert_barrier(list.commands);

    const int index = dice_.pick(calls);
    const int change = dice_.below(12);
    if (change < 6 || list.commands[index].verb != Verb::kBarrier) return change_call(list.commands, index);
    if (change < 8) return split_into_chain(list.commands, index);
    if (change < 9) return merge_with_next(list.commands, index);
    if (change < 11) return remove_call(list.commands, index);
    if (std::ranges::count(program_.steps, number, &Step::list) == 1) turn_into_event(list.commands, index);
  }

  void change_step() {
    const int index = dice_.below(program_.steps.size());
    Step& step = program_.steps[index];
    if (step.call != HostCall::kSubmit) {
      if (step.call != HostCall::kSignalSemaphore) program_.steps.erase(program_.steps.begin() + index);
      return;
    }

    family_ = kFamilyOfQueue[step.queue];
    const int change = dice_.below(8);
    if (change < 3 && !step.waits.empty()) {
      dice_.pick(step.waits).stages = semaphore_stages(step.form, kBottomOfPipe);
    } else if (change < 5 && !step.signals.empty() && step.form == Form::kSecond) {
      dice_.pick(step.signals).stages = semaphore_stages(step.form, kTopOfPipe);
    } else if (change == 5) {
      step.waits.clear();
    } else if (index > 0 && may_come_before(step, program_.steps[index - 1])) {
      std::swap(step, program_.steps[index - 1]);
    }
  }

 private:
  Stages random_stage() {
    while (true) {
      const StageChoice& choice = dice_.pick(kStageChoices);
      if (choice.weakest_family >= family_) return choice.stage;
    }
  }

  // Each bit is kept with a chance of three in four.
  uint64_t thinned(uint64_t mask) {
    for (uint64_t bit = 1; bit != 0; bit <<= 1) {
      if ((mask & bit) != 0 && dice_.one_in(4)) mask &= ~bit;
    }
    return mask;
  }

  Scope random_scope() {
    const Stages stage = random_stage();
    return {stage, thinned(thinned(supported_accesses(stage)))};
  }

  // Never just the end of the pipe that leaves the scope empty, which is disputed. By today's text nothing chains to
  // such a wait or signal, but it once named a stage, and `reprise check` accepts programs that rely on that.
  Stages semaphore_stages(Form form, Stages empty) {
    Stages stages = random_stage();
    while (dice_.one_in(2) || stages == empty) stages |= random_stage();
    return form == Form::kOriginal ? in_original_bits({stages}).stages : stages;
  }

  void change_scope(Scope& scope) {
    switch (dice_.below(5)) {
      case 0: scope.stages = thinned(scope.stages); break;
      case 1: scope.accesses = thinned(thinned(scope.accesses)); break;
      case 2: scope.stages = random_stage(); break;
      case 3: scope = random_scope(); break;
      default: scope = scope | random_scope();
    }
    scope.accesses &= supported_accesses(scope.stages);
  }

  // Only buffers get new regions, as a barrier on an image has to know its layout.
  void change_region(RegionBarrier& barrier) {
    if (barrier.region.is_image()) {
      if (!barrier.is_transition()) barrier = {barrier.source, barrier.destination};
      return;
    }

    if (barrier.region.resource == kNone || dice_.one_in(4)) barrier.region.resource = dice_.below(kBufferCount);
    barrier.region.count = dice_.between(1, kCellCount);
    barrier.region.first = dice_.between(0, kCellCount - barrier.region.count);
  }

  void change_call(std::vector<Command>& commands, int index) {
    Command& call = commands[index];
    RegionBarrier& barrier = dice_.pick(call.barriers);
    const int change = dice_.below(10);
    if (change < 4) {
      change_scope(barrier.source);
    } else if (change < 8) {
      change_scope(barrier.destination);
    } else if (change < 9) {
      change_region(barrier);
    } else {
      call.form = Form::kOriginal;
    }
    fit_to_form(call);

    for (Command& other : commands) {
      if (call.event == kNone || other.event != call.event) continue;
      other.barriers = call.barriers;
      other.form = call.form;
    }
  }

  void insert_barrier(std::vector<Command>& commands) {
    const Command call{.barriers = {{random_scope(), random_scope()}}};
    commands.insert(commands.begin() + dice_.below(commands.size() + 1), call);
  }

  // One call makes the writes available and a second makes them visible, if their stages in the middle meet.
  void split_into_chain(std::vector<Command>& commands, int index) {
    const Stages middle = random_stage();
    Command second{.form = commands[index].form};
    for (RegionBarrier& barrier : commands[index].barriers) {
      RegionBarrier rest{{dice_.one_in(2) ? middle : random_stage()}, barrier.destination};
      if (!barrier.region.is_image()) rest.region = barrier.region;
      second.barriers.push_back(rest);
      barrier.destination = {middle};
    }

    fit_to_form(commands[index]);
    fit_to_form(second);
    commands.insert(commands.begin() + index + 1, second);
  }

  static void merge_with_next(std::vector<Command>& commands, size_t index) {
    if (index + 1 == commands.size() || commands[index + 1].verb != Verb::kBarrier) return;

    const std::vector<RegionBarrier>& next = commands[index + 1].barriers;
    commands[index].barriers.insert(commands[index].barriers.end(), next.begin(), next.end());
    fit_to_form(commands[index]);
    commands.erase(commands.begin() + index + 1);
  }

  static void remove_call(std::vector<Command>& commands, int index) {
    if (!has_transition(commands[index])) commands.erase(commands.begin() + index);
  }

  // Not for barriers on images, whose layout may be another where the event is set.
  void turn_into_event(std::vector<Command>& commands, int index) {
    Command& wait = commands[index];
    const auto is_on_image = [](const RegionBarrier& barrier) { return barrier.region.is_image(); };
    if (family_ == kTransferFamily || std::ranges::any_of(wait.barriers, is_on_image)) return;

    wait.event = std::ranges::max(commands, {}, &Command::event).event + 1;
    wait.verb = Verb::kWaitEvent;
    Command set = wait;
    set.verb = Verb::kSetEvent;
    commands.insert(commands.begin() + std::max(0, index - dice_.below(4)), set);
  }

  // A wait for a binary semaphore must follow its signal, and the host must not wait for work that waits for it.
  static bool may_come_before(const Step& submit, const Step& earlier) {
    return submit.queue != earlier.queue && std::ranges::none_of(submit.waits, &SemaphorePoint::is_binary);
  }

  Program& program_;
  Dice& dice_;
  Family family_ = kGraphicsFamily;
};

}  // namespace

void mutate(Program& program, Dice& dice) {
  Mutator mutator(program, dice);
  if (dice.one_in(3)) {
    mutator.change_step();
  } else {
    mutator.change_list();
  }
}

}  // namespace reprise::sync::random
