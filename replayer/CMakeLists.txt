find_package(PNG REQUIRED)

add_library(reprise-replayer STATIC
  ambiguous_write.cpp
  driver.cpp
  fit/depth_formats.cpp
  fit/device_support.cpp
  fit/heaps.cpp
  fit/named_values.cpp
  fit/permissions.cpp
  fit/placement.cpp
  fit/pushed_sets.cpp
  fit/queue_map.cpp
  fit/row_map.cpp
  handlers/device.cpp
  handlers/instance.cpp
  handlers/memory.cpp
  handlers/pipelines.cpp
  handlers/queues.cpp
  handlers/resources.cpp
  handlers/snapshot.cpp
  handlers/swapchain.cpp
  live.cpp
  live_swapchain.cpp
  output/picture.cpp
  output/png.cpp
  output/verifier.cpp
  output/window.cpp
  own_work.cpp
  player.cpp
  read_ahead.cpp
  replay.cpp
  route.cpp
  stall_watchdog.cpp
  steering/command_orders.cpp
  steering/course.cpp
  steering/steering.cpp)
target_link_libraries(reprise-replayer PUBLIC reprise-analysis reprise-snapshot PRIVATE Vulkan::Vulkan PNG::PNG PkgConfig::xcb)
add_subdirectory(experiments)
