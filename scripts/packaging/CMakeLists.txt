# An installation has the layout of the build folder, since the programs find their parts by relative paths. Its manifests
# are where no Vulkan loader looks, so it changes nothing for other programs.
find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

set(described ${PROJECT_BINARY_DIR}/generated/described)
add_custom_command(
  OUTPUT ${described}/reprise.1 ${described}/reprise ${described}/_reprise ${described}/reprise.fish
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/describe.py $<TARGET_FILE:reprise> ${described}
  DEPENDS reprise describe.py reprise.1.end reprise.bash.in
  COMMENT "Generating the man page and the shells' completions"
  VERBATIM)
add_custom_target(reprise-described ALL DEPENDS ${described}/reprise.1)

install(TARGETS reprise reprise-view RUNTIME DESTINATION bin)
install(TARGETS reprise-executor reprise-layer LIBRARY DESTINATION lib/reprise)
install(DIRECTORY ${PROJECT_BINARY_DIR}/share/reprise DESTINATION share)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs DESTINATION share/doc/reprise)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/CHANGELOG.md DESTINATION share/doc/reprise)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/reprise RENAME copyright)
install(FILES ${described}/reprise.1 DESTINATION share/man/man1)
install(FILES ${described}/reprise DESTINATION share/bash-completion/completions)
install(FILES ${described}/_reprise DESTINATION share/zsh/vendor-completions)
install(FILES ${described}/reprise.fish DESTINATION share/fish/vendor_completions.d)
install(FILES reprise.desktop DESTINATION share/applications)
install(FILES reprise.svg DESTINATION share/icons/hicolor/scalable/apps)
install(FILES reprise.xml DESTINATION share/mime/packages)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_PACKAGE_NAME reprise)
set(CPACK_PACKAGE_CONTACT "The Reprise authors")
set(CPACK_PACKAGE_DESCRIPTION "Records a Vulkan program, replays it bit for bit on a driver or on its own software
executor, and finds, proves and shows its synchronization bugs.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE gzip)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# dpkg-shlibdeps cannot see what is loaded later.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libllvm19, fonts-dejavu-core, libxcb-xinput0, libxkbcommon0")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "vulkan-icd, vulkan-validationlayers")
set(CPACK_OUTPUT_CONFIG_FILE ${PROJECT_BINARY_DIR}/CPackConfig.cmake)
include(CPack)
