#version 450
#extension GL_GOOGLE_include_directive : require

layout(binding = 0) uniform sampler2DMS image;

#define BITS floatBitsToUint
#include "read.glsl"
