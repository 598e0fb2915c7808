// The radiance of the clear evening sky. Needs view.glsl.

// 1 towards the sun, falling to 0 away from it.
float sunwardness(vec3 direction) {
  float facing = 0.5 - 0.5 * dot(direction, view.sun_forward.xyz);
  float squared = facing * facing;
  return squared * squared;
}

vec3 horizon_radiance(vec3 direction) {
  return mix(vec3(0.2, 0.11, 0.2), vec3(1.0, 0.34, 0.1), sunwardness(direction));
}

vec3 sky_radiance(vec3 direction) {
  const vec3 kZenith = vec3(0.012, 0.028, 0.1);
  float lowness = 1.0 - clamp(direction.y, 0.0, 1.0);
  lowness *= lowness;
  lowness *= lowness;
  return mix(kZenith + vec3(0.06, 0.04, 0.1) * lowness, horizon_radiance(direction), lowness * lowness);
}
