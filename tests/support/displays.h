// Displays for programs that open windows. Each function returns the variables that lead a program there, and starts
// its server at the first call. The servers end with the test's process.
#pragma once

#include "tests/support/process.h"

namespace reprise::support {

// An Xvfb of 1920x1080, on which no other test's window can cover this one's.
Environment own_x_display();

// The user's X display, or that Xvfb if there is none.
Environment x_display();

// A Weston with no output device.
Environment wayland_display();

}  // namespace reprise::support
