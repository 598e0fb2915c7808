#pragma once

namespace reprise::cli {

// From now on, a crash during a replay ends the process with a message that names the call, and with status 2.
void report_crashes();

}  // namespace reprise::cli
