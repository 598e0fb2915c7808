// What a capture gives away, and where `record` and `trim` can write one.
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <csignal>
#include <filesystem>

#include "format/file/descriptor.h"
#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

namespace fs = std::filesystem;

class Privacy : public SystemTest {
 protected:
  std::string everything() const { return output_of({{"zstd", "-dc", capture.path()}}); }
};

TEST_F(Privacy, ArgumentsAreStoredOnlyOnRequest) {
  const Arguments program = scenario("three_submits") + Arguments{"-AUTH_PASSWORD=hunter2"};
  ASSERT_TRUE(exited(capture.record(program), 0));
  EXPECT_EQ(capture.info().at("program").at("arguments"), Json::array());
  EXPECT_EQ(everything().find("hunter2"), std::string::npos);

  ASSERT_TRUE(exited(capture.record(program, {}, {{"REPRISE_KEEP_ARGUMENTS", "1"}}), 0));
  EXPECT_NE(everything().find("hunter2"), std::string::npos);
}

// Wine's executable gives itself the Windows program's name as its first argument.
TEST_F(Privacy, AWineProgramIsNamedByItsExe) {
  fs::copy_file(scenario("").front(), scratch / "wine64-preloader");
  const std::string script = R"(exec -a 'C:\Games\My Game.exe' "$0" three_submits)";
  ASSERT_TRUE(exited(capture.record({"bash", "-c", script, scratch / "wine64-preloader"}), 0));
  EXPECT_EQ(capture.info().at("program").at("path"), R"(C:\Games\My Game.exe)");
}

// The parameter is the subcommand.
class Writing : public SystemTest, public testing::WithParamInterface<std::string> {
 protected:
  // Both write several megabytes.
  Command writer() const {
    if (GetParam() == "record") return capture.record_command(scenario("sixteen_megabytes"), {"--checksums"});

    const Capture whole(elsewhere_ / "whole.rpr");
    whole.record(scenario("sixteen_megabytes"), {"--checksums"});
    return {reprise({"trim", whole.path(), "--frames", "2-", "-o", capture.path(), "--driver", "system"})};
  }

  void make_pipe() const { ASSERT_EQ(mkfifo(capture.path().c_str(), 0600), 0); }

 private:
  ScratchFolder elsewhere_;
};
INSTANTIATE_TEST_SUITE_P(, Writing, testing::Values("record", "trim"), [](const auto& info) { return info.param; });

TEST_P(Writing, OverAFileKeepsItsPermissions) {
  for (const auto permissions : {fs::perms{0600}, fs::perms{0664}}) {
    write_file(capture.path(), "old");
    fs::permissions(capture.path(), permissions);

    ASSERT_TRUE(exited(run(writer()), 0));
    EXPECT_EQ(capture.info().at("complete"), true);
    EXPECT_EQ(fs::status(capture.path()).permissions(), permissions);
  }
}

TEST_P(Writing, ToAPipeGivesItsReaderTheCapture) {
  make_pipe();
  const Command command = writer();
  Process reader({{"cp", capture.path(), scratch / "copy.rpr"}});

  EXPECT_TRUE(exited(run(command), 0));
  ASSERT_TRUE(exited(reader.finish(), 0));
  EXPECT_TRUE(verifies(Capture(scratch / "copy.rpr")));
  EXPECT_TRUE(fs::is_fifo(capture.path()));
}

TEST_P(Writing, ToAPipeThatNothingReadsIsRefused) {
  make_pipe();
  EXPECT_TRUE(refused(run(writer()), capture.path(), "pipe that nothing reads"));
}

TEST_P(Writing, ToAPipeThatIsFullCanBeInterrupted) {
  make_pipe();
  const Descriptor idle_reader(open(capture.path().c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  Process process(writer());
  process.wait_until([&] {
    int waiting = 0;
    return ioctl(idle_reader.get(), FIONREAD, &waiting) == 0 && waiting >= 32 << 10;
  });

  kill(-process.id(), SIGINT);
  EXPECT_NE(process.finish().status, Outcome::kTimedOut);
}

using KilledTrim = SystemTest;

TEST_F(KilledTrim, LeavesNoFile) {
  record("three_submits");
  const std::string folder = scratch.make_folder("out");
  Process trim({reprise({"trim", capture.path(), "--frames", "3-", "-o", folder + "/part.rpr", "--driver", "system"}),
                with_quirks("endless-waits")});
  const Arguments list_open_files{"ls", "-l", "/proc/" + std::to_string(trim.id()) + "/fd"};
  trim.wait_until([&] { return static_cast<bool>(contains(run({list_open_files}).out, folder + "/")); });

  kill(trim.id(), SIGKILL);
  trim.finish();
  EXPECT_EQ(list_folder(folder), Arguments{});
}

}  // namespace
}  // namespace reprise::system_tests
