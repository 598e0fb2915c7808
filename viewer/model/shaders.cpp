#include "viewer/model/shaders.h"

#include <spirv-tools/libspirv.h>

#include <algorithm>

#include "format/api/chain.h"
#include "format/text/escape.h"

namespace reprise::viewer {
namespace {

namespace args = format::args;

std::span<const uint32_t> code_of(const VkShaderModuleCreateInfo* info) {
  return info ? elements(info->pCode, info->codeSize / sizeof(uint32_t)) : std::span<const uint32_t>();
}

// Of the several pipelines that one call makes.
template <class Args>
auto* create_info_of(ObjectId pipeline, const Args* call) {
  decltype(call->pCreateInfos) found = nullptr;
  for (uint32_t i = 0; call && call->pCreateInfos && call->pPipelines && i < call->createInfoCount; ++i) {
    if (id_of(call->pPipelines[i]) == pipeline) found = &call->pCreateInfos[i];
  }
  return found;
}

class ShaderFinder {
 public:
  ShaderFinder(const History& history, CallReader& reader) : history_(history), reader_(reader) {}

  void add(ObjectId object) {
    const format::Record* record = creation_of(object);
    if (!record || std::ranges::count(seen_, object) != 0) return;
    seen_.push_back(object);

    if (record->get_if<args::vkCreateShaderModule>())
      shaders.push_back({.module = object, .code = module_code(object)});
    if (const auto* info = create_info_of(object, record->get_if<args::vkCreateComputePipelines>()))
      add_stage(info->stage);

    const auto* info = create_info_of(object, record->get_if<args::vkCreateGraphicsPipelines>());
    if (!info) return;
    for (const VkPipelineShaderStageCreateInfo& stage : elements(info->pStages, info->stageCount)) add_stage(stage);
    if (const auto* linked = format::find_in_chain<VkPipelineLibraryCreateInfoKHR>(info->pNext)) {
      for (VkPipeline library : elements(linked->pLibraries, linked->libraryCount)) add(id_of(library));
    }
  }

  std::vector<Shader> shaders;

 private:
  const format::Record* creation_of(ObjectId id) {
    const ObjectRecord* object = history_.object(id);
    return object ? reader_.find(object->created) : nullptr;
  }

  std::span<const uint32_t> module_code(ObjectId module) {
    const format::Record* record = creation_of(module);
    const auto* call = record ? record->get_if<args::vkCreateShaderModule>() : nullptr;
    return code_of(call ? call->pCreateInfo : nullptr);
  }

  void add_stage(const VkPipelineShaderStageCreateInfo& stage) {
    shaders.push_back({stage.stage, id_of(stage.module), std::string(format::or_empty(stage.pName)),
                       stage.module ? module_code(id_of(stage.module))
                                    : code_of(format::find_in_chain<VkShaderModuleCreateInfo>(stage.pNext))});
  }

  const History& history_;
  CallReader& reader_;
  std::vector<ObjectId> seen_;
};

}  // namespace

std::vector<Shader> shaders_of(ObjectId object, const History& history, CallReader& reader) {
  ShaderFinder finder(history, reader);
  finder.add(object);
  std::ranges::stable_sort(finder.shaders, {}, &Shader::stage);
  return std::move(finder.shaders);
}

std::string disassemble(std::span<const uint32_t> code) {
  if (code.empty()) return "; The capture does not have this shader's code.";

  spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
  spv_text text = nullptr;
  spv_diagnostic fault = nullptr;
  spvBinaryToText(context, code.data(), code.size(), SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES, &text, &fault);
  std::string result = text ? std::string(text->str, text->length)
                            : "; This is not valid SPIR-V: " + std::string(fault ? fault->error : "it has no header");
  spvDiagnosticDestroy(fault);
  spvTextDestroy(text);
  spvContextDestroy(context);
  return result;
}

}  // namespace reprise::viewer
