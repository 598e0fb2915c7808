// xxHash, with the instruction set chosen at run time where the library was built for that.
#pragma once

#include <xxhash.h>

#if __has_include(<xxh_x86dispatch.h>)
#include <xxh_x86dispatch.h>
#endif
