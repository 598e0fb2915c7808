// The loads that the benchmarks record. Each uses no window, and ends every frame with a wait.
#pragma once

#include <cstdint>

#include "tests/programs/kit/gpu.h"

namespace reprise::bench {

// Records binds, push constants and scissors, and leaves the device nothing else to do.
void run_commands(const kit::Gpu& gpu, uint32_t frames, uint32_t commands_per_frame);

// In one frame, copies small ranges of one buffer to another, each to a place of its own, with a global barrier after
// each.
void run_copies(const kit::Gpu& gpu, uint32_t count);

// In the shape of a game: one command in four is work, here a small copy, and a barrier follows each dozen of those.
void run_passes(const kit::Gpu& gpu, uint32_t frames, uint32_t commands_per_frame);

// Which 2 MiB of the mapping a frame rewrites: always the first, or those after the last frame's.
enum class Window { kFixed, kMoving };

enum class Contents {
  // One byte value, another for each frame: every byte changes, and there is next to nothing to store.
  kFill,
  // The coordinates of points in motion: nearly every float changes in its low bytes only, and they barely compress.
  kVertices,
};

// Keeps 256 MiB mapped, and rewrites 2 MiB of them for each frame.
void run_mapping(const kit::Gpu& gpu, uint32_t frames, Window window, Contents contents);

// Keeps that much mapped. Each frame writes 2 MiB of matrices, of which one float has changed, to a ring of three. The
// device copies all of them to other mapped memory.
void run_uniforms(const kit::Gpu& gpu, uint32_t frames, uint32_t mebibytes, uint32_t submits);

// Each of the rest has very many of one thing.

// Mapped buffers with addresses. A shader stores to a hundred of them in each frame.
void run_addresses(const kit::Gpu& gpu, uint32_t count);
// Mapped allocations of pieces of 64 KiB. Each of a frame's twenty submits uploads a little from one piece.
void run_mappings(const kit::Gpu& gpu, uint32_t count, uint32_t pieces_in_each);
// Submits that copy between mapped buffers, with no wait until the last.
void run_streaming(const kit::Gpu& gpu, uint32_t count);
// Images with contents in one allocation, and then a few empty frames.
void run_images(const kit::Gpu& gpu, uint32_t count);

}  // namespace reprise::bench
