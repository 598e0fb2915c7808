// The sizes that the driver's structures are built around. api/properties.cpp advertises them.
#pragma once

#include <cstdint>

namespace reprise::executor {

// Invocations that run together, on every CPU. It is the subgroup size.
constexpr int kLanes = 16;
constexpr int kAllLanes = (1 << kLanes) - 1;

constexpr uint32_t kMaxSets = 8;
constexpr uint32_t kMaxDynamicBuffers = 32;  // in one set
constexpr uint32_t kMaxPushDescriptors = 32;
constexpr uint32_t kMaxPushConstantBytes = 256;
constexpr uint32_t kMaxSharedBytes = 64 << 10;
constexpr uint32_t kMaxWorkgroupInvocations = 1024;
constexpr uint32_t kMaxWorkgroups = 65535;  // in each dimension

constexpr uint32_t kMaxVertexBindings = 32;
constexpr uint32_t kMaxLocations = 32;  // vertex attributes, and values passed between stages
constexpr uint32_t kMaxDistances = 8;   // clip distances, and cull distances
constexpr uint32_t kMaxPatchSize = 32;
constexpr uint32_t kMaxTessellationLevel = 64;
constexpr uint32_t kMaxGeometryInvocations = 32;
constexpr uint32_t kMaxGeometryVertices = 256;
constexpr uint32_t kMaxStreams = 4;           // and transform feedback buffers
constexpr uint32_t kMaxCapturedBytes = 2048;  // of one vertex in one such buffer
constexpr uint32_t kMaxViewports = 16;
constexpr uint32_t kMaxColorAttachments = 8;
constexpr uint32_t kMaxViews = 8;
constexpr uint32_t kMaxSamples = 4;
constexpr int kSubpixelBits = 8;
constexpr float kMaxPointSize = 256;
constexpr float kMaxLineWidth = 256;

constexpr uint32_t kMaxImageSize = 16384;
constexpr uint32_t kMaxImageDepth = 2048;  // and layers
constexpr uint32_t kMaxLevels = 15;
constexpr uint32_t kMaxTexelBufferElements = 1 << 27;
constexpr float kMaxLodBias = 16;
constexpr float kMaxAnisotropy = 16;

constexpr uint32_t kCacheLine = 64;
// So that an offset into any buffer or image fits a signed 32-bit lane.
constexpr uint64_t kMaxResourceBytes = uint64_t{1} << 31;

// `alignment` is a power of two.
template <class T>
constexpr T align_up(T value, uint64_t alignment) {
  return static_cast<T>((value + alignment - 1) & ~(alignment - 1));
}

template <class T>
constexpr T divide_up(T value, uint32_t divisor) {
  return static_cast<T>((uint64_t{value} + divisor - 1) / divisor);
}

}  // namespace reprise::executor
