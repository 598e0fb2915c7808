#include "viewer/panes/command.h"

#include <fmt/core.h>

#include <sstream>
#include <utility>

#include "viewer/model/parameters.h"
#include "viewer/model/shaders.h"

namespace reprise::viewer {
namespace {

using analysis::BoundAt;

constexpr const char* kNotExecuted = "This call is not an execution of a recorded command.";

const char* stage_words(VkShaderStageFlagBits stage) {
  switch (stage) {
    case VK_SHADER_STAGE_VERTEX_BIT: return "vertex";
    case VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT: return "control";
    case VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT: return "evaluation";
    case VK_SHADER_STAGE_GEOMETRY_BIT: return "geometry";
    case VK_SHADER_STAGE_FRAGMENT_BIT: return "fragment";
    case VK_SHADER_STAGE_COMPUTE_BIT: return "compute";
    case VK_SHADER_STAGE_TASK_BIT_EXT: return "task";
    case VK_SHADER_STAGE_MESH_BIT_EXT: return "mesh";
    default: return "shader";
  }
}

void add_assembly(Page& page, const std::string& assembly) {
  std::istringstream lines(assembly);
  for (std::string line; std::getline(lines, line);) {
    const size_t begin = line.starts_with(';') ? line.size() : std::min(line.find(" = Op") + 3, line.size());
    const size_t operation = line.starts_with("Op") ? 0 : begin;
    const size_t end = std::min(line.find(' ', operation), line.size());
    page.line(1).add(shown(line.substr(0, operation)), colours::kDim, Face::kCode);
    page.add(shown(line.substr(operation, end - operation)), colours::kYellow, Face::kCode);
    page.add(shown(line.substr(end)), colours::kText, Face::kCode);
  }
}

}  // namespace

void CommandPane::describe_heading() {
  const History& history = workspace_.history;
  const Selection& selection = workspace_.selection();
  const Links links{workspace_, heading_};
  heading_.heading(command_name(history, selection.call)).dim(fmt::format("  call {}", number(selection.call)));
  heading_.line().dim(fmt::format("{}, thread {}", frame_name(history.frame_number_of(workspace_.time())),
                                  history.call(selection.call).thread));

  const analysis::BatchRecord* batch = selection.step == kNoIndex ? nullptr : history.batch_of(selection.step);
  if (batch) {
    heading_.dim(", ");
    links.object(batch->queue);
  }
  if (batch && batch->submit != selection.call) {
    heading_.dim(", submitted at ");
    links.call(batch->submit, history.scopes[batch->scope].begin);
  }

  const bool is_recorded = format::record_type(history.call(selection.call).id).has(format::RecordType::kRecording);
  const std::vector<StepIndex> steps = is_recorded ? history.steps_of(selection.call) : std::vector<StepIndex>();
  if (is_recorded && steps.empty() && workspace_.document.is_done()) heading_.dim(". It never runs");
  if (steps.size() > 1) {
    const size_t here = std::ranges::find(steps, selection.step) - steps.begin();
    heading_.line().dim(fmt::format("Execution {} of {}", here + 1, steps.size()));
    for (const auto& [word, other] : {std::pair("previous", here - 1), std::pair("next", here + 1)}) {
      if (other < steps.size())
        heading_.add("  ").link(word, [this, step = steps[other]] { workspace_.select_step(step); });
    }
  }
  links.findings(workspace_.index.marks_at(selection.step));
}

void CommandPane::describe_parameters() {
  constexpr uint64_t kMostElements = 1024;
  const format::Record* record = workspace_.reader.find(workspace_.selection().call);
  if (!record) {
    page_.line().dim("This part of the capture cannot be read.");
    return;
  }

  for (const Parameter& each : parameters_of(*record, kMostElements)) {
    page_.line(each.depth + 1).dim(each.name + "  ");
    switch (each.kind) {
      case Parameter::Kind::kGroup:
      case Parameter::Kind::kNull: page_.add(each.value, colours::kFaint); break;
      case Parameter::Kind::kString: page_.add(fmt::format("\"{}\"", shown(each.value))); break;
      case Parameter::Kind::kHandle: links_.object(each.object); break;
      case Parameter::Kind::kBytes: page_.add(each.value, colours::kText, Face::kCode); break;
      default: page_.add(each.value);
    }
  }
}

void CommandPane::describe_point(const char* name, const BoundAt::Point& point) {
  if (point.pipeline == ObjectId::kNone && point.sets.empty()) return;
  page_.heading(name).add("  ");
  links_.object(point.pipeline);

  for (const auto& [index, set] : point.sets) {
    page_.line(1).dim(fmt::format("set {}  ", index));
    if (set.set == ObjectId::kNone) {
      page_.add("pushed");
    } else {
      links_.object(set.set);
    }
    for (const uint32_t offset : set.dynamic_offsets) page_.dim(fmt::format("  +{}", offset));

    for (const BoundAt::Descriptor& each : set.descriptors) {
      const state::Descriptor& value = each.value;
      page_.line(2).dim(each.element == 0 ? fmt::format("{}  ", each.binding)
                                          : fmt::format("{}[{}]  ", each.binding, each.element));
      const ObjectRecord* object = workspace_.history.object(value.object);
      if (object && object->viewed != ObjectId::kNone) {
        links_.object(object->viewed);
        if (object->type == VK_OBJECT_TYPE_IMAGE_VIEW) page_.dim(" in " + layout_words(value.layout));
      } else if (object) {
        links_.region({value.object, value.range});
      }
      if (value.sampler == ObjectId::kNone) continue;
      page_.dim(object ? ", " : "");
      links_.object(value.sampler);
    }
  }
}

void CommandPane::describe_state() {
  const BoundAt bound = workspace_.history.bound_at(workspace_.selection().step);
  if (!bound.attachments.empty()) page_.heading("Attachments");
  for (const BoundAt::Attachment& each : bound.attachments) {
    page_.line(1);
    links_.region(each.region).page.dim(" in " + layout_words(each.layout));
  }

  for (const auto& [point, state] : bound.points)
    describe_point(point == VK_PIPELINE_BIND_POINT_GRAPHICS  ? "Graphics"
                   : point == VK_PIPELINE_BIND_POINT_COMPUTE ? "Compute"
                                                             : "Other",
                   state);

  const auto add_buffer = [&](std::string key, const BoundAt::Buffer& buffer) {
    page_.line(1).dim(std::move(key));
    links_.object(buffer.buffer).page.dim(fmt::format(" from byte {}", buffer.offset));
  };
  if (!bound.vertices.empty() || bound.indices.buffer != ObjectId::kNone) page_.heading("Vertex input");
  for (const auto& [binding, buffer] : bound.vertices) add_buffer(fmt::format("binding {}  ", binding), buffer);
  if (bound.indices.buffer != ObjectId::kNone) add_buffer("indices  ", bound.indices);
  if (page_.is_empty()) page_.line().dim("Nothing is bound here.");
}

void CommandPane::describe_accesses() {
  for (const bool writes : {true, false}) {
    bool has_heading = false;
    for (const analysis::Touched& touch : workspace_.history.touches_of(workspace_.selection().step)) {
      if (analysis::is_write(touch.use) != writes) continue;
      if (!std::exchange(has_heading, true)) page_.heading(writes ? "Writes" : "Reads");

      page_.line(1);
      links_.region(touch.region);
      page_.line(2).add(touch.words());
      if (touch.certainty != analysis::Certainty::kCertain) page_.dim(fmt::format(", {}", name_of(touch.certainty)));
    }
  }
  if (page_.is_empty()) page_.line().dim("This command touches no memory.");
}

ObjectId CommandPane::owner_of_shaders() {
  const Selection& selection = workspace_.selection();
  const format::Record* record = workspace_.reader.find(selection.call);
  for (const format::HandleSlot& slot : record ? record->handles : std::span<const format::HandleSlot>()) {
    const bool is_own_module = slot.type == VK_OBJECT_TYPE_SHADER_MODULE && record->handles.size() == 2;
    if (slot.type == VK_OBJECT_TYPE_PIPELINE || is_own_module) return slot.id;
  }
  if (selection.step == kNoIndex) return ObjectId::kNone;

  const BoundAt bound = workspace_.history.bound_at(selection.step);
  for (const auto& [point, state] : bound.points) {
    const bool is_another =
        record && record->type->has(format::RecordType::kRunsShaders) && record->type->bind_point != point;
    if (!is_another && state.pipeline != ObjectId::kNone) return state.pipeline;
  }
  return ObjectId::kNone;
}

void CommandPane::describe_shaders() {
  const ObjectId owner = owner_of_shaders();
  const std::vector<Shader> shaders = shaders_of(owner, workspace_.history, workspace_.reader);
  if (shaders.empty()) {
    page_.line().dim("No pipeline is bound here. Select a draw or a dispatch.");
    return;
  }

  const size_t chosen = std::min(shader_, shaders.size() - 1);
  page_.line();
  links_.object(owner).page.line();
  for (size_t i = 0; i < shaders.size(); ++i) {
    if (i == chosen) {
      page_.add(stage_words(shaders[i].stage), colours::kWhite, Face::kBold);
    } else {
      page_.link(stage_words(shaders[i].stage), [this, i] {
        shader_ = i;
        ++choices_;
      });
    }
    page_.add("   ");
  }
  if (!shaders[chosen].entry.empty()) page_.dim("entry point " + shown(shaders[chosen].entry));
  add_assembly(page_, disassemble(shaders[chosen].code));
}

void CommandPane::describe_stack() {
  const analysis::StackId stack = workspace_.history.call(workspace_.selection().call).stack;
  for (const analysis::SourceFrame& frame : workspace_.document.stacks().resolve(stack)) {
    page_.line().add(frame.function.empty() ? fmt::format("{:#x}", frame.offset) : shown(frame.function));
    page_.line(1).dim(frame.file.empty() ? shown(frame.module) : fmt::format("{}:{}", shown(frame.file), frame.line));
  }
  if (page_.is_empty())
    page_.line().dim(
        "No stack is stored for this call. 'reprise record --stacks' stores them for the calls that matter "
        "to synchronization.");
}

void CommandPane::draw() {
  if (heading_.renew(workspace_.version())) describe_heading();
  heading_.draw(reserve(heading_.height(Rect::available().width())));

  constexpr const char* kParts[] = {"Parameters", "State", "Accesses", "Shaders", "Stack"};
  if (choice(kParts, part_)) {
    ++choices_;
    page_.scroll_to_top();
  }

  if (page_.renew(workspace_.version() + choices_)) {
    constexpr void (CommandPane::*kDescribe[])() = {&CommandPane::describe_parameters, &CommandPane::describe_state,
                                                    &CommandPane::describe_accesses, &CommandPane::describe_shaders,
                                                    &CommandPane::describe_stack};
    const bool needs_execution = part_ == 1 || part_ == 2;
    if (needs_execution && workspace_.selection().step == kNoIndex) {
      page_.line().dim(kNotExecuted);
    } else {
      (this->*kDescribe[part_])();
    }
  }
  page_.draw(Rect::available());
}

}  // namespace reprise::viewer
