#include "tests/executor/harness/dispatch.h"

#include "tests/executor/harness/descriptors.h"
#include "tests/executor/harness/shaders.h"

namespace reprise::executor_tests {

VkComputePipelineCreateInfo compute_info(VkShaderModule module, VkPipelineLayout layout) {
  return {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, 0, stage_info(VK_SHADER_STAGE_COMPUTE_BIT, module),
          layout};
}

VkPipeline compute_pipeline(Gpu& gpu, const Words& code, VkPipelineLayout layout,
                            const VkSpecializationInfo* specialization, VkPipelineCreateFlags flags) {
  VkComputePipelineCreateInfo info = compute_info(shader_module(gpu, code), layout);
  info.flags = flags;
  info.stage.pSpecializationInfo = specialization;
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(gpu.device, VK_NULL_HANDLE, 1, &info, gpu.allocator, &pipeline));
  return keep(gpu, pipeline);
}

Commands prepare(Gpu& gpu, const Dispatch& dispatch) {
  const DescriptorSet set = descriptor_set(gpu, dispatch.bindings);
  const Words code = dispatch.spirv.empty() ? compile_glsl("comp", dispatch.glsl) : dispatch.spirv;
  VkPipeline pipeline = compute_pipeline(gpu, code, set.layout, dispatch.specialization);

  return [=](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
    if (const Words& words = dispatch.push_constants; !words.empty()) {
      vkCmdPushConstants(commands, set.layout, VK_SHADER_STAGE_ALL, 0, count_of(words) * 4, words.data());
    }
    if (dispatch.commands) return dispatch.commands(commands);
    vkCmdDispatch(commands, dispatch.groups[0], dispatch.groups[1], dispatch.groups[2]);
  };
}

void compute(Gpu& gpu, const Dispatch& dispatch) {
  gpu.run(prepare(gpu, dispatch));
}

std::vector<Vec4> evaluate(Gpu& gpu, const std::string& declarations, const std::string& expression,
                           const std::vector<Vec4>& inputs, std::vector<Binding> bindings,
                           const std::string& glsl_prefix) {
  const std::string number = std::to_string(bindings.size());
  const std::string type = glsl_prefix + "vec4";
  const std::string source = declarations + R"(
      layout(local_size_x = 32) in;
      layout(binding = )" + number +
                             R"() buffer Inputs { vec4 inputs[]; };
      layout(binding = )" + number +
                             " + 1) buffer Results { " + type + R"( results[]; };
      void main() {
        int i = int(gl_GlobalInvocationID.x);
        if (i >= inputs.length()) return;
        vec4 p = inputs[i];
        results[i] = )" + type +
                             "(" + expression + ");\n}";

  const Buffer results = gpu.buffer(inputs.size() * 16);
  bindings.push_back(storage(gpu.buffer_of(inputs)));
  bindings.push_back(storage(results));
  compute(gpu, {source, bindings, {(count_of(inputs) + 31) / 32, 1, 1}});
  return results.vectors(glsl_prefix);
}

Commands dispatch_of(VkPipeline pipeline, const DescriptorSet& set) {
  return [=](VkCommandBuffer commands) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    set.bind(commands, VK_PIPELINE_BIND_POINT_COMPUTE);
    vkCmdDispatch(commands, 1, 1, 1);
  };
}

}  // namespace reprise::executor_tests
