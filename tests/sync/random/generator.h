// Seeded random programs that lie close to the border between clean and hazardous.
#pragma once

#include "tests/sync/random/dice.h"
#include "tests/sync/random/program.h"

namespace reprise::sync::random {

// Starts from a draft and makes many changes that leave it clean, so that it is clean for unusual reasons. For an odd
// seed, it goes on until a change breaks it, and for some it makes a few more after that.
Program generate(uint32_t seed);

// A program that is clean by construction: each batch waits for the one before, and each action has its own barriers.
// Its actions are those before `end`.
Program draft(Dice& dice, Verb end = Verb::kBarrier);

// Changes one thing about the synchronization, or nothing. The program stays valid and still runs to its end.
void mutate(Program& program, Dice& dice);

}  // namespace reprise::sync::random
