#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "executor/jit/value.h"
#include "executor/shader/prepare.h"

namespace reprise::executor {

struct Instruction {
  // Throws Error past the end.
  uint32_t operator[](size_t index) const;

  spv::Op op = spv::OpNop;
  SpirvId type = 0;
  SpirvId result = 0;
  std::span<const uint32_t> operands;  // the words after the result
  std::vector<SpirvId> used;           // those that are ids
};

// A value is translated as the list of its scalars. In memory that only shaders see, each of those takes a word, or
// two.
struct Type {
  bool is_scalar() const { return op == spv::OpTypeBool || op == spv::OpTypeInt || op == spv::OpTypeFloat; }
  bool is_array() const { return op == spv::OpTypeArray || op == spv::OpTypeRuntimeArray; }
  bool is_address() const { return op == spv::OpTypePointer && storage == spv::StorageClassPhysicalStorageBuffer; }

  SpirvId id = 0;
  spv::Op op = spv::OpNop;
  jit::Kind kind = jit::Kind::kInt32;  // of its scalars, unless it is a structure
  bool is_half = false;
  SpirvId element = 0;  // or what it points to
  uint32_t count = 0;   // of elements or members
  std::span<const SpirvId> members;
  spv::StorageClass storage = spv::StorageClassMax;
  uint32_t scalars = 0;
  uint32_t bytes = 0;                    // in memory that only shaders see
  std::vector<uint32_t> member_offsets;  // the same
};

// A prepared module, indexed. Lookups throw Error for what is not there.
class Module {
 public:
  explicit Module(SpirvWords words);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  const SpirvWords& words() const { return words_; }
  // All before the first function, and all of the entry point.
  std::span<const Instruction> globals() const { return globals_; }
  std::span<const Instruction> body() const { return body_; }
  size_t id_bound() const { return definitions_.size(); }

  const Instruction& definition(SpirvId id) const;
  const Type& type(SpirvId id) const;
  const Type& type_of(SpirvId value) const { return type(definition(value).type); }
  // What a variable holds.
  const Type& pointee_of(SpirvId pointer) const { return type(type_of(pointer).element); }
  uint32_t constant(SpirvId id) const;
  // The variable that a pointer, image or sampler was reached from; 0 for a device address.
  SpirvId variable_behind(SpirvId id) const;

  // The first literal of a decoration, or 0 if it has none.
  static constexpr uint32_t kWhole = UINT32_MAX;
  std::optional<uint32_t> decoration(SpirvId id, spv::Decoration which, uint32_t member = kWhole) const;
  spv::ExecutionModel model() const { return model_; }
  // Null if the entry point lacks it.
  const Instruction* execution_mode(spv::ExecutionMode mode) const;

 private:
  void parse();
  void index(const Instruction& instruction);
  Type make_type(const Instruction& instruction) const;
  void lay_out_structure(Type& type) const;

  SpirvWords words_;
  spv::ExecutionModel model_{};
  std::vector<Instruction> instructions_;
  std::span<const Instruction> globals_;
  std::span<const Instruction> body_;
  std::vector<const Instruction*> definitions_;
  std::map<SpirvId, Type> types_;
  std::map<std::tuple<SpirvId, uint32_t, uint32_t>, uint32_t> decorations_;
};

}  // namespace reprise::executor
