// Code that tells the thread's AccessLog what a shader touches. None is written for a stage that is not watched.
#pragma once

#include "executor/shader/access_log.h"
#include "executor/shader/translate/runs.h"

namespace reprise::executor {

AccessSite descriptor_site(const Translation& translation, SpirvId variable, LoggedAccess::Action action);

// `which` is a scalar: the element, or the address of the region. `offsets` are in the region, whose size is `size`.
void note_bytes(const Translation& translation, AccessSite site, jit::Value which, jit::Value size, jit::Value offsets,
                std::span<const Leaf> leaves, jit::Value lanes);
void note_bytes(const Translation& translation, AccessSite site, jit::Value which, jit::Value size, jit::Value offsets,
                uint32_t bytes, jit::Value lanes);

// Before a texel routine is called with `arguments`.
void note_texture(const Translation& translation, AccessSite site, jit::Value element, jit::Value texture,
                  jit::Value arguments, jit::Value lanes);

}  // namespace reprise::executor
