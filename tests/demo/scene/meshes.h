// The scene's meshes, all of them turned on a lathe, in one vertex array and one index array.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "tests/demo/scene/vectors.h"

namespace reprise::demo {

enum class Mesh { kGround, kSteps, kFloor, kColumn, kStump, kArchitrave, kPedestal, kHoop, kSphere, kCount };

// Heights above the ground, and the radius at which the columns stand.
constexpr float kFloorHeight = 0.6F;
constexpr float kColumnHeight = 4.2F;
constexpr float kColonnadeRadius = 4.4F;

struct Vertex {
  Vec4 position;
  Vec4 normal;
};

struct MeshRange {
  uint32_t first_index;
  uint32_t index_count;
  int32_t vertex_offset;
};

using MeshRanges = std::array<MeshRange, static_cast<size_t>(Mesh::kCount)>;

// Triangle lists, counter-clockwise from outside.
struct Meshes {
  std::vector<Vertex> vertices;
  std::vector<uint16_t> indices;
  MeshRanges ranges;
};

Meshes build_meshes();

}  // namespace reprise::demo
