#pragma once

#include "executor/queues/recording.h"

namespace reprise::executor {

// The binds of one batch, as commands. Throws Error.
Ref<const Recording> record_binds(const VkBindSparseInfo& info);

}  // namespace reprise::executor
