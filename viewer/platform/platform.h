// The two ways to run the viewer. Both throw Error.
#pragma once

#include "viewer/options.h"

namespace reprise::viewer {

// Returns when the user closes the window.
void run_in_window(const Options& options);

// Draws the window as it is once all loading is over, with no display and with default settings.
void write_screenshot(const Options& options);

}  // namespace reprise::viewer
