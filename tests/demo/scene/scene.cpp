#include "tests/demo/scene/scene.h"

namespace reprise::demo {
namespace {

struct Surface {
  Vec4 albedo;
  Vec3 emission;
  Material material = Material::kSolid;
};

constexpr Surface kMarble{.albedo = {{0.72F, 0.66F, 0.58F}}};
constexpr Surface kSlate{.albedo = {{0.2F, 0.2F, 0.24F}}, .material = Material::kFloor};
constexpr Surface kSand{.albedo = {{0.62F, 0.42F, 0.26F}}, .material = Material::kSand};
constexpr Surface kBrass{.albedo = {{0.95F, 0.62F, 0.22F}, 1}};
constexpr Surface kFire{.emission = {22, 9, 2.4F}};
constexpr Surface kMoonstone{.emission = {1.2F, 6, 9}};

constexpr Vec3 kOrbCentre{0, kFloorHeight + 2.35F, 0};
constexpr Vec3 kTowardsSun{-0.85F, 0.21F, -0.48F};
constexpr float kTanHalfFieldOfView = 0.4F;

void add(Scene& scene, Mesh mesh, const Surface& surface, Vec3 origin = {}, const Basis& basis = {}) {
  const bool extends_last_draw =
      !scene.draws.empty() && scene.draws.back().mesh == mesh && scene.draws.back().material == surface.material;
  if (!extends_last_draw) {
    scene.draws.push_back({mesh, surface.material, static_cast<uint32_t>(scene.objects.size()), 0});
  }

  ++scene.draws.back().object_count;
  scene.objects.push_back({{basis.x}, {basis.y}, {basis.z}, {origin}, surface.albedo, {surface.emission}});
}

void add_temple(Scene& scene) {
  constexpr int kColumns = 10;
  for (int column = 0; column < kColumns; ++column) {
    add(scene, Mesh::kColumn, kMarble, on_circle(kTurn * column / kColumns, kColonnadeRadius, kFloorHeight));
  }
  add(scene, Mesh::kArchitrave, kMarble, {0, kFloorHeight + kColumnHeight, 0});
  add(scene, Mesh::kPedestal, kMarble, {0, kFloorHeight, 0});
  add(scene, Mesh::kSteps, kMarble);
  add(scene, Mesh::kFloor, kSlate);
}

// Gimballed hoops, each turning inside the last and carrying one moon.
void add_orrery(Scene& scene, float seconds) {
  std::vector<Basis> hoops;
  Basis gimbal;
  float phase = 0.9F;
  for (const float radius : {1.5F, 1.2F, 0.9F}) {
    gimbal = gimbal * about_y(seconds * 0.5F + phase) * about_x(seconds * 0.3F + phase);
    hoops.push_back(gimbal * scaled(radius));
    phase += 1.3F;
  }

  for (const Basis& hoop : hoops) add(scene, Mesh::kHoop, kBrass, kOrbCentre, hoop);
  for (const Basis& hoop : hoops) {
    add(scene, Mesh::kSphere, kMoonstone, kOrbCentre + hoop * on_circle(seconds, 1, 0), scaled(0.09F));
  }
  add(scene, Mesh::kSphere, kFire, kOrbCentre, scaled(0.36F));
}

void add_beacons(Scene& scene, float seconds) {
  constexpr int kBeacons = 7;
  const auto place = [](int beacon, float height) {
    return on_circle(kTurn * (beacon + 0.55F) / kBeacons, 7.6F, height);
  };

  for (int beacon = 0; beacon < kBeacons; ++beacon) {
    const float height = 1.4F + 0.07F * std::sin(seconds * 1.7F + beacon);
    add(scene, Mesh::kSphere, kMoonstone, place(beacon, height), scaled(0.1F));
  }
  for (int beacon = 0; beacon < kBeacons; ++beacon) add(scene, Mesh::kStump, kMarble, place(beacon, 0), scaled(0.65F));
}

ViewUniforms place_camera_and_lights(float seconds, float aspect) {
  const Vec3 eye = on_circle(1.03F - seconds * 0.06F, 13.0F, 2.9F + 0.7F * std::sin(seconds * 0.23F));
  const Basis camera = facing(Vec3{0, 2.55F, 0} - eye);
  const Basis sun = facing(kTowardsSun * -1);
  const float flicker = 1 + 0.06F * std::sin(seconds * 7) + 0.04F * std::sin(seconds * 11.3F);

  return {
      .eye = {eye},
      .right = {camera.x, kTanHalfFieldOfView * aspect},
      .up = {camera.y, kTanHalfFieldOfView},
      .forward = {camera.z},
      .sun_right = {sun.x, 8.2F},
      .sun_up = {sun.y, 7},
      .sun_forward = {sun.z, 40},
      .orb = {kOrbCentre, 11 * flicker},
  };
}

}  // namespace

Scene animate_scene(float seconds, float aspect) {
  Scene scene{.view = place_camera_and_lights(seconds, aspect)};
  add_orrery(scene, seconds);
  add_beacons(scene, seconds);
  add_temple(scene);
  add(scene, Mesh::kGround, kSand);
  return scene;
}

}  // namespace reprise::demo
