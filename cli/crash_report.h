#pragma once

namespace reprise::cli {

// From now on, a crash during a replay ends the process with a message that names the call, and with status 2.
void report_crashes();
// The same for a replay that a system driver keeps waiting.
void report_stalls();

}  // namespace reprise::cli
