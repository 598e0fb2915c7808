// Requests for contents, from what the analysis knows.
#pragma once

#include "analysis/history/history.h"
#include "replayer/experiments/contents.h"

namespace reprise::replayer {

// Each sets the request's moment, and the layout and the owner that its subject then has. The rest of the subject must
// be there already. After a vkCmdExecuteCommands or the start of a batch, all the commands of that have run.
void aim_at_step(ContentsRequest& request, const analysis::History& history, analysis::StepIndex step, bool is_after);
void aim_at_call(ContentsRequest& request, const analysis::History& history, CallIndex call, bool is_after);

}  // namespace reprise::replayer
