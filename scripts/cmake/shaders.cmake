find_program(GLSLANG_VALIDATOR glslangValidator REQUIRED)

# Compiles GLSL files into TARGET. `shaders/lit.frag` becomes the header "lit.frag.h", which defines the words
# `lit_frag`. TARGET_ENV is the oldest Vulkan version that must load them.
function(reprise_add_shaders target)
  cmake_parse_arguments(arg "" "TARGET_ENV" "SOURCES;INCLUDES" ${ARGN})
  set(directory ${PROJECT_BINARY_DIR}/generated/shaders-${target})
  file(MAKE_DIRECTORY ${directory})
  foreach(source IN LISTS arg_SOURCES)
    get_filename_component(name ${source} NAME)
    string(MAKE_C_IDENTIFIER ${name} variable)
    add_custom_command(
      OUTPUT ${directory}/${name}.h
      COMMAND ${GLSLANG_VALIDATOR} --quiet --target-env ${arg_TARGET_ENV} --vn ${variable}
              -o ${directory}/${name}.h ${CMAKE_CURRENT_SOURCE_DIR}/${source}
      DEPENDS ${source} ${arg_INCLUDES}
      VERBATIM)
    target_sources(${target} PRIVATE ${directory}/${name}.h)
  endforeach()
  target_include_directories(${target} SYSTEM PRIVATE ${directory})
endfunction()
