// Generates the routines around tessellation and geometry shaders.

#include "executor/jit/lanes.h"
#include "executor/jit/memory.h"
#include "executor/raster/vertex_writer.h"
#include "executor/shader/subgroups.h"
#include "executor/shader/translate/subgroup_inputs.h"

namespace reprise::executor {
namespace {

using namespace jit;

// What the lanes of one subgroup work on.
struct Invocations {
  Surroundings surroundings(const Shader& shader, Value runtime, Value mask) const {
    return {.resources = field(draw(), &Draw::resources),
            .runtime = runtime,
            .mask = mask,
            .inputs = {field(work, &StageWork::inputs), field(work, &StageWork::input_bytes),
                       primitive * shader.input_memory.bytes},
            .outputs = {field(work, &StageWork::outputs), field(work, &StageWork::output_bytes),
                        primitive * shader.output_memory.bytes}};
  }

  void run(Translation& translation) const {
    for (const Slot& slot : translation.stage.shader->inputs) {
      if (slot.vertices == 0) translation.set_input(slot, input(slot));
    }
    translation.run();
  }

  Value input(const Slot& slot) const {
    switch (slot.built_in) {
      case spv::BuiltInPrimitiveId:
        return gather_words(field(work, &StageWork::primitive_ids), (primitive & (kLanes - 1)) * 4, 4)[0];
      case spv::BuiltInInvocationId: return invocation;
      case spv::BuiltInPatchVertices: return patch_size;
      case spv::BuiltInTessCoord: return coordinates[slot.component % 3];
      case spv::BuiltInViewIndex: return field(draw(), &Draw::view);
      default: return subgroup_input(slot.built_in, slot.component);
    }
  }

  Value draw() const { return field(work, &StageWork::draw); }

  Value work;
  Value primitive = 0;  // among those of the work
  Value invocation = 0;
  Value patch_size = 0;
  std::array<Value, 3> coordinates = {0, 0, 0};
};

}  // namespace

void generate_control_routine(const Stage& stage, const StageKey& key) {
  const auto run = [&](Value work, Value runtime, Value subgroup, const Body& barrier) {
    const Value index = subgroup * kLanes + lane_indices();
    Invocations invocations{work, index / key.control_points, index % key.control_points};
    invocations.patch_size = field(field(invocations.draw(), &Draw::state), &GraphicsState::patch_size);

    Surroundings surroundings =
        invocations.surroundings(*stage.shader, runtime, mask_of(index < field(work, &StageWork::count)));
    surroundings.barrier = barrier;
    Translation translation(stage, surroundings);
    invocations.run(translation);
  };
  SubgroupsRoutine{divide_up(key.control_points, kLanes), stage.shader->has_barrier, {}, run}.generate();
}

void generate_evaluation_routine(const Stage& stage, const StageKey& key) {
  const Values parameters = begin_routine({Kind::kPointer, Kind::kPointer});
  const Value work = parameters[0];
  const Value count = field(work, &StageWork::count);

  repeat((count + (kLanes - 1)) / kLanes, [&](Value group) {
    const Value first = group * kLanes;
    const Value u = load(Kind::kFloat, field(work, &StageWork::coordinates, 0) + first * 4, kLanes);
    const Value v = load(Kind::kFloat, field(work, &StageWork::coordinates, 1) + first * 4, kLanes);
    const Invocations invocations{.work = work,
                                  .patch_size = key.control_points,
                                  .coordinates = {u, v, key.has_third_coordinate ? 1 - u - v : 0}};

    Translation translation(
        stage, invocations.surroundings(*stage.shader, parameters[1], mask_of(first + lane_indices() < count)));
    invocations.run(translation);
    VertexWriter{translation, key.output, invocations.draw()}.write(field(work, &StageWork::outputs) +
                                                                    first * key.output.layout.bytes());
  });
  end_routine();
}

// Each lane has room for the most vertices that it may emit. Any more are dropped.
void generate_geometry_routine(const Program& program, const StageKey& key) {
  const Values parameters = begin_routine({Kind::kPointer, Kind::kPointer});
  const Value work = parameters[0];
  const Value index = field(work, &StageWork::first) + lane_indices();
  const Invocations invocations{work, index / program.geometry_invocations, index % program.geometry_invocations};
  const uint32_t most = program.geometry_vertices;
  const Variable emitted(splat(0));
  const Variable open_strips(splat(0));  // a bit for each stream

  Surroundings surroundings = invocations.surroundings(*program.geometry.shader, parameters[1],
                                                       mask_of(lane_indices() < field(work, &StageWork::count)));
  surroundings.emit_vertex = [&](const Translation& translation, uint32_t stream) {
    const Value emits = condition_of(translation.mask) & (emitted.get() < most);
    const Value place = select(emits, lane_indices() * most + emitted.get(), kLanes * most);
    VertexWriter{translation, key.output, invocations.draw()}.write(field(work, &StageWork::outputs),
                                                                    place * key.output.layout.bytes(),
                                                                    (open_strips.get() >> stream & 1) << 7 | stream);
    emitted.set(emitted.get() + convert_unsigned(Kind::kInt32, emits));
    open_strips.set(open_strips.get() | select(emits, 1 << stream, 0));
  };
  surroundings.end_primitive = [&](const Translation& translation, uint32_t stream) {
    open_strips.set(open_strips.get() & ~select(condition_of(translation.mask), 1 << stream, 0));
  };

  Translation translation(program.geometry, surroundings);
  invocations.run(translation);
  store(field(work, &StageWork::emitted), emitted.get());
  end_routine();
}

}  // namespace reprise::executor
