// What SPIR-V asks of a device becomes requirements, so that a replay knows it up front.
#include "capture_layer/call.h"
#include "format/api/catalog.h"
#include "state/pipelines.h"

namespace reprise::layer {
namespace {

namespace args = format::args;
using format::RequirementKind;

void require(ThreadLog& log, RequirementKind kind, const format::EnumValue& known) {
  if (!log.recorder().said.insert(known.name).second) return;
  log.add_event(format::Requirement{kind, known.name, known.value, VK_TRUE, known.providers});
}

void require_all(ThreadLog& log, const state::ShaderReflection& shader) {
  for (const format::EnumValue& known : format::kSpirvCapabilities) {
    if (std::count(shader.capabilities.begin(), shader.capabilities.end(), known.value) != 0) {
      require(log, RequirementKind::kSpirvCapability, known);
    }
  }
  for (const format::EnumValue& known : format::kSpirvExtensions) {
    if (std::count(shader.extensions.begin(), shader.extensions.end(), known.name) != 0) {
      require(log, RequirementKind::kSpirvExtension, known);
    }
  }
}

template <class Args>
void create_with_shaders(Call& call, Args&) {
  call.forward();
  call.locked([&](ThreadLog& log) {
    for (const format::HandleSlot& slot : call.note().handles) {
      if (slot.use != format::HandleUse::kOutput) continue;
      if (const auto* shader = log.model().find<state::ShaderModule>(slot.id)) require_all(log, shader->reflection);
      if (const auto* pipeline = log.model().find<state::Pipeline>(slot.id)) {
        for (const state::ShaderReflection& shader : pipeline->inline_shaders) require_all(log, shader);
      }
    }
    log.publish();
  });
}

}  // namespace

constinit const Hooks kShaderHooks =
    Hooks::of<create_with_shaders<args::vkCreateShaderModule>, create_with_shaders<args::vkCreateGraphicsPipelines>,
              create_with_shaders<args::vkCreateComputePipelines>>();

}  // namespace reprise::layer
