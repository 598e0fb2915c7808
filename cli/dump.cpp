#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/api/chain.h"
#include "format/file/record_stream.h"
#include "format/text/escape.h"
#include "format/text/json.h"
#include "format/text/quantities.h"

namespace reprise::cli {
namespace {

namespace args = format::args;
namespace fs = std::filesystem;

void write_shader(const fs::path& path, const VkShaderModuleCreateInfo& info) {
  write_file(path, std::as_bytes(elements(info.pCode, info.codeSize / sizeof(uint32_t))));
}

void write_inline_shaders(const fs::path& folder, VkPipeline pipeline,
                          std::span<const VkPipelineShaderStageCreateInfo> stages) {
  for (size_t i = 0; pipeline && i < stages.size(); ++i) {
    if (const auto* code = format::find_in_chain<VkShaderModuleCreateInfo>(stages[i].pNext)) {
      write_shader(folder / fmt::format("pipeline-{:06}-stage-{}.spv", number(id_of(pipeline)), i), *code);
    }
  }
}

// Files are named by object id, never by anything that the program chose.
void write_shaders(const fs::path& folder, const format::Record& record) {
  if (const auto* call = record.get_if<args::vkCreateShaderModule>();
      call && call->pCreateInfo && call->pShaderModule) {
    write_shader(folder / fmt::format("shader-{:06}.spv", number(id_of(*call->pShaderModule))), *call->pCreateInfo);
  }
  if (const auto* call = record.get_if<args::vkCreateGraphicsPipelines>();
      call && call->pCreateInfos && call->pPipelines) {
    for (uint32_t i = 0; i < call->createInfoCount; ++i) {
      write_inline_shaders(folder, call->pPipelines[i],
                           elements(call->pCreateInfos[i].pStages, call->pCreateInfos[i].stageCount));
    }
  }
  if (const auto* call = record.get_if<args::vkCreateComputePipelines>();
      call && call->pCreateInfos && call->pPipelines) {
    for (uint32_t i = 0; i < call->createInfoCount; ++i) {
      write_inline_shaders(folder, call->pPipelines[i], {&call->pCreateInfos[i].stage, 1});
    }
  }
}

}  // namespace

int dump(const DumpOptions& options) {
  const format::Capture capture(options.file);
  warn_if_incomplete(capture);
  // What follows the last frame's end counts as one more, and a snapshot is frame 0.
  format::FrameRange frames{0};
  if (!options.frames.empty()) {
    const bool is_after_last =
        options.frames.substr(0, options.frames.find('-')) == std::to_string(capture.last_frame() + 1);
    frames = is_after_last ? format::FrameRange::parse(options.frames, "--frames")
                           : frames_within(capture, options.frames, "--frames");
  }
  if (!options.shaders.empty()) make_folder(options.shaders, "--shaders");

  format::RecordStream stream(capture, format::Purpose::kInspect,
                              options.all ? format::Payloads::kLoad : format::Payloads::kSkip);
  // The shaders that a frame uses were made before it.
  if (options.shaders.empty()) stream.seek(frames.first);

  Progress progress("dumping", isatty(STDOUT_FILENO) ? 0 : capture.calls());
  std::string line;
  for (format::RecordBatch batch; stream.read(batch);) {
    for (const format::Record& record : batch.records) {
      if (record.frame > frames.last) return kFine;
      if (!options.shaders.empty()) write_shaders(options.shaders, record);
      if (record.frame < frames.first || (!options.all && !record.type->is_call())) continue;

      line.clear();
      format::append_json(line, record);
      print(line += '\n');
    }
    progress.update(number(batch.records.back().call));
  }
  return kFine;
}

}  // namespace reprise::cli
