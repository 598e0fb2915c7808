// What the materials of the lit pass share: their inputs, and the light of the sun, the sky and the fire.
#include "view.glsl"
#include "atmosphere.glsl"

layout(set = 0, binding = 1) uniform sampler2DShadow shadow_map;

// Centroid sampling keeps an edge pixel's inputs from being extrapolated beyond its triangle.
layout(location = 0) centroid in vec3 position;
layout(location = 1) centroid in vec3 smooth_normal;
layout(location = 2) flat in vec4 albedo_and_metalness;
layout(location = 3) flat in vec3 emission;

layout(location = 0) out vec4 radiance;

const vec3 kSunColor = vec3(2.6, 1.15, 0.45);
const vec3 kFireColor = vec3(1.0, 0.45, 0.14);

// The lookup is moved off the surface, which would otherwise shadow itself at a grazing sun.
float sun_visibility() {
  vec3 place = world_to_sun(position + 0.06 * smooth_normal);
  return textureLod(shadow_map, vec3(place.xy * 0.5 + 0.5, min(place.z, 1.0)), 0.0);
}

// Lambert diffuse, and a highlight from Schlick's rational stand-in for a power.
vec3 reflected(vec3 albedo, float gloss, vec3 normal, vec3 to_eye, vec3 to_light) {
  float alignment = max(dot(normal, normalize(to_eye + to_light)), 0.0);
  float highlight = alignment / (90.0 - 89.0 * alignment);
  return albedo * (1.0 - 0.6 * gloss + 4.0 * gloss * highlight) * max(dot(normal, to_light), 0.0);
}

vec3 shade(vec3 albedo, float gloss, vec3 normal) {
  vec3 eye_offset = view.eye.xyz - position;
  float eye_distance = length(eye_offset);
  vec3 to_eye = eye_offset / eye_distance;

  vec3 color = albedo * mix(vec3(0.07, 0.045, 0.045), vec3(0.06, 0.075, 0.17), normal.y * 0.5 + 0.5);
  color += reflected(albedo, gloss, normal, to_eye, -view.sun_forward.xyz) * kSunColor * sun_visibility();

  vec3 fire_offset = view.orb.xyz - position;
  float fire_falloff = view.orb.w / (1.0 + dot(fire_offset, fire_offset));
  color += reflected(albedo, gloss, normal, to_eye, normalize(fire_offset)) * kFireColor * fire_falloff;

  float haze = eye_distance * eye_distance / (eye_distance * eye_distance + 9000.0);
  return mix(color, 0.5 * horizon_radiance(-to_eye), haze);
}
