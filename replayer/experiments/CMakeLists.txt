add_library(reprise-experiments STATIC
  contents.cpp
  contents/attachments.cpp
  contents/channel.cpp
  contents/child.cpp
  contents/copy_out.cpp
  contents/cut.cpp
  contents/fetch.cpp
  contents/gate.cpp
  contents/open_scopes.cpp
  contents/readable.cpp
  contents/recordings.cpp
  contents/server.cpp
  contents/texel_format.cpp
  diff.cpp
  diff/tolerance.cpp
  diff/tracer.cpp
  exact.cpp
  moments.cpp
  outputs.cpp
  prove.cpp
  shortcuts.cpp
  snapshot.cpp
  texels.cpp
  trim.cpp
  trim/needs.cpp)
target_link_libraries(reprise-experiments PUBLIC reprise-replayer)

