#include "tests/demo/scene/meshes.h"

namespace reprise::demo {
namespace {

struct Point {
  float radius;
  float height;
};

// A circle of vertices, with the normal that they have where the circle crosses the x axis.
struct Circle {
  Point point;
  Vec3 normal;
  bool joins_previous;
};

using Profile = std::vector<Circle>;

// Straight segments with sharp corners. The solid lies to the left of the path.
Profile faceted(const std::vector<Point>& path) {
  Profile profile;
  for (size_t index = 1; index < path.size(); ++index) {
    const Point from = path[index - 1];
    const Point to = path[index];
    const Vec3 normal = normalize({to.height - from.height, from.radius - to.radius, 0});
    profile.push_back({from, normal, false});
    profile.push_back({to, normal, true});
  }
  return profile;
}

// A smooth arc that starts straight below its centre and runs `sweep` radians outwards and up.
Profile arc(Point centre, float radius, float sweep, uint32_t steps) {
  Profile profile;
  for (uint32_t step = 0; step <= steps; ++step) {
    const float angle = sweep * step / steps;
    const Vec3 normal{std::sin(angle), -std::cos(angle), 0};
    profile.push_back({{centre.radius + radius * normal.x, centre.height + radius * normal.y}, normal, step > 0});
  }
  return profile;
}

void turn(Meshes& meshes, Mesh mesh, uint32_t sides, const Profile& profile) {
  MeshRange& range = meshes.ranges.at(static_cast<size_t>(mesh));
  range.first_index = meshes.indices.size();
  range.vertex_offset = static_cast<int32_t>(meshes.vertices.size());

  uint32_t first = 0;
  for (const Circle& circle : profile) {
    for (uint32_t side = 0; side < sides; ++side) {
      const Basis rotation = about_y(kTurn * side / sides);
      const Vec3 position{circle.point.radius, circle.point.height, 0};
      meshes.vertices.push_back({{rotation * position, 1}, {rotation * circle.normal, 0}});
      if (!circle.joins_previous) continue;

      const uint32_t here = first + side;
      const uint32_t next = first + (side + 1) % sides;
      for (const uint32_t index : {here - sides, next - sides, next, here - sides, next, here}) {
        meshes.indices.push_back(index);
      }
    }
    first += sides;
  }
  range.index_count = meshes.indices.size() - range.first_index;
}

Profile steps() {
  return faceted({{6.2F, 0}, {6.2F, 0.2F}, {5.7F, 0.2F}, {5.7F, 0.4F}, {5.2F, 0.4F}, {5.2F, kFloorHeight}});
}

Profile column() {
  constexpr float kTop = kColumnHeight;
  return faceted(
      {{0.42F, 0}, {0.42F, 0.14F}, {0.29F, 0.26F}, {0.22F, kTop - 0.34F}, {0.4F, kTop - 0.12F}, {0.4F, kTop}});
}

Profile stump() {
  return faceted({{0.42F, 0}, {0.42F, 0.14F}, {0.29F, 0.26F}, {0.26F, 1.5F}, {0.44F, 1.7F}, {0, 1.7F}});
}

Profile architrave() {
  constexpr float kInner = kColonnadeRadius - 0.38F;
  constexpr float kOuter = kColonnadeRadius + 0.38F;
  return faceted({{kInner, 0},
                  {kOuter, 0},
                  {kOuter, 0.4F},
                  {kOuter + 0.2F, 0.52F},
                  {kOuter + 0.2F, 0.64F},
                  {kInner, 0.64F},
                  {kInner, 0}});
}

Profile pedestal() {
  return faceted({{0.75F, 0}, {0.75F, 0.12F}, {0.3F, 0.25F}, {0.26F, 0.5F}, {0.7F, 0.72F}, {0.7F, 0.78F}, {0, 0.7F}});
}

}  // namespace

Meshes build_meshes() {
  Meshes meshes{};
  turn(meshes, Mesh::kGround, 24, faceted({{300, 0}, {30, 0}, {6, 0}}));
  turn(meshes, Mesh::kSteps, 64, steps());
  turn(meshes, Mesh::kFloor, 64, faceted({{5.2F, kFloorHeight}, {0, kFloorHeight}}));
  turn(meshes, Mesh::kColumn, 14, column());
  turn(meshes, Mesh::kStump, 12, stump());
  turn(meshes, Mesh::kArchitrave, 64, architrave());
  turn(meshes, Mesh::kPedestal, 24, pedestal());
  turn(meshes, Mesh::kHoop, 40, arc({1, 0}, 0.035F, kTurn, 6));
  turn(meshes, Mesh::kSphere, 16, arc({0, 0}, 1, kTurn / 2, 8));
  return meshes;
}

}  // namespace reprise::demo
