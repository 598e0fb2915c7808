#include "tests/executor/harness/shaders.h"

#include <spirv-tools/libspirv.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <stdexcept>

#include "tests/support/files.h"

namespace reprise::executor_tests {
namespace {

constexpr const char* kPreamble = R"(#version 460
#extension GL_EXT_buffer_reference2 : enable
#extension GL_EXT_demote_to_helper_invocation : enable
#extension GL_EXT_multiview : enable
#extension GL_EXT_nonuniform_qualifier : enable
#extension GL_EXT_null_initializer : enable
#extension GL_EXT_samplerless_texture_functions : enable
#extension GL_EXT_scalar_block_layout : enable
#extension GL_EXT_shader_atomic_int64 : enable
#extension GL_EXT_shader_explicit_arithmetic_types : enable
#extension GL_EXT_shader_subgroup_extended_types_float16 : enable
#extension GL_EXT_shader_subgroup_extended_types_int16 : enable
#extension GL_EXT_shader_subgroup_extended_types_int64 : enable
#extension GL_EXT_shader_subgroup_extended_types_int8 : enable
#extension GL_KHR_shader_subgroup_arithmetic : enable
#extension GL_KHR_shader_subgroup_ballot : enable
#extension GL_KHR_shader_subgroup_clustered : enable
#extension GL_KHR_shader_subgroup_quad : enable
#extension GL_KHR_shader_subgroup_shuffle : enable
#extension GL_KHR_shader_subgroup_shuffle_relative : enable
#extension GL_KHR_shader_subgroup_vote : enable
#line 1
)";

// Compiles `source` to the file `path`, which other test processes see either whole or not at all.
void run_glslang(const std::string& stage, const std::string& source, const std::string& path) {
  const std::string own = path + "." + std::to_string(getpid());
  std::ofstream(own + ".glsl") << source;

  const std::string command = "'" REPRISE_GLSLANG "' --quiet --target-env vulkan1.3 -S " + stage + " -o '" + own +
                              "' '" + own + ".glsl' >'" + own + ".log' 2>&1";
  const int status = std::system(command.c_str());
  const std::string messages = support::read_file(own + ".log");
  std::remove((own + ".glsl").c_str());
  std::remove((own + ".log").c_str());
  if (status != 0) throw std::runtime_error(messages + source);
  std::rename(own.c_str(), path.c_str());
}

}  // namespace

// The compiler takes longer to start than most tests take to run, so its results are kept in the build folder.
Words compile_glsl(const std::string& stage, const std::string& source) {
  const std::string whole = kPreamble + source;
  const std::string path =
      REPRISE_SHADER_FOLDER "/" + std::to_string(std::hash<std::string>()(whole)) + "." + stage + ".spv";
  if (access(path.c_str(), R_OK) != 0) run_glslang(stage, whole, path);

  const std::string bytes = support::read_file(path);
  Words code(bytes.size() / 4);
  std::memcpy(code.data(), bytes.data(), code.size() * 4);
  return code;
}

Words assemble(const std::string& text) {
  spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
  spv_binary binary = nullptr;
  spv_diagnostic diagnostic = nullptr;
  const bool is_assembled = spvTextToBinary(context, text.data(), text.size(), &binary, &diagnostic) == SPV_SUCCESS;
  Words code = is_assembled ? Words(binary->code, binary->code + binary->wordCount) : Words();
  const std::string error = is_assembled ? "" : diagnostic->error;

  spvDiagnosticDestroy(diagnostic);
  spvBinaryDestroy(binary);
  spvContextDestroy(context);
  if (!is_assembled) throw std::runtime_error(error + "\n" + text);
  return code;
}

VkShaderModuleCreateInfo module_info(const Words& code) {
  return {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size() * 4, code.data()};
}

VkPipelineShaderStageCreateInfo stage_info(VkShaderStageFlagBits stage, VkShaderModule module) {
  return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
}

VkShaderModule shader_module(Gpu& gpu, const Words& code) {
  return gpu.create(vkCreateShaderModule, vkDestroyShaderModule, module_info(code));
}

VkPipeline keep(Gpu& gpu, VkPipeline pipeline) {
  gpu.at_end([&gpu, pipeline] { vkDestroyPipeline(gpu.device, pipeline, gpu.allocator); });
  return pipeline;
}

}  // namespace reprise::executor_tests
