#include "executor/shader/module.h"

#include <algorithm>
#include <spirv-tools/libspirv.hpp>

#include "format/error.h"

namespace reprise::executor {
namespace {

using jit::Kind;

// Sizes stop growing here, which is past every limit that is later put on them.
constexpr uint64_t kHuge = 1 << 30;

uint32_t saturated(uint64_t size) {
  return static_cast<uint32_t>(std::min(size, kHuge));
}

struct Parser {
  static spv_result_t add(void* self, const spv_parsed_instruction_t* parsed) {
    Parser& parser = *static_cast<Parser*>(self);
    const size_t leading = 1 + (parsed->type_id != 0) + (parsed->result_id != 0);
    Instruction instruction{static_cast<spv::Op>(parsed->opcode), parsed->type_id, parsed->result_id,
                            parser.rest.subspan(leading, parsed->num_words - leading)};
    for (const spv_parsed_operand_t& operand : std::span(parsed->operands, parsed->num_operands)) {
      if (operand.type == SPV_OPERAND_TYPE_ID) instruction.used.push_back(parsed->words[operand.offset]);
    }
    parser.instructions.push_back(std::move(instruction));
    parser.rest = parser.rest.subspan(parsed->num_words);
    return SPV_SUCCESS;
  }

  std::span<const uint32_t> rest;
  std::vector<Instruction>& instructions;
};

}  // namespace

uint32_t Instruction::operator[](size_t index) const {
  if (index >= operands.size())
    throw Error("SPIR-V instruction {} lacks an operand; check the shader with spirv-val", uint32_t{op});
  return operands[index];
}

Module::Module(SpirvWords words) : words_(std::move(words)) {
  parse();
  for (const Instruction& instruction : instructions_) index(instruction);

  const auto find = [&](auto first, spv::Op op) {
    return std::find_if(first, instructions_.cend(),
                        [&](const Instruction& instruction) { return instruction.op == op; });
  };
  const auto entry_point = find(instructions_.cbegin(), spv::OpEntryPoint);
  if (entry_point == instructions_.cend()) throw Error("a shader has no entry point; check it with spirv-val");
  model_ = static_cast<spv::ExecutionModel>((*entry_point)[0]);
  const auto function = instructions_.cbegin() + (&definition((*entry_point)[1]) - instructions_.data());
  globals_ = {instructions_.cbegin(), find(instructions_.cbegin(), spv::OpFunction)};
  body_ = {find(function, spv::OpLabel), find(function, spv::OpFunctionEnd)};
}

void Module::parse() {
  const spvtools::Context context(SPV_ENV_UNIVERSAL_1_6);
  Parser parser{std::span(words_).subspan(std::min(kSpirvHeaderWords, words_.size())), instructions_};
  if (spvBinaryParse(context.CContext(), &parser, words_.data(), words_.size(), nullptr, Parser::add, nullptr) !=
      SPV_SUCCESS) {
    throw Error("a shader cannot be parsed; check it with spirv-val");
  }
  definitions_.resize(words_[kSpirvBoundWord]);
}

void Module::index(const Instruction& instruction) {
  if (instruction.result != 0) definitions_.at(instruction.result) = &instruction;

  const auto literal = [&](size_t index) { return index < instruction.operands.size() ? instruction[index] : 0; };
  if (instruction.op == spv::OpDecorate) {
    decorations_[{instruction[0], instruction[1], kWhole}] = literal(2);
  } else if (instruction.op == spv::OpMemberDecorate) {
    decorations_[{instruction[0], instruction[2], instruction[1]}] = literal(3);
  } else if (instruction.op == spv::OpTypeForwardPointer) {
    types_[instruction[0]] = {.op = spv::OpTypePointer, .kind = Kind::kInt64, .scalars = 1, .bytes = 8};
  } else if (instruction.op >= spv::OpTypeVoid && instruction.op <= spv::OpTypeFunction) {
    types_[instruction.result] = make_type(instruction);
  }
}

Type Module::make_type(const Instruction& instruction) const {
  Type made{.id = instruction.result, .op = instruction.op, .scalars = 1, .bytes = 4};
  switch (instruction.op) {
    case spv::OpTypeBool: made.kind = Kind::kBool; break;
    case spv::OpTypeInt:
    case spv::OpTypeFloat: {
      const int bits = static_cast<int>(instruction[0]);
      made.is_half = instruction.op == spv::OpTypeFloat && bits == 16;
      const bool is_float = instruction.op == spv::OpTypeFloat && !made.is_half;
      made.kind = !is_float ? jit::integer_kind(bits) : bits == 32 ? Kind::kFloat : Kind::kDouble;
      made.bytes = bits == 64 ? 8 : 4;
      break;
    }
    case spv::OpTypeVector:
    case spv::OpTypeMatrix:
    case spv::OpTypeArray:
    case spv::OpTypeRuntimeArray: {
      const Type& element = type(instruction[0]);
      made.element = instruction[0];
      made.kind = element.kind;
      made.is_half = element.is_half;
      if (instruction.op != spv::OpTypeRuntimeArray)
        made.count = made.is_array() ? constant(instruction[1]) : instruction[1];
      made.scalars = saturated(uint64_t{made.count} * element.scalars);
      made.bytes = saturated(uint64_t{made.count} * element.bytes);
      break;
    }
    case spv::OpTypeStruct:
      made.members = instruction.operands;
      lay_out_structure(made);
      break;
    case spv::OpTypePointer:
      // An address is one number. Any other pointer is an offset and a descriptor's index.
      made.storage = static_cast<spv::StorageClass>(instruction[0]);
      made.element = instruction[1];
      made.kind = made.is_address() ? Kind::kInt64 : Kind::kInt32;
      made.scalars = made.is_address() ? 1 : 2;
      made.bytes = 8;
      break;
    case spv::OpTypeSampledImage:
      // The indices of two descriptors.
      made.element = instruction[0];
      made.scalars = 2;
      made.bytes = 8;
      break;
    default: break;
  }
  return made;
}

void Module::lay_out_structure(Type& structure) const {
  structure.count = static_cast<uint32_t>(structure.members.size());
  structure.scalars = 0;
  structure.bytes = 0;

  // Whatever may hold a 64-bit scalar has a size that is a multiple of 8. Aligning those keeps their atomics aligned.
  uint32_t alignment = 4;
  for (const SpirvId id : structure.members) {
    const Type& member = type(id);
    const uint32_t own_alignment = member.bytes % 8 == 0 ? 8 : 4;
    alignment = std::max(alignment, own_alignment);
    structure.member_offsets.push_back(align_up(structure.bytes, own_alignment));
    structure.bytes = saturated(uint64_t{structure.member_offsets.back()} + member.bytes);
    structure.scalars = saturated(uint64_t{structure.scalars} + member.scalars);
  }
  structure.bytes = align_up(structure.bytes, alignment);
}

const Instruction& Module::definition(SpirvId id) const {
  if (id >= definitions_.size() || !definitions_[id])
    throw Error("SPIR-V id {} is not defined; check the shader with spirv-val", id);
  return *definitions_[id];
}

const Type& Module::type(SpirvId id) const {
  const auto found = types_.find(id);
  if (found == types_.end()) throw Error("SPIR-V id {} is not a supported type; check the shader with spirv-val", id);
  return found->second;
}

uint32_t Module::constant(SpirvId id) const {
  const Instruction& instruction = definition(id);
  if (instruction.op == spv::OpConstantNull) return 0;
  if (instruction.op != spv::OpConstant)
    throw Error("SPIR-V id {} must be a plain constant here; simplify its expression", id);
  return instruction[0];
}

SpirvId Module::variable_behind(SpirvId id) const {
  switch (const Instruction& instruction = definition(id); instruction.op) {
    case spv::OpVariable: return id;
    case spv::OpLoad:
      if (type(instruction.type).is_address()) return 0;
      [[fallthrough]];
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain:
    case spv::OpCopyObject:
    case spv::OpImage:
    case spv::OpSampledImage:
    case spv::OpImageTexelPointer: return variable_behind(instruction[0]);
    default: return 0;
  }
}

std::optional<uint32_t> Module::decoration(SpirvId id, spv::Decoration which, uint32_t member) const {
  const auto found = decorations_.find({id, which, member});
  return found == decorations_.end() ? std::nullopt : std::optional(found->second);
}

const Instruction* Module::execution_mode(spv::ExecutionMode mode) const {
  for (const Instruction& instruction : globals_) {
    const bool is_mode = instruction.op == spv::OpExecutionMode || instruction.op == spv::OpExecutionModeId;
    if (is_mode && instruction[1] == mode) return &instruction;
  }
  return nullptr;
}

}  // namespace reprise::executor
