// The fixed-function state of a draw, from its pipeline and from dynamic state. The parts that are made of bytes go
// into the keys of routines as they are.
#pragma once

#include <optional>

#include "executor/capacities.h"
#include "format/api/vulkan.h"

namespace reprise::executor {

struct VertexAttribute {
  uint8_t format = VK_FORMAT_UNDEFINED;
  uint8_t binding : 7 = 0;
  uint8_t is_instanced : 1 = 0;
  uint16_t offset = 0;
  uint32_t divisor = 1;
};

struct StencilOperations {
  uint8_t on_fail = VK_STENCIL_OP_KEEP;
  uint8_t on_pass = VK_STENCIL_OP_KEEP;
  uint8_t on_depth_fail = VK_STENCIL_OP_KEEP;
  uint8_t compare = VK_COMPARE_OP_NEVER;

  bool operator==(const StencilOperations&) const = default;
};

struct FragmentTests {
  bool tests_depth = false;
  bool writes_depth = false;
  bool tests_bounds = false;
  bool tests_stencil = false;
  uint8_t depth_compare = VK_COMPARE_OP_NEVER;
  StencilOperations stencil[2];  // front, back
};

struct BlendEquation {
  uint8_t source = VK_BLEND_FACTOR_ZERO;
  uint8_t destination = VK_BLEND_FACTOR_ZERO;
  uint8_t operation = VK_BLEND_OP_ADD;
};

struct AttachmentBlend {
  bool is_enabled = false;
  BlendEquation color;
  BlendEquation alpha;
  uint8_t write_mask = 0;
};

struct ColorOutput {
  AttachmentBlend attachments[kMaxColorAttachments];
  bool has_logic_op = false;
  uint8_t logic_op = VK_LOGIC_OP_CLEAR;
  bool has_alpha_to_coverage = false;
  bool has_alpha_to_one = false;
};

struct DepthBias {
  float constant = 0;
  float clamp = 0;
  float slope = 0;
};

struct LineStipple {
  uint32_t factor = 1;
  uint16_t pattern = UINT16_MAX;
};

struct GraphicsState {
  bool provokes_last() const { return provoking_vertex == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT; }
  bool clips_depth() const { return depth_clip.value_or(!clamps_depth); }

  VertexAttribute attributes[kMaxLocations];
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
  bool restarts_primitives = false;
  uint32_t patch_size = 1;
  VkTessellationDomainOrigin domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;
  VkProvokingVertexModeEXT provoking_vertex = VK_PROVOKING_VERTEX_MODE_FIRST_VERTEX_EXT;

  bool discards_primitives = false;
  uint32_t rasterized_stream = 0;
  std::optional<bool> depth_clip;
  bool has_signed_depth = false;  // clip coordinates have z from -w to w
  bool clamps_depth = false;
  bool has_depth_bias = false;
  VkPolygonMode polygon_mode = VK_POLYGON_MODE_FILL;
  VkCullModeFlags cull_mode = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  float line_width = 1;
  VkLineRasterizationModeEXT line_mode = VK_LINE_RASTERIZATION_MODE_DEFAULT_EXT;
  bool has_stipple = false;
  LineStipple stipple;
  DepthBias depth_bias;
  VkViewport viewports[kMaxViewports] = {};
  VkRect2D scissors[kMaxViewports] = {};

  uint8_t samples = 1;
  uint8_t sample_mask = UINT8_MAX;
  bool shades_samples = false;

  FragmentTests tests;
  float depth_bounds[2] = {0, 1};
  uint32_t stencil_compare_masks[2] = {};
  uint32_t stencil_write_masks[2] = {};
  uint32_t stencil_references[2] = {};

  ColorOutput output;
  uint8_t written_attachments = UINT8_MAX;  // a bit for each
  float blend_constants[4] = {};
};

}  // namespace reprise::executor
