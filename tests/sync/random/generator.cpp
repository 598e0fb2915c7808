#include "tests/sync/random/generator.h"

#include "tests/sync/random/oracle.h"

namespace reprise::sync::random {

Program generate(uint32_t seed) {
  constexpr int kHarmlessAttempts = 50;
  constexpr int kHarmfulAttempts = 200;

  Dice dice(seed);
  // Half have only transfers and shaders, among which barriers have more to get wrong.
  Program program = draft(dice, seed % 4 < 2 ? Verb::kBarrier : Verb::kRenderLayers);
  for (int i = 0; i < kHarmlessAttempts; ++i) {
    Program changed = program;
    mutate(changed, dice);
    if (judge(changed).is_clean()) program = std::move(changed);
  }
  if (seed % 2 == 0) return program;

  for (int i = 0; i < kHarmfulAttempts && judge(program).is_clean(); ++i) mutate(program, dice);
  if (dice.one_in(4)) {
    for (int i = dice.between(2, 12); i > 0; --i) mutate(program, dice);
  }
  return program;
}

}  // namespace reprise::sync::random
