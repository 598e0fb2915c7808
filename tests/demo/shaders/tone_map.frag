#version 450

layout(set = 0, binding = 0) uniform sampler2D radiance;
layout(set = 0, binding = 1) uniform sampler2D bloom;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 picture;

void main() {
  vec3 color = texelFetch(radiance, ivec2(gl_FragCoord.xy), 0).rgb + 0.22 * textureLod(bloom, uv, 0.0).rgb;

  vec2 from_centre = uv - 0.5;
  color *= 1.5 * (1.0 - 0.9 * dot(from_centre, from_centre));

  // A toe for contrast, a shoulder for the highlights, then a square root in place of the sRGB curve.
  color *= (color + 0.03) / (color + 0.07);
  picture = vec4(sqrt(color / (1.0 + color)), 1.0);
}
