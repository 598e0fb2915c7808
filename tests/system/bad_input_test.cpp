// Each kind of bad input gets one message with its cause, and harms nothing.
#include <csignal>
#include <filesystem>
#include <thread>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// The parameter is a subcommand that reads a capture.
class BadFile : public SystemTest, public testing::WithParamInterface<std::string> {
 protected:
  Outcome open(const std::string& path) const { return run({reprise({GetParam(), path})}); }
};

INSTANTIATE_TEST_SUITE_P(, BadFile, testing::Values("info", "dump", "replay"),
                         [](const auto& command) { return command.param; });

TEST_P(BadFile, Missing) {
  EXPECT_TRUE(refused(open(capture.path()), capture.path(), "no such file|not exist"));
}

TEST_P(BadFile, Folder) {
  EXPECT_TRUE(refused(open(scratch.path()), scratch.path(), "directory|folder"));
}

TEST_P(BadFile, Empty) {
  write_file(capture.path(), "");
  EXPECT_TRUE(refused(open(capture.path()), capture.path(), "empty|not a .*capture"));
}

TEST_P(BadFile, Foreign) {
  write_file(capture.path(), std::string(5000, 'x'));
  EXPECT_TRUE(refused(open(capture.path()), capture.path(), "not a .*capture"));
}

TEST_P(BadFile, ForeignButCompressedWithZstd) {
  write_file(scratch / "text", std::string(5000, 'x'));
  output_of({{"zstd", "-q", scratch / "text", "-o", capture.path()}});
  EXPECT_TRUE(refused(open(capture.path()), capture.path(), "not a .*capture"));
}

TEST_P(BadFile, TooNew) {
  record("triangle");
  std::string chunks = output_of({{"zstd", "-dc", capture.path()}});

  // The version is field 0 of the first chunk's root table, which follows the chunk's size.
  const size_t root = 4 + field_at<uint32_t>(chunks, 4);
  const size_t vtable = root - field_at<int32_t>(chunks, root);
  chunks.at(root + field_at<uint16_t>(chunks, vtable + 4)) = 99;
  write_file(scratch / "header", std::string_view(chunks).substr(0, 4 + field_at<uint32_t>(chunks, 0)));
  output_of({{"zstd", "-qf", scratch / "header", "-o", capture.path()}});

  EXPECT_TRUE(refused(open(capture.path()), capture.path(), "version 99.*newer"));
}

TEST_P(BadFile, DamagedInTheMiddle) {
  record("sixteen_megabytes");
  std::string bytes = read_file(capture.path());
  bytes[bytes.size() / 2] ^= 0x10;
  write_file(capture.path(), bytes);

  // The damage is in a payload, which `dump` reads only when it prints memory writes.
  const Outcome outcome =
      GetParam() == "dump" ? run({reprise({"dump", capture.path(), "--all"})}) : open(capture.path());
  EXPECT_TRUE(exited(outcome, 2));
  EXPECT_TRUE(says_once(outcome, "x\\.rpr.*damaged"));
}

TEST_P(BadFile, CutInTheMiddle) {
  record("sixteen_megabytes");
  std::filesystem::resize_file(capture.path(), std::filesystem::file_size(capture.path()) * 3 / 4);

  const Outcome outcome = open(capture.path());
  EXPECT_TRUE(exited(outcome, 0));
  EXPECT_TRUE(says_once(outcome, "incomplete"));
}

using CutFile = SystemTest;

TEST_F(CutFile, KeepsMoreFramesTheLaterTheCut) {
  record("sixteen_megabytes");
  const std::string whole = read_file(capture.path());

  uint64_t frames = 0;
  for (const size_t size : {whole.size() / 2, whole.size() * 3 / 4, whole.size() - 1}) {
    write_file(capture.path(), std::string_view(whole).substr(0, size));

    const Json info = capture.info();
    EXPECT_GT(info.at("frames"), frames) << size << " bytes";
    frames = info.at("frames");
    EXPECT_EQ(capture.dump().size(), info.at("calls"));
    EXPECT_TRUE(exited(capture.replay({"--verify"}), 0));
  }
}

TEST_F(CutFile, NeverPassesForWholeAndNeverCrashes) {
  record("triangle");
  const std::string whole = read_file(capture.path());

  for (size_t size = 1; size < whole.size(); size += whole.size() / 40) {
    write_file(capture.path(), std::string_view(whole).substr(0, size));

    const Outcome outcome = run({reprise({"dump", capture.path()})});
    EXPECT_TRUE(outcome.status == 0 ? says_once(outcome, "incomplete") : exited(outcome, 2)) << size << " bytes";
  }
}

using DamagedFile = SystemTest;

TEST_F(DamagedFile, NeverGivesWrongCallsInSilence) {
  record("triangle");
  const std::string whole = read_file(capture.path());
  const std::string calls = output_of({reprise({"dump", capture.path()})});

  for (size_t position = 0; position < whole.size(); position += whole.size() / 60) {
    std::string bytes = whole;
    bytes[position] ^= 0x04;
    write_file(capture.path(), bytes);

    const Outcome outcome = run({reprise({"dump", capture.path()})});
    EXPECT_TRUE(outcome.status == 0 || outcome.status == 2) << "byte " << position << outcome;
    EXPECT_TRUE(calls.starts_with(outcome.out)) << "byte " << position;
    EXPECT_TRUE(outcome.out == calls || !messages(outcome).empty()) << "byte " << position;
  }
}

// Not even the superuser can create a file in /proc.
constexpr const char* kUnwritablePath = "/proc/x.rpr";

using BadRecording = SystemTest;

TEST_F(BadRecording, OutputFolderIsMissing) {
  const Capture nowhere(scratch / "missing/x.rpr");
  EXPECT_TRUE(refused(nowhere.record({"echo", "started"}), scratch / "missing", "no such|not exist"));
}

TEST_F(BadRecording, OutputCannotBeCreated) {
  EXPECT_TRUE(refused(Capture(kUnwritablePath).record({"echo", "started"}), "/proc", "cannot"));
}

TEST_F(BadRecording, OutputIsAFolder) {
  const Capture folder(scratch.make_folder("x.rpr"));
  EXPECT_TRUE(refused(folder.record({"echo", "started"}), folder.path(), "directory|folder"));
}

TEST_F(BadRecording, ProgramIsMissing) {
  write_file(capture.path(), "precious");

  EXPECT_TRUE(refused(capture.record({scratch / "game"}), scratch / "game", "no such|not found|not exist"));
  EXPECT_EQ(read_file(capture.path()), "precious");
  EXPECT_EQ(list_folder(scratch.path()), Arguments{"x.rpr"});
}

TEST_F(BadRecording, ProgramIsNotExecutable) {
  write_file(scratch / "game", "text");

  EXPECT_TRUE(refused(capture.record({scratch / "game"}), scratch / "game", "permission|executable"));
  EXPECT_EQ(list_folder(scratch.path()), Arguments{"game"});
}

TEST_F(BadRecording, ProgramNeverUsesVulkan) {
  write_file(capture.path(), "precious");

  const Outcome outcome = capture.record({"sh", "-c", "exit 3"});
  EXPECT_TRUE(exited(outcome, 3));
  EXPECT_TRUE(says_once(outcome, "never used Vulkan"));
  EXPECT_EQ(read_file(capture.path()), "precious");
  EXPECT_EQ(list_folder(scratch.path()), Arguments{"x.rpr"});
}

// `record` sees what a program has loaded only by looking from time to time, so these go on until it must have.
class UnrecordedProgram : public SystemTest {
 protected:
  Outcome record_under(const Arguments& launcher) const {
    Command command = capture.record_command(launcher + scenario("pause_between_frames"));
    command.folder = scratch.path();
    Process recording(command);
    recording.wait_for_output("ready");
    std::this_thread::sleep_for(std::chrono::seconds(1));
    write_file(scratch / "go", "");
    return recording.finish();
  }
};

TEST_F(UnrecordedProgram, ClearsItsEnvironment) {
  const Outcome outcome = record_under({"env", "-i", "VK_ICD_FILENAMES=" REPRISE_LAVAPIPE_MANIFEST});
  EXPECT_TRUE(says_once(outcome, "loaded Vulkan, but never the capture layer.*environment"));
}

TEST_F(UnrecordedProgram, GivesTheLayerABadVariable) {
  const Outcome outcome = record_under({"env", "REPRISE_TRACKER=nonsense"});
  EXPECT_TRUE(says_once(outcome, "REPRISE_TRACKER"));
  EXPECT_TRUE(lacks(outcome.err, "never used Vulkan"));
}

TEST_F(BadRecording, ProgramNeverCreatesADevice) {
  EXPECT_TRUE(says_once(record("instance_only"), "device"));
  EXPECT_EQ(list_folder(scratch.path()), Arguments{});
}

TEST_F(BadRecording, OneThatStartsReplacesTheOldCapture) {
  record("triangle");
  record("three_submits");

  EXPECT_EQ(capture.info().at("frames"), 3);
  EXPECT_EQ(list_folder(scratch.path()), Arguments{"x.rpr"});
}

TEST_F(BadRecording, RecorderIsKilledAndTheProgramGoesOn) {
  Command command = capture.record_command(scenario("pause_between_frames"));
  command.folder = scratch.path();
  Process recording(command);
  recording.wait_for_output("ready");

  kill(recording.id(), SIGKILL);
  write_file(scratch / "go", "");
  EXPECT_TRUE(recording.children_print("finished")) << recording.finish();
}

Environment layer_writing_to(const std::string& path) {
  return {
      {"VK_ADD_LAYER_PATH", capture_layer_folder()}, {"VK_INSTANCE_LAYERS", kCaptureLayer}, {"REPRISE_OUTPUT", path}};
}

TEST_F(BadRecording, LayerAloneCannotCreateItsFileAndTheProgramGoesOn) {
  const Outcome outcome = run({scenario("sixteen_megabytes"), layer_writing_to(kUnwritablePath)});
  EXPECT_TRUE(exited(outcome, 0));
  EXPECT_TRUE(says_once(outcome, "/proc/x"));
}

// Files in the scratch folder stop growing at 6 MiB, with ENOSPC.
class FullDisk : public SystemTest {
 protected:
  Environment small_disk(size_t size = 6 << 20) const {
    return {
        {"LD_PRELOAD", REPRISE_FULL_DISK_LIBRARY},
        {"REPRISE_TEST_DISK", scratch.path()},
        {"REPRISE_TEST_DISK_SIZE", std::to_string(size)},
    };
  }
};

TEST_F(FullDisk, ProgramGoesOnAndWhatWasWrittenReplays) {
  const Outcome outcome = capture.record(scenario("sixteen_megabytes"), {"--checksums"}, small_disk());
  EXPECT_TRUE(exited(outcome, 0));
  EXPECT_TRUE(says_once(outcome, "no space|full"));

  EXPECT_EQ(capture.info().at("complete"), false);
  EXPECT_GT(capture.info().at("frames"), 0);
  EXPECT_TRUE(exited(capture.replay({"--verify"}), 0));
}

TEST_F(FullDisk, ProgramGoesOnUnderTheLayerAlone) {
  const Outcome outcome = run({scenario("sixteen_megabytes"), small_disk() + layer_writing_to(capture.path())});
  EXPECT_TRUE(exited(outcome, 0));
  EXPECT_TRUE(says_once(outcome, "no space|full"));
}

TEST_F(FullDisk, FromTheStartSparesTheOldCapture) {
  write_file(capture.path(), "precious");

  EXPECT_TRUE(says_once(capture.record(scenario("three_submits"), {}, small_disk(0)), "no space|full"));
  EXPECT_TRUE(read_file(capture.path()) == "precious");
}

TEST_F(FullDisk, UnderStandardOutput) {
  record("triangle");

  const Outcome outcome = run({{"sh", "-c", "\"$0\" dump \"$1\" >/dev/full", reprise_path(), capture.path()}});
  EXPECT_TRUE(exited(outcome, 2));
  EXPECT_TRUE(says_once(outcome, "no space|full"));
}

using Paths = SystemTest;

TEST_F(Paths, WithSpacesAndAccents) {
  const std::string folder = scratch.make_folder("mes vidéos d'été");
  const std::string program = folder + "/le jeu à 100%s";
  std::filesystem::copy_file(scenario("").front(), program);

  const Capture accented(folder + "/première {prise}.rpr");
  ASSERT_TRUE(
      exited(accented.record({program, "triangle", "un argument \"cité\""}, {"--checksums", "--keep-arguments"}), 0));

  EXPECT_EQ(accented.info().at("program").at("path"), program);
  EXPECT_EQ(accented.info().at("program").at("arguments").back(), "un argument \"cité\"");
  EXPECT_TRUE(exited(accented.replay({"--verify", "--screenshots", "2-2", "--out", folder + "/écran 1"}), 0));
  EXPECT_EQ(list_folder(folder + "/écran 1"), Arguments{"frame-000002.png"});
}

TEST_F(Paths, ScreenshotFolderCannotBeCreated) {
  record("triangle");
  EXPECT_TRUE(refused(capture.replay({"--screenshots", "all", "--out", "/proc/shots"}), "/proc/shots", "cannot"));
}

}  // namespace
}  // namespace reprise::system_tests
