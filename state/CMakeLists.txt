add_library(reprise-state STATIC
  bindings.cpp
  command_buffer.cpp
  descriptors.cpp
  device_loss.cpp
  device_uses.cpp
  device_writes.cpp
  effects.cpp
  held_work.cpp
  host_memory.cpp
  image_reader.cpp
  memory_types.cpp
  model.cpp
  pipelines.cpp
  progress.cpp
  queues.cpp
  range_index.cpp
  range_set.cpp
  render_passes.cpp
  resources.cpp
  scratch.cpp
  snapshot/copyable.cpp
  snapshot/courier.cpp
  snapshot/cover.cpp
  snapshot/excerpt.cpp
  snapshot/journal.cpp
  snapshot/journal_writing.cpp
  snapshot/restorer.cpp
  snapshot/sample_counter.cpp
  snapshot/samples.cpp
  snapshot/saver.cpp
  snapshot/waiting_room.cpp
  spirv/module.cpp
  spirv/reflection.cpp
  spirv/values.cpp
  swapchain.cpp
  texels.cpp
  transfers.cpp)
target_compile_definitions(reprise-state PRIVATE SPV_ENABLE_UTILITY_CODE)
target_link_libraries(reprise-state PUBLIC reprise-format)

set(shaders cover.vert read_depth.comp read_words.comp write_depth.frag write_stencil.frag write_words.frag)
list(TRANSFORM shaders PREPEND snapshot/shaders/)
reprise_add_shaders(reprise-state TARGET_ENV vulkan1.0 SOURCES ${shaders}
  INCLUDES snapshot/shaders/read.glsl snapshot/shaders/samples.glsl)
