// A SPIR-V module, indexed so that what defines an id can be looked up.
#pragma once

#include <map>
#include <optional>

#include "format/api/spirv_words.h"
#include "state/range_set.h"

namespace reprise::state::spirv {

using Id = SpirvId;

struct Instruction {
  // Operands count from the word after the opcode, with the type and the result. One that is not there is 0.
  Id operator[](size_t index) const { return index < operands.size() ? operands[index] : 0; }
  std::span<const uint32_t> from(size_t index) const { return operands.subspan(std::min(index, operands.size())); }
  std::string_view text_from(size_t index) const;

  spv::Op op = spv::OpNop;
  Id type = 0;
  Id result = 0;
  std::span<const uint32_t> operands;
};

struct Function {
  std::span<const Instruction> body;      // after its OpFunction, so starting with its parameters
  std::vector<const Instruction*> calls;  // of it
  std::vector<Id> returned;
};

// Takes any words. It points into them.
class Module {
 public:
  explicit Module(std::span<const uint32_t> words);
  Module(const Module&) = delete;

  // Whether the words were a header and then whole instructions.
  bool is_whole() const { return is_whole_; }
  size_t id_count() const { return definitions_.size(); }
  std::span<const Instruction> instructions() const { return instructions_; }
  const std::map<Id, Function>& functions() const { return functions_; }

  // An OpNop for an id that nothing defines.
  const Instruction& definition(Id id) const;
  const Instruction& type_of(Id id) const { return definition(definition(id).type); }
  // The function that has this instruction, or 0.
  Id function_of(const Instruction& instruction) const;
  std::optional<uint32_t> decoration(Id id, spv::Decoration which) const;
  std::optional<uint32_t> constant(Id id) const;
  // Of a pointer. Anything else has spv::StorageClassMax.
  spv::StorageClass storage_class_of(Id id) const;
  // The variable or the parameter that a pointer's access chains start at.
  Id root_of(Id pointer) const;
  // What is stored to a variable of a function or of the invocation, or to parts of it.
  std::span<const Id> values_stored_to(Id root) const;

  // The bytes of a value of a type that the indices of an access chain can lead to. An end that is not known is far
  // off.
  Range bytes_of(Id type, std::span<const Id> indices, int depth = 0) const;
  // How many locations of a shader's interface a value of a type takes at most.
  uint32_t locations_of(Id type, int depth = 0) const;

 private:
  void index_decoration(const Instruction& instruction);
  void index_functions();

  bool is_whole_ = false;
  std::vector<Instruction> instructions_;
  std::vector<uint32_t> definitions_;  // by id: one more than its place among the instructions
  std::map<std::pair<Id, uint32_t>, uint32_t> decorations_;
  std::map<std::pair<Id, uint32_t>, uint32_t> member_offsets_;
  std::map<Id, Function> functions_;
  std::map<const Instruction*, Id> function_starts_;
  std::map<Id, std::vector<Id>> stored_;
};

// Reads and writes as one, as an atomic addition does.
bool is_read_modify_write(spv::Op op);

}  // namespace reprise::state::spirv
