// SPIR-V to code that runs 16 invocations at once.
#pragma once

#include "executor/jit/control.h"
#include "executor/shader/shader.h"
#include "executor/shader/stage.h"

namespace reprise::executor {

class ControlFlow;
class Translation;

// What the routine around a shader gives it.
struct Surroundings {
  // Where in a pixel an input is asked for.
  struct Point {
    enum { kCentroid, kSample, kOffset } kind;
    jit::Values arguments;
  };

  jit::Value resources;
  jit::Value runtime;
  jit::Value mask;  // the lanes that run, which are not none

  // For a compute shader, and the second also for tessellation control.
  jit::Value shared_memory;
  jit::Body barrier;

  // For a tessellation or geometry shader: some copies of a PrimitiveMemory, and the offset of each lane's.
  struct Primitives {
    jit::Value base;
    jit::Value size;
    jit::Value offset;
  };
  Primitives inputs;
  Primitives outputs;

  // For a geometry shader. They take the stream.
  std::function<void(const Translation&, uint32_t)> emit_vertex;
  std::function<void(const Translation&, uint32_t)> end_primitive;

  // For a fragment shader. Lanes that run and are not covered are helpers.
  jit::Value covered;
  std::array<jit::Value, 3> pixel;  // x, y and layer
  std::function<jit::Value(const Slot&, const Point&)> interpolate;
};

// What is known at compile time of a pointer, an image or a sampler.
struct Origin {
  SpirvId variable = 0;
  SpirvId sampler = 0;  // the variable, for a sampled image
  // From the member that the pointer is within.
  uint32_t matrix_stride = 0;
  bool is_row_major = false;
};

// One shader being written into the current routine.
class Translation {
 public:
  Translation(const Stage& stage, Surroundings surroundings);

  // For the routine: set each input, run, and read the outputs. All words are kInt32 or kFloat.
  void set_input(const Slot& slot, jit::Value word);
  void run();
  jit::Value output(const Slot& slot) const;
  // The lanes that are covered, and were not discarded.
  jit::Value alive() const { return alive_.get(); }

  // The rest is for the translators of instructions.

  // The scalars of a value. A 16-bit float is its bits.
  jit::Values get(SpirvId id) const;
  void define(const Instruction& instruction, jit::Values scalars);
  // The same, with 16-bit floats widened, and rounded again.
  jit::Values numbers(SpirvId id) const;
  void define_numbers(const Instruction& instruction, jit::Values scalars);
  // An integer of any width, as a kInt32.
  jit::Value index(SpirvId id) const;

  std::vector<jit::Kind> kinds_of(const Type& type) const;
  jit::Values zeros_of(const Type& type) const;

  // The TexelArguments that all image instructions share.
  jit::Value texel_arguments();

  // Whether a variable is in a PrimitiveMemory.
  bool is_shared_by_primitive(SpirvId variable) const {
    return stage.shader->input_memory.offsets.contains(variable) ||
           stage.shader->output_memory.offsets.contains(variable);
  }

  void translate(const Instruction& instruction);
  void discard_active();
  // Of the active lanes, those that may write to memory that others see.
  jit::Value writing_mask() const { return surroundings.covered ? mask & alive() : mask; }

  const Stage& stage;
  const Module& module;
  const Surroundings surroundings;

  jit::Value mask;       // the active lanes, which are never none
  bool is_whole = true;  // whether they are all that still run
  mutable uint32_t noted_accesses = 0;
  std::map<SpirvId, Origin> origins;
  // The memory of each variable that no descriptor is behind. In a private one, each word is a vector.
  std::map<SpirvId, jit::Value> storage;
  // By variable and offset.
  std::map<std::pair<SpirvId, uint32_t>, jit::Value> uniform_inputs;

 private:
  void declare_variables();

  std::vector<jit::Values> values_;
  jit::Variable alive_;
  jit::Value texel_arguments_;
  const ControlFlow* control_ = nullptr;  // while it runs
};

// Each translates the instructions of one kind, and returns false for any other.
bool translate_arithmetic(Translation& translation, const Instruction& instruction);
bool translate_composite(Translation& translation, const Instruction& instruction);
bool translate_conversion(Translation& translation, const Instruction& instruction);
bool translate_extended(Translation& translation, const Instruction& instruction);
bool translate_image(Translation& translation, const Instruction& instruction);
bool translate_linear_algebra(Translation& translation, const Instruction& instruction);
bool translate_memory(Translation& translation, const Instruction& instruction);
bool translate_subgroup(Translation& translation, const Instruction& instruction);

}  // namespace reprise::executor
