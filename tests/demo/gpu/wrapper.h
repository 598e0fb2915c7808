#pragma once

// For a thin wrapper of a Vulkan command. Debuggers and `reprise check` then show the line that called the wrapper.
#define REPRISE_WRAPPER [[gnu::always_inline, gnu::artificial]] inline
