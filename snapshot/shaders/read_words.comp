#version 450
#extension GL_GOOGLE_include_directive : require

layout(binding = 0) uniform usampler2DMS image;

#define BITS uvec4
#include "read.glsl"
