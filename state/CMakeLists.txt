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
  spirv/module.cpp
  spirv/reflection.cpp
  spirv/values.cpp
  swapchain.cpp
  texels.cpp
  transfers.cpp)
target_compile_definitions(reprise-state PRIVATE SPV_ENABLE_UTILITY_CODE)
target_link_libraries(reprise-state PUBLIC reprise-format)
