// Graphics and compute pipelines, from the few choices in which the demo's differ.
#pragma once

#include <vulkan/vulkan.h>

#include <span>
#include <string>
#include <vector>

#include "tests/demo/gpu/bindings.h"
#include "tests/demo/gpu/render_target.h"

namespace reprise::demo {

using SpirV = std::span<const uint32_t>;

struct VertexLayout {
  std::vector<VkVertexInputBindingDescription> bindings;
  std::vector<VkVertexInputAttributeDescription> attributes;

  // Appends a binding whose elements are `count` vec4s, at the next free locations.
  void add_vec4s(uint32_t count, VkVertexInputRate rate);
};

enum class Depth { kOff, kTest, kTestAndWrite };
enum class Blend { kReplace, kAdd };

struct GraphicsPipelineDescription {
  std::string name;
  SpirV vertex_shader;
  // Empty for a pipeline that writes only depth.
  SpirV fragment_shader;
  VertexLayout vertices;
  VkCullModeFlags cull = VK_CULL_MODE_NONE;
  Depth depth = Depth::kOff;
  // Zero turns depth bias off.
  float depth_bias_slope = 0;
  Blend blend = Blend::kReplace;
};

class Pipeline {
 public:
  // It draws triangle lists, with a dynamic viewport and scissor.
  Pipeline(const Device& device, const Bindings& bindings, const RenderTarget& target,
           const GraphicsPipelineDescription& description);
  Pipeline(const Device& device, const Bindings& bindings, const std::string& name, SpirV compute_shader);

  void bind(const Commands& commands) const { vkCmdBindPipeline(commands.get(), bind_point_, pipeline_.get()); }

 private:
  void adopt(const Device& device, VkPipeline pipeline, const std::string& name);

  VkPipelineBindPoint bind_point_;
  Owned<VkPipeline> pipeline_;
};

}  // namespace reprise::demo
