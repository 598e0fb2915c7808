#include "executor/shader/fixed_footprint.h"

#include <algorithm>

#include "executor/shader/flow.h"
#include "executor/shader/uniformity.h"

namespace reprise::executor {
namespace {

bool is_resource(const Module& module, SpirvId id) {
  if (module.definition(id).type == 0) return false;

  const Type& type = module.type_of(id);
  return type.op == spv::OpTypeImage || type.op == spv::OpTypeSampledImage ||
         type.storage == spv::StorageClassUniformConstant || type.storage == spv::StorageClassUniform ||
         type.storage == spv::StorageClassStorageBuffer || type.is_address();
}

bool is_own_variable(const Module& module, SpirvId id) {
  return module.definition(id).op == spv::OpVariable && !is_resource(module, id) &&
         module.type_of(id).storage != spv::StorageClassPushConstant;
}

}  // namespace

bool has_fixed_footprint(const Module& module) {
  std::vector<bool> differing(module.id_bound());
  const auto differs = [&](SpirvId id) { return differing[id] || is_own_variable(module, id); };

  // Once invocations may have gone different ways, nothing more may be touched. A loop is not looked into.
  bool has_parted = false;
  for (const Block& block : Flow(module).blocks) {
    has_parted |= block.is_loop_header;
    for (const Instruction& instruction : block.instructions) {
      for (const SpirvId id : instruction.used) {
        if (is_resource(module, id) && (has_parted || differs(id))) return false;
      }
      if (instruction.result != 0)
        differing[instruction.result] =
            may_vary_by_itself(instruction.op) || std::ranges::any_of(instruction.used, differs);
    }
    has_parted |= block.successors.size() > 1 && differs(block.terminator()[0]);
  }
  return true;
}

}  // namespace reprise::executor
