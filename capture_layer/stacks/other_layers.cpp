#include "capture_layer/stacks/other_layers.h"

#include <dlfcn.h>
#include <link.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <nlohmann/json.hpp>

#include "capture_layer/stacks/frame_rule.h"
#include "format/file/loader_folders.h"

namespace reprise::layer {
namespace {

namespace fs = std::filesystem;

void add_names(const fs::path& manifest, std::map<std::string, std::string>& names) {
  using Json = nlohmann::json;
  const Json root = Json::parse(std::ifstream(manifest), nullptr, false);
  if (!root.is_object()) return;

  for (const Json& layer : root.contains("layers") ? root["layers"] : Json::array({root.value("layer", Json())})) {
    const bool is_whole =
        layer.is_object() && layer.value("name", Json()).is_string() && layer.value("library_path", Json()).is_string();
    if (is_whole) names.emplace(fs::path(layer["library_path"].get<std::string>()).filename(), layer["name"]);
  }
}

// The names of the installed layers, by their libraries. The loader does not tell a layer which others it has loaded.
std::map<std::string, std::string> read_manifests() {
  std::vector<fs::path> places;
  for (const char* variable :
       {"VK_LAYER_PATH", "VK_ADD_LAYER_PATH", "VK_IMPLICIT_LAYER_PATH", "VK_ADD_IMPLICIT_LAYER_PATH"})
    std::ranges::move(format::paths_in_variable(variable), std::back_inserter(places));
  for (const char* kind : {"implicit_layer.d", "explicit_layer.d"})
    std::ranges::move(format::loader_folders(kind), std::back_inserter(places));

  std::map<std::string, std::string> names;
  for (const fs::path& manifest : format::manifests_in(places)) add_names(manifest, names);
  return names;
}

}  // namespace

OtherLayer library_at(const void* address) {
  dl_find_object place;
  if (_dl_find_object(const_cast<void*>(address), &place) != 0) return {};

  return {.library = fs::path(place.dlfo_link_map->l_name).filename(),
          .code = {bits_of(place.dlfo_map_start), bits_of(place.dlfo_map_end)}};
}

bool is_loader(const OtherLayer& library) {
  return library.library.starts_with("libvulkan.so");
}

[[gnu::noinline]] std::vector<const void*> callers() {
  constexpr size_t kMostFrames = 128;
  const OtherLayer own = library_at(reinterpret_cast<const void*>(&is_loader));

  std::vector<const void*> frames;
  Registers registers = Registers::of_caller(__builtin_frame_address(0));
  dl_find_object place;
  while (frames.size() < kMostFrames && _dl_find_object(reinterpret_cast<void*>(registers.pc - 1), &place) == 0) {
    const auto* frame = reinterpret_cast<const void*>(registers.pc);
    if (!frames.empty() || !own.holds(frame)) frames.push_back(frame);
    if (!FrameRule::find(place.dlfo_eh_frame, registers.pc - 1).unwind(registers)) break;
  }
  return frames;
}

std::vector<OtherLayer> find_other_layers(const VkLayerInstanceLink* below) {
  std::vector<OtherLayer> layers;
  const auto add = [&](OtherLayer library, bool is_above) {
    library.is_above = is_above;
    if (library.library.empty() || std::ranges::count(layers, library.code, &OtherLayer::code) != 0) return;
    layers.insert(is_above ? layers.begin() : layers.end(), std::move(library));
  };

  // Whatever is beyond the loader is the program. If the loader is linked into that, nothing tells where it starts.
  const std::vector<const void*> frames = callers();
  const auto loader = std::ranges::find_if(frames, [](const void* frame) { return is_loader(library_at(frame)); });
  for (auto frame = frames.begin(); loader != frames.end() && frame != loader; ++frame) add(library_at(*frame), true);

  // The last link is the loader's own.
  for (; below && below->pNext; below = below->pNext)
    add(library_at(reinterpret_cast<const void*>(below->pfnNextGetInstanceProcAddr)), false);
  if (layers.empty()) return layers;

  const std::map<std::string, std::string> names = read_manifests();
  for (OtherLayer& layer : layers) {
    if (const auto named = names.find(layer.library); named != names.end()) layer.name = named->second;
  }
  return layers;
}

}  // namespace reprise::layer
