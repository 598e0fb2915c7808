// What stage and access masks stand for ("Pipeline Stages" and "Access Types" in the specification).
#pragma once

#include "tests/sync/scenario/barriers.h"

namespace reprise::sync::random {

// Every single stage that a mask of a random program can name.
inline constexpr Stages kSingleStages[] = {kIndirect,  kIndexInput, kAttributeInput, kVertex, kEarlyTests, kFragment,
                                           kLateTests, kColor,      kCompute,        kCopy,   kBlit,       kClear};

// The single stages in a synchronization scope. It has kAllCommands too if it takes in every operation, even those
// that are in no stage: what synchronization commands do.
Stages first_synchronization_scope(Stages mask);
Stages second_synchronization_scope(Stages mask);

// Whether one access, with its one stage, is in an access scope.
bool in_access_scope(Scope scope, Scope access, bool writes);

}  // namespace reprise::sync::random
