pkg_check_modules(libdw REQUIRED IMPORTED_TARGET libdw libelf)

add_library(reprise-stacks STATIC
  call_stacks.cpp
  debug_info.cpp
  elf_file.cpp
  module_files.cpp)
target_link_libraries(reprise-stacks PUBLIC reprise-format PRIVATE PkgConfig::libdw)
