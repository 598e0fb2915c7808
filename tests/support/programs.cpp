#include "tests/support/programs.h"

#include <cstdlib>

#include "tests/programs/quirks/quirks.h"

namespace reprise::support {

std::string reprise_path() {
  const char* other = std::getenv("REPRISE_TEST_COMMAND");
  return other != nullptr ? other : REPRISE_COMMAND;
}

Arguments reprise(const Arguments& arguments) {
  return Arguments{reprise_path()} + arguments;
}

std::string capture_layer_folder() {
  const std::string command = reprise_path();
  return command.substr(0, command.rfind('/')) + "/../share/reprise/layer";
}

Arguments scenario(const std::string& name) {
  return {REPRISE_SCENARIO_PROGRAM, name};
}

Arguments workload(const std::string& name) {
  return {REPRISE_WORKLOAD_LAUNCHER, name};
}

Environment with_quirks(const std::string& names) {
  return {
      {"VK_ADD_LAYER_PATH", REPRISE_QUIRKS_FOLDER},
      {"VK_INSTANCE_LAYERS", quirks::kLayerName},
      {"REPRISE_TEST_QUIRKS", names},
  };
}

Environment on_stand_in(const std::string& import) {
  return {{"VK_ICD_FILENAMES", REPRISE_STAND_IN_MANIFEST}, {"REPRISE_TEST_GPU", import}};
}

Environment over_executor() {
  return {{"REPRISE_TEST_GPU_DRIVER", REPRISE_EXECUTOR_LIBRARY}};
}

Environment with_memory(uint32_t properties) {
  return {{"REPRISE_TEST_MEMORY", std::to_string(properties)}};
}

// Some loaders order layers by where they find them, not by their place in the list of names.
Environment with_layers(const std::string& names) {
  return {{"VK_ADD_LAYER_PATH", REPRISE_SYSTEM_LAYER_FOLDER}, {"VK_INSTANCE_LAYERS", names}};
}

std::vector<std::string> instruction_sets() {
  std::vector<std::string> names = {"baseline"};
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2")) names.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw")) names.emplace_back("avx512");
  return names;
}

}  // namespace reprise::support
