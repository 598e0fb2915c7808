// What both directions of the bloom share.
layout(set = 0, binding = 0) uniform sampler2D source;

layout(push_constant) uniform Filter {
  vec2 target_texel;
  float threshold;
} bloom;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 glow;

// The mean of four bilinear taps, each `reach` texels of the target away along both axes.
vec3 blur(float reach) {
  vec2 offset = reach * bloom.target_texel;
  vec3 sum = textureLod(source, uv + offset, 0.0).rgb;
  sum += textureLod(source, uv - offset, 0.0).rgb;
  sum += textureLod(source, uv + vec2(offset.x, -offset.y), 0.0).rgb;
  sum += textureLod(source, uv - vec2(offset.x, -offset.y), 0.0).rgb;
  return 0.25 * sum;
}
