find_package(nlohmann_json REQUIRED)

add_library(reprise-analysis STATIC
  analyzer.cpp
  commands/barrier_group.cpp
  commands/barriers.cpp
  commands/bindings.cpp
  commands/draws.cpp
  commands/execution.cpp
  commands/passes.cpp
  commands/recording.cpp
  commands/shader_resources.cpp
  commands/transfers.cpp
  findings/advice.cpp
  findings/explain.cpp
  findings/finding.cpp
  findings/findings.cpp
  history/analysis.cpp
  history/history.cpp
  history/history_builder.cpp
  history/object_records.cpp
  history/scope_stack.cpp
  memory/access.cpp
  memory/host_memory.cpp
  memory/layouts.cpp
  memory/ownership.cpp
  memory/range_state.cpp
  memory/tracker.cpp
  objects/lifetimes.cpp
  objects/pipelines.cpp
  objects/render_passes.cpp
  objects/resources.cpp
  objects/shader_uses.cpp
  objects/tracked.cpp
  order/clock.cpp
  order/dependency_log.cpp
  order/stages.cpp
  queues/presentation.cpp
  queues/queues.cpp
  queues/submits.cpp
  queues/timelines.cpp
  queues/waits.cpp
  report/edits.cpp
  report/findings_file.cpp
  report/json.cpp
  report/text.cpp
  world.cpp)
target_link_libraries(reprise-analysis PUBLIC reprise-state reprise-stacks PRIVATE nlohmann_json::nlohmann_json)
