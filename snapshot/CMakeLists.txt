add_library(reprise-snapshot STATIC
  contents_copier.cpp
  copyable.cpp
  cover.cpp
  hotkey.cpp
  journal.cpp
  journal_writing.cpp
  partial_writer.cpp
  restorer.cpp
  sample_counter.cpp
  samples.cpp
  saver.cpp
  waiting_room.cpp)
target_link_libraries(reprise-snapshot PUBLIC reprise-state PRIVATE ${CMAKE_DL_LIBS})

# Only for their headers: see hotkey.h.
pkg_check_modules(keys REQUIRED xcb-xinput xkbcommon)
target_include_directories(reprise-snapshot PRIVATE ${keys_INCLUDE_DIRS})

set(shaders cover.vert read_depth.comp read_words.comp write_depth.frag write_stencil.frag write_words.frag)
list(TRANSFORM shaders PREPEND shaders/)
reprise_add_shaders(reprise-snapshot TARGET_ENV vulkan1.0 SOURCES ${shaders}
  INCLUDES shaders/read.glsl shaders/samples.glsl)
