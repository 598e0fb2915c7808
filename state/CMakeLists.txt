add_library(reprise-state STATIC
  command_buffer.cpp
  descriptors.cpp
  device_writes.cpp
  host_memory.cpp
  image_reader.cpp
  model.cpp
  pipelines.cpp
  progress.cpp
  queues.cpp
  range_set.cpp
  resources.cpp
  spirv.cpp
  swapchain.cpp)
target_link_libraries(reprise-state PUBLIC reprise-format)
