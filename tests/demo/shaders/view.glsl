// The camera and the lights. Directions have unit length.
layout(set = 0, binding = 0) uniform View {
  vec4 eye;
  vec4 right;        // w: the tangent of half the horizontal field of view
  vec4 up;           // w: the tangent of half the vertical field of view
  vec4 forward;
  vec4 sun_right;    // w of these three: the half-size, along that axis, of the box that the shadow map covers
  vec4 sun_up;
  vec4 sun_forward;
  vec4 orb;          // the fire's position; w: its intensity
} view;

// The far plane is at infinity.
vec4 world_to_clip(vec3 position) {
  const float kNear = 0.2;
  vec3 offset = position - view.eye.xyz;
  float distance_ahead = dot(offset, view.forward.xyz);
  return vec4(dot(offset, view.right.xyz) / view.right.w, -dot(offset, view.up.xyz) / view.up.w,
              distance_ahead - kNear, distance_ahead);
}

// x and y run from -1 to 1 across the shadow map, and z is the depth in it.
vec3 world_to_sun(vec3 position) {
  return vec3(dot(position, view.sun_right.xyz) / view.sun_right.w, -dot(position, view.sun_up.xyz) / view.sun_up.w,
              dot(position, view.sun_forward.xyz) / view.sun_forward.w * 0.5 + 0.5);
}
