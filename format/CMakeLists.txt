find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)
find_file(REPRISE_REGISTRY vk.xml REQUIRED DOC "The registry that matches the Vulkan headers"
          HINTS ${Vulkan_INCLUDE_DIR}/../share/vulkan/registry ${Vulkan_INCLUDE_DIR}/../registry)
find_file(REPRISE_SPIRV_GRAMMAR spirv/unified1/spirv.core.grammar.json REQUIRED)

set(generated ${PROJECT_BINARY_DIR}/generated/format)
set(schema ${PROJECT_BINARY_DIR}/share/reprise/capture.fbs)
file(GLOB generator CONFIGURE_DEPENDS generator/*.py)
add_custom_command(
  OUTPUT ${generated}/records.h ${generated}/table_data.h ${generated}/catalog.cpp ${schema}
  COMMAND Python3::Interpreter -B -m generator --registry ${REPRISE_REGISTRY} --grammar ${REPRISE_SPIRV_GRAMMAR}
          --out ${generated}
  COMMAND ${CMAKE_COMMAND} -E copy ${generated}/capture.fbs ${schema}
  DEPENDS ${generator} wire_ids.txt ${REPRISE_REGISTRY} ${REPRISE_SPIRV_GRAMMAR}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Generating the API tables and the schema"
  VERBATIM)

add_library(reprise-format STATIC
  ${generated}/records.h
  ${generated}/catalog.cpp
  ${generated}/table_data.h
  api/catalog.cpp
  api/dispatch_table.cpp
  api/feature_gates.cpp
  api/ignored_members.cpp
  api/tables.cpp
  codec/arena.cpp
  codec/decoder.cpp
  codec/encoder.cpp
  codec/record.cpp
  codec/usage.cpp
  codec/wire_buffer.cpp
  file/capture.cpp
  file/chunk.cpp
  file/chunk_builder.cpp
  file/compressor.cpp
  file/contents.cpp
  file/effort.cpp
  file/frame_range.cpp
  file/index_builder.cpp
  file/input.cpp
  file/layout.cpp
  file/loader_folders.cpp
  file/output.cpp
  file/payload_builder.cpp
  file/record_stream.cpp
  file/stored_frame.cpp
  file/writer.cpp
  spool/drain.cpp
  spool/handoff.cpp
  spool/lane_writer.cpp
  spool/merger.cpp
  spool/segment.cpp
  spool/trigger.cpp
  text/escape.cpp
  text/json.cpp
  text/quantities.cpp)
target_include_directories(reprise-format SYSTEM PUBLIC ${PROJECT_BINARY_DIR}/generated)
target_link_libraries(reprise-format
  PUBLIC Vulkan::Headers fmt::fmt Threads::Threads
  PRIVATE PkgConfig::zstd PkgConfig::xxhash ${CMAKE_DL_LIBS})
