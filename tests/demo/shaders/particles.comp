#version 450
#extension GL_GOOGLE_include_directive : require
#include "sprite.glsl"

// An invocation touches only its own particle and sprite, so the result does not depend on their order.
layout(local_size_x = 64) in;

struct Particle {
  vec3 position;
  float age;
  vec3 velocity;
  uint seed;
};

layout(set = 0, binding = 0) buffer Particles { Particle particles[]; };
layout(set = 0, binding = 1) writeonly buffer Sprites { Sprite sprites[]; };

layout(push_constant) uniform Step {
  uint frame_index;
  float seconds;
} step;

const float kLifetime = 6.0;
const vec3 kBowl = vec3(0.0, 1.35, 0.0);

// From 0 up to 1: a linear congruential step, with its high bits folded down and mixed.
float random(inout uint seed) {
  seed = seed * 1664525u + 1013904223u;
  uint mixed = (seed ^ (seed >> 15)) * 0x9e3779b1u;
  return float(mixed >> 8) / 16777216.0;
}

// The embers leave the bowl in three arms.
Particle spawn(uint seed) {
  float angle = 2.0944 * floor(3.0 * random(seed)) + 0.9 * random(seed);
  vec3 outwards = vec3(cos(angle), 0.0, sin(angle));
  vec3 position = kBowl + outwards * (0.15 + 0.4 * random(seed));
  vec3 velocity = outwards * 0.5 * random(seed) + vec3(0.0, 0.3 + random(seed), 0.0);
  return Particle(position, 0.0, velocity, seed);
}

// Drag pulls each ember towards the wind of a widening whirl.
void advance(inout Particle particle) {
  vec3 outwards = vec3(particle.position.x, 0.0, particle.position.z);
  vec3 around = vec3(-outwards.z, 0.0, outwards.x);
  vec3 gusts = sin(particle.position.yzx * 2.1 + float(particle.seed >> 29));
  vec3 wind = around * 1.6 / (1.0 + length(outwards)) + 0.05 * outwards + 0.25 * gusts + vec3(0.0, 1.0, 0.0);

  particle.velocity += (wind - particle.velocity) * 1.5 * step.seconds;
  particle.position += particle.velocity * step.seconds;
  particle.age += step.seconds;
  if (particle.age > kLifetime) particle = spawn(particle.seed);
}

// The first frame reads nothing from the buffer, and shows a fire that is already burning.
Particle warm_up(uint index) {
  uint seed = index * 0x9e3779b1u;
  uint steps = uint(random(seed) * kLifetime / step.seconds);
  Particle particle = spawn(seed);
  for (uint done = 0; done < steps; ++done) advance(particle);
  return particle;
}

Sprite to_sprite(Particle particle) {
  float heat = 1.0 - particle.age / kLifetime;
  float size = float(particle.seed >> 24) / 255.0;
  vec3 color = mix(vec3(2.5, 0.35, 0.05), vec3(4.0, 1.9, 0.5), heat * heat) * sqrt(max(heat, 0.0));
  return Sprite(vec4(particle.position, 0.025 + 0.035 * size * size * size), vec4(color, 0.0));
}

void main() {
  uint index = gl_GlobalInvocationID.x;

  Particle particle;
  if (step.frame_index == 0) {
    particle = warm_up(index);
  } else {
    particle = particles[index];
    advance(particle);
  }

  particles[index] = particle;
  sprites[index] = to_sprite(particle);
}
