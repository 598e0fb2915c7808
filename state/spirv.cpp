#include "state/spirv.h"

#include <cstring>
#include <optional>
#include <unordered_map>
#include <unordered_set>

#include "format/api/spirv_words.h"

namespace reprise::state {
namespace {

using Operands = std::span<const uint32_t>;

bool is_writing_atomic(spv::Op op) {
  return (op >= spv::OpAtomicExchange && op <= spv::OpAtomicXor) || op == spv::OpAtomicFAddEXT ||
         op == spv::OpAtomicFMinEXT || op == spv::OpAtomicFMaxEXT;
}

// Follows each pointer and image back to its variable. One that goes where this cannot follow counts as written.
class Reader {
 public:
  void read(spv::Op op, Operands operands) {
    read_declaration(op, operands);
    if (operands.size() >= 2 && address_types_.contains(operands[0])) addresses_.insert(operands[1]);
    read_use(op, operands);
  }

  ShaderSummary finish() {
    for (const uint32_t id : written_) write_now(id);
    return std::move(summary_);
  }

 private:
  struct Variable {
    std::optional<uint32_t> set;
    std::optional<uint32_t> binding;
  };

  void read_declaration(spv::Op op, Operands operands) {
    if (op == spv::OpCapability && !operands.empty()) summary_.capabilities.push_back(operands[0]);
    if (op == spv::OpExtension) {
      const auto* text = reinterpret_cast<const char*>(operands.data());
      summary_.extensions.emplace_back(text, strnlen(text, operands.size_bytes()));
    }
    if (operands.size() < 3) return;

    if (op == spv::OpDecorate && operands[1] == spv::DecorationDescriptorSet) variables_[operands[0]].set = operands[2];
    if (op == spv::OpDecorate && operands[1] == spv::DecorationBinding) variables_[operands[0]].binding = operands[2];
    if (op == spv::OpTypePointer && operands[1] == spv::StorageClassPhysicalStorageBuffer) {
      address_types_.insert(operands[0]);
    }
    if (op == spv::OpTypeImage) image_types_.insert(operands[0]);

    const bool is_descriptor = operands[2] == spv::StorageClassStorageBuffer ||
                               operands[2] == spv::StorageClassUniform ||
                               operands[2] == spv::StorageClassUniformConstant;
    if (op == spv::OpVariable && is_descriptor) roots_[operands[1]] = operands[1];
  }

  void read_use(spv::Op op, Operands operands) {
    const auto operand = [&](size_t index) { return index < operands.size() ? operands[index] : 0; };
    switch (op) {
      case spv::OpAccessChain:
      case spv::OpInBoundsAccessChain:
      case spv::OpPtrAccessChain:
      case spv::OpInBoundsPtrAccessChain:
      case spv::OpImageTexelPointer:
      case spv::OpCopyObject: derive(operand(1), operand(2)); break;
      case spv::OpLoad:
        if (image_types_.contains(operand(0))) derive(operand(1), operand(2));
        break;
      case spv::OpStore:
        write(operand(0));
        written_.push_back(operand(1));
        break;
      case spv::OpCopyMemory:
      case spv::OpCopyMemorySized:
      case spv::OpAtomicStore:
      case spv::OpImageWrite:
      case spv::OpCooperativeMatrixStoreNV: write(operand(0)); break;
      case spv::OpReturnValue: escape(operands); break;
      case spv::OpPhi:
      case spv::OpSelect:
      case spv::OpFunctionCall:
      case spv::OpCompositeConstruct: escape(operands.subspan(std::min<size_t>(operands.size(), 2))); break;
      case spv::OpExtInst:  // Modf and Frexp store through their last operand
        if (operands.size() == 6) write(operand(5));
        break;
      default:
        if (is_writing_atomic(op)) write(operand(2));
    }
  }

  void derive(uint32_t result, uint32_t base) {
    const auto found = roots_.find(base);
    if (found != roots_.end()) roots_.emplace(result, uint32_t{found->second});
  }

  void write(uint32_t id) {
    summary_.writes.through_addresses |= addresses_.contains(id);
    written_.push_back(id);
  }

  // Looked up at the end, since OpPhi may name what comes later.
  void escape(Operands ids) { written_.insert(written_.end(), ids.begin(), ids.end()); }

  void write_now(uint32_t id) {
    const auto root = roots_.find(id);
    if (root == roots_.end()) return;

    const Variable& variable = variables_[root->second];
    if (variable.set && variable.binding) {
      summary_.writes.descriptors.insert({*variable.set, *variable.binding});
    } else {
      summary_.writes.any_descriptor = true;
    }
  }

  ShaderSummary summary_;
  std::unordered_map<uint32_t, Variable> variables_;
  std::unordered_map<uint32_t, uint32_t> roots_;  // the variable behind a pointer or an image
  std::unordered_set<uint32_t> image_types_;
  std::unordered_set<uint32_t> address_types_;
  std::unordered_set<uint32_t> addresses_;
  std::vector<uint32_t> written_;
};

}  // namespace

ShaderWrites& ShaderWrites::operator|=(const ShaderWrites& other) {
  descriptors.insert(other.descriptors.begin(), other.descriptors.end());
  any_descriptor |= other.any_descriptor;
  through_addresses |= other.through_addresses;
  return *this;
}

ShaderSummary summarize_shader(std::span<const uint32_t> words) {
  Reader reader;
  if (!for_each_instruction(words, [&](spv::Op op, Operands all) { reader.read(op, all.subspan(1)); }))
    return {.writes = {.any_descriptor = true, .through_addresses = true}};
  return reader.finish();
}

}  // namespace reprise::state
