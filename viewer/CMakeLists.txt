find_package(nlohmann_json REQUIRED)
find_package(SPIRV-Tools REQUIRED)
pkg_check_modules(viewer REQUIRED IMPORTED_TARGET imgui glfw3 fontconfig freetype2)

add_library(reprise-viewer STATIC
  actions.cpp
  app.cpp
  gpu/device.cpp
  gpu/renderer.cpp
  gpu/swapchain.cpp
  model/call_reader.cpp
  model/document.cpp
  model/fetcher.cpp
  model/index.cpp
  model/outline.cpp
  model/parameters.cpp
  model/proof_job.cpp
  model/search.cpp
  model/shaders.cpp
  panes.cpp
  panes/barriers.cpp
  panes/buffer_view.cpp
  panes/command.cpp
  panes/commands.cpp
  panes/contents.cpp
  panes/dialogs.cpp
  panes/finding.cpp
  panes/findings.cpp
  panes/layouts.cpp
  panes/lifetimes.cpp
  panes/memory_map.cpp
  panes/object_list.cpp
  panes/picture_view.cpp
  panes/proof.cpp
  panes/timeline.cpp
  panes/words.cpp
  platform/events.cpp
  platform/screenshot.cpp
  platform/window.cpp
  settings.cpp
  ui/draw.cpp
  ui/drawn_text.cpp
  ui/fonts.cpp
  ui/page.cpp
  ui/theme.cpp
  ui/widgets.cpp
  workspace.cpp)
target_link_libraries(reprise-viewer
  PUBLIC reprise-experiments PkgConfig::viewer
  PRIVATE nlohmann_json::nlohmann_json SPIRV-Tools-static Vulkan::Vulkan)
target_compile_definitions(reprise-viewer PRIVATE GLFW_INCLUDE_NONE GLFW_INCLUDE_VULKAN)
reprise_add_shaders(reprise-viewer TARGET_ENV vulkan1.0 SOURCES gpu/ui.vert gpu/ui.frag)

add_executable(reprise-view main.cpp)
target_link_libraries(reprise-view PRIVATE reprise-viewer)
set_target_properties(reprise-view PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
