// Reprise as a user installs it: to a prefix that is then moved, and as a Debian package.
#include <filesystem>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

class Installation : public SystemTest {
 protected:
  void install() const {
    output_of({{"cmake", "--install", REPRISE_BUILD_FOLDER, "--prefix", scratch / "first"}});
    std::filesystem::rename(scratch / "first", prefix);
  }

  // Records, replays, checks and views with what is in the prefix.
  void expect_all_to_work() const {
    const auto installed = [&](const Arguments& arguments) {
      return run({Arguments{prefix + "/bin/reprise"} + arguments, {{"VK_LOADER_DEBUG", "layer,driver"}}});
    };
    const Outcome recorded = installed(
        Arguments{"record", "--driver", "executor", "--checksums", "-o", capture.path(), "--"} + scenario("triangle"));
    ASSERT_TRUE(exited(recorded, 0));
    EXPECT_TRUE(contains(recorded.err, prefix + "/share/reprise/layer/"));
    EXPECT_TRUE(contains(recorded.err, prefix + "/share/reprise/driver/"));

    EXPECT_TRUE(contains(installed({"replay", capture.path(), "--verify"}).out, "verified: "));
    EXPECT_TRUE(exited(installed({"check", capture.path(), "--exact"}), 0));
    EXPECT_TRUE(exited(installed({"view", capture.path(), "--screenshot", scratch / "view.png"}), 0));
    EXPECT_EQ(read_file(scratch / "view.png").substr(1, 3), "PNG");
  }

  // What Bash offers for the last word.
  std::string completions(const Arguments& words) const {
    const std::string script =
        R"(source "$0"; COMP_WORDS=(reprise "$@"); COMP_CWORD=$#; _reprise; echo "${COMPREPLY[*]}")";
    return output_of({Arguments{"bash", "-c", script, prefix + "/share/bash-completion/completions/reprise"} + words});
  }

  const std::string prefix = scratch / "moved here/usr";

 private:
  const std::string parent_ = scratch.make_folder("moved here");
};

TEST_F(Installation, WorksWhereverItIsMoved) {
  install();
  expect_all_to_work();
  EXPECT_FALSE(std::filesystem::exists(prefix + "/share/vulkan")) << "other programs would find it";
}

TEST_F(Installation, DescribesItself) {
  install();
  const Outcome manual =
      run({{"man", "--warnings", "-l", prefix + "/share/man/man1/reprise.1"}, {{"MANWIDTH", "200"}}});
  EXPECT_EQ(manual.err, "");
  for (const char* part : {"reprise trim [OPTION...] FILE", "--schedule in-order|reverse|SEED", "REPRISE_HOTKEY"})
    EXPECT_TRUE(contains(manual.out, part));

  EXPECT_EQ(completions({"re"}), "record replay\n");
  EXPECT_EQ(completions({"replay", "x.rpr", "--ver"}), "--verify\n");
  EXPECT_EQ(completions({"record", "--tracker", ""}), "auto kernel compare\n");
  EXPECT_EQ(output_of({{"desktop-file-validate", prefix + "/share/applications/reprise.desktop"}}), "");
}

TEST_F(Installation, LibrariesExportOnlyTheLoadersEntryPoints) {
  install();
  const auto exports = [&](const std::string& library) {
    return output_of({{"nm", "--dynamic", "--defined-only", "--just-symbols", prefix + "/lib/reprise/" + library}});
  };
  EXPECT_EQ(exports("libVkLayer_reprise_capture.so"), "vkNegotiateLoaderLayerInterfaceVersion\n");
  EXPECT_EQ(exports("libreprise-executor.so"),
            "vk_icdGetInstanceProcAddr\nvk_icdGetPhysicalDeviceProcAddr\nvk_icdNegotiateLoaderICDInterfaceVersion\n");
}

TEST_F(Installation, PackageNamesWhatItNeedsAndWorks) {
  output_of({{"cpack", "--config", std::string(REPRISE_BUILD_FOLDER) + "/CPackConfig.cmake", "-B", scratch.path()}});
  const std::string package = scratch / ("reprise_" REPRISE_VERSION "_amd64.deb");

  const std::string needs = output_of({{"dpkg-deb", "--field", package, "Depends"}});
  for (const char* name : {"libvulkan1", "libzstd1", "libglfw3", "libllvm19", "fonts-dejavu-core"})
    EXPECT_TRUE(contains(needs, name));

  output_of({{"dpkg-deb", "--extract", package, scratch / "moved here"}});
  expect_all_to_work();
}

}  // namespace
}  // namespace reprise::system_tests
