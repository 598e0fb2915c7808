add_library(reprise-experiments STATIC
  contents.cpp
  contents/attachments.cpp
  contents/channel.cpp
  contents/child.cpp
  contents/copy_out.cpp
  contents/cut.cpp
  contents/fetch.cpp
  contents/first_sample.cpp
  contents/gate.cpp
  contents/open_scopes.cpp
  contents/readable.cpp
  contents/recordings.cpp
  contents/scratch.cpp
  contents/server.cpp
  contents/texel_format.cpp
  exact.cpp
  moments.cpp
  prove.cpp
  prove/outputs.cpp
  texels.cpp)
target_link_libraries(reprise-experiments PUBLIC reprise-replayer PRIVATE PNG::PNG)

set(shaders ${PROJECT_BINARY_DIR}/generated/shaders-experiments)
file(MAKE_DIRECTORY ${shaders})
foreach(aspect depth stencil)
  add_custom_command(
    OUTPUT ${shaders}/first_${aspect}_sample.h
    COMMAND ${GLSLANG_VALIDATOR} --quiet -V -DASPECT_${aspect} --vn first_${aspect}_sample
            -o ${shaders}/first_${aspect}_sample.h ${CMAKE_CURRENT_SOURCE_DIR}/contents/first_sample.comp
    DEPENDS contents/first_sample.comp
    VERBATIM)
  target_sources(reprise-experiments PRIVATE ${shaders}/first_${aspect}_sample.h)
endforeach()
target_include_directories(reprise-experiments SYSTEM PRIVATE ${shaders})
