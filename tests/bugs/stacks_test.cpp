// `record --stacks` on programs/callers.cpp, read back through analysis::CallStacks.
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <filesystem>
#include <set>

#include "analysis/stacks/call_stacks.h"
#include "format/file/record_stream.h"
#include "tests/bugs/marked_line.h"
#include "tests/support/capture.h"
#include "tests/support/files.h"

namespace reprise::bugs_tests {
namespace {

namespace fs = std::filesystem;
using analysis::SourceFrame;
using analysis::StackId;
using format::RecordId;
using support::Arguments;
using support::operator+;  // NOLINT(misc-unused-using-decls): clang-tidy 14 does not see operators being used
using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

std::string in_program(const std::string& marker) {
  return marked_line("tests/bugs/programs/callers.cpp", "line: " + marker);
}

std::string in_plugin() {
  return marked_line("tests/bugs/programs/plugin.cpp", "line: plugin");
}

std::string plugin(const std::string& build) {
  return REPRISE_PLUGIN_FOLDER "/libreprise-plugin-" + build + ".so";
}

class Stacks : public testing::Test {
 protected:
  void record(const Arguments& plugins = {}, const Arguments& options = {"--stacks"},
              const support::Environment& environment = {}) {
    support::Command command =
        capture.record_command(Arguments{REPRISE_CALLERS_PROGRAM} + plugins, options, environment);
    command.folder = scratch.path();
    support::output_of(command);

    const format::Capture file(capture.path());
    format::RecordStream(file, format::Purpose::kInspect).for_each([&](const format::Record& record) {
      stacks_of[record.id()].push_back(stacks.note(record));
      if (const auto* stack = record.get_if<format::CallStack>()) {
        Frames& frames = stored.emplace_back();
        for (const auto& frame : std::span(stack->frames, stack->frame_count)) {
          frames.emplace_back(frame.module, frame.offset);
        }
      }
    });
  }

  std::vector<SourceFrame> frames_of(RecordId command, size_t nth = 0) {
    return stacks.resolve(stacks_of[command].at(nth));
  }

  // The innermost `count` frames.
  std::vector<std::string> places_of(RecordId command, size_t count, size_t nth = 0) {
    const std::vector<SourceFrame> frames = frames_of(command, nth);
    std::vector<std::string> places;
    for (size_t i = 0; i < count && i < frames.size(); ++i) places.push_back(place(frames[i].file, frames[i].line));
    return places;
  }

  using Frames = std::vector<std::pair<uint32_t, uint64_t>>;

  support::ScratchFolder scratch;
  support::Capture capture{scratch / "x.rpr"};
  std::string loaded_plugin = fs::canonical(scratch.path()) / "plugin.so";

  analysis::CallStacks stacks;
  std::map<RecordId, std::vector<StackId>> stacks_of;  // has an element for each record
  std::vector<Frames> stored;
};

TEST_F(Stacks, NothingIsStoredUnlessAskedFor) {
  record({}, {});

  EXPECT_THAT(stacks_of[RecordId::vkCmdPipelineBarrier], AllOf(SizeIs(3000), Each(StackId::kNone)));
  for (const RecordId id : {RecordId::CodeModule, RecordId::CallStack, RecordId::Caller}) {
    EXPECT_THAT(stacks_of[id], IsEmpty());
  }
  EXPECT_THAT(stacks.problems(), IsEmpty());
}

TEST_F(Stacks, EachIsStoredOnceForAllThreads) {
  record();

  const std::vector<StackId>& barriers = stacks_of[RecordId::vkCmdPipelineBarrier];
  EXPECT_THAT(barriers, AllOf(SizeIs(3000), Each(barriers.at(0))));
  EXPECT_THAT(places_of(RecordId::vkCmdPipelineBarrier, 1), ElementsAre(in_program("barrier")));
  EXPECT_EQ(std::set(stored.begin(), stored.end()).size(), stored.size());
  EXPECT_THAT(stacks_of[RecordId::CodeModule], SizeIs(3)) << "the program and its C and C++ libraries";
}

TEST_F(Stacks, CallsThatOnlySetStateOrAskHaveNone) {
  record();

  EXPECT_THAT(stacks_of[RecordId::vkCmdSetLineWidth], AllOf(SizeIs(3000), Each(StackId::kNone)));
  EXPECT_THAT(stacks_of[RecordId::vkEnumeratePhysicalDevices], ElementsAre(StackId::kNone));
}

TEST_F(Stacks, LeaveOutTheLoaderAndLayers) {
  record({}, {"--stacks"}, support::with_layers(support::kValidationLayer));

  EXPECT_THAT(places_of(RecordId::vkCreateInstance, 1), ElementsAre(in_program("instance")));
  EXPECT_THAT(places_of(RecordId::vkCmdPipelineBarrier, 1), ElementsAre(in_program("barrier")));
}

TEST_F(Stacks, InlinedFunctionsAreFramesAndWrappersAreNot) {
  record();

  EXPECT_THAT(places_of(RecordId::vkDestroySemaphore, 3),
              ElementsAre(in_program("inlined"), in_program("calls inlined"), in_program("main")));
  EXPECT_THAT(places_of(RecordId::vkDestroyEvent, 2), ElementsAre(in_program("calls wrapper"), in_program("main")));
  EXPECT_THAT(places_of(RecordId::vkDestroyFence, 1), ElementsAre(in_program("lambda")));

  const std::vector<SourceFrame> frames = frames_of(RecordId::vkDestroySemaphore);
  EXPECT_THAT(frames.at(0).function, HasSubstr("inlined"));
  EXPECT_EQ(frames.at(1).function, "(anonymous namespace)::call_inlined_functions()");
  EXPECT_EQ(frames.at(2).function, "main");
  EXPECT_THAT(stacks.problems(), IsEmpty());
}

TEST_F(Stacks, PassThroughFramesOfChangingSize) {
  record();

  const std::vector<StackId>& idles = stacks_of[RecordId::vkDeviceWaitIdle];
  EXPECT_THAT(idles, AllOf(SizeIs(9), Each(idles.at(0))));
  EXPECT_THAT(places_of(RecordId::vkDeviceWaitIdle, 3),
              ElementsAre(in_program("realigned"), in_program("growing"), in_program("calls growing")));
}

TEST_F(Stacks, ADeepOneKeepsItsInnermostFrames) {
  record();

  EXPECT_THAT(frames_of(RecordId::vkDestroySampler), SizeIs(64));
  EXPECT_THAT(places_of(RecordId::vkDestroySampler, 1), ElementsAre(in_program("deepest")));
}

TEST_F(Stacks, ResolveInASharedLibrary) {
  record({plugin("first"), plugin("first")});

  EXPECT_THAT(places_of(RecordId::vkQueueWaitIdle, 2), ElementsAre(in_plugin(), in_program("calls plugin")));
  EXPECT_EQ(frames_of(RecordId::vkQueueWaitIdle).at(0).module, loaded_plugin);
  EXPECT_THAT(stacks_of[RecordId::CodeModule], SizeIs(4)) << "loading it again makes no new module";
  EXPECT_THAT(stacks.problems(), IsEmpty());
}

TEST_F(Stacks, ALibraryThatIsRebuiltAndReloadedIsAnotherModule) {
  record({plugin("first"), plugin("second")});

  EXPECT_THAT(places_of(RecordId::vkQueueWaitIdle, 2, 0), ElementsAre(place("", 0), in_program("calls plugin")));
  EXPECT_THAT(places_of(RecordId::vkQueueWaitIdle, 2, 1), ElementsAre(in_plugin(), in_program("calls plugin")));
  EXPECT_THAT(stacks.problems(), ElementsAre(AllOf(HasSubstr(loaded_plugin), HasSubstr("has been rebuilt"))));
}

// Not even where its debug information is installed.
TEST_F(Stacks, TheCLibraryGivesNoLines) {
  record({plugin("first")});

  const std::vector<SourceFrame> frames = frames_of(RecordId::vkQueueWaitIdle);
  const auto in_libc =
      std::ranges::find_if(frames, [](const auto& each) { return each.module.ends_with("/libc.so.6"); });
  ASSERT_NE(in_libc, frames.end());
  EXPECT_EQ(in_libc->file, "");
}

TEST_F(Stacks, AMissingLibraryIsReported) {
  record({plugin("first")});
  fs::remove(loaded_plugin);

  const SourceFrame frame = frames_of(RecordId::vkQueueWaitIdle).at(0);
  EXPECT_EQ(frame.module, loaded_plugin);
  EXPECT_NE(frame.offset, 0);
  EXPECT_EQ(frame.function + frame.file, "");
  EXPECT_THAT(stacks.problems(), ElementsAre(AllOf(HasSubstr(loaded_plugin), HasSubstr("is missing"))));
}

TEST_F(Stacks, APipeInALibrarysPlaceIsNotRead) {
  record({plugin("first")});
  fs::remove(loaded_plugin);
  ASSERT_EQ(mkfifo(loaded_plugin.c_str(), 0600), 0);

  EXPECT_THAT(stacks.problems(), ElementsAre(HasSubstr("no readable ELF file")));
}

TEST_F(Stacks, ACutLibraryGivesNoLines) {
  record({plugin("first")});
  fs::resize_file(loaded_plugin, fs::file_size(loaded_plugin) / 2);

  EXPECT_EQ(frames_of(RecordId::vkQueueWaitIdle).at(0).line, 0);
  EXPECT_THAT(stacks.problems(), ElementsAre(HasSubstr(loaded_plugin)));
}

TEST_F(Stacks, ALibraryWithoutLinesStillNamesItsFunctions) {
  record({plugin("first")});
  support::output_of({{REPRISE_OBJCOPY, "--strip-all", loaded_plugin}});

  EXPECT_EQ(frames_of(RecordId::vkQueueWaitIdle).at(0).function, "wait_in_plugin");
  EXPECT_THAT(stacks.problems(), ElementsAre(AllOf(HasSubstr(loaded_plugin), HasSubstr("build it with -g"))));
}

TEST_F(Stacks, LinesAreFoundInASeparateFile) {
  record({plugin("first")});
  const std::string debug = scratch / "plugin.debug";
  support::output_of({{REPRISE_OBJCOPY, "--only-keep-debug", loaded_plugin, debug}});
  support::output_of({{REPRISE_OBJCOPY, "--strip-all", "--add-gnu-debuglink=" + debug, loaded_plugin}});

  EXPECT_THAT(places_of(RecordId::vkQueueWaitIdle, 1), ElementsAre(in_plugin()));
  EXPECT_THAT(stacks.problems(), IsEmpty());
}

TEST_F(Stacks, ALibraryWithoutABuildIdIsUnwoundButNotTrusted) {
  record({plugin("anonymous")});

  EXPECT_THAT(places_of(RecordId::vkQueueWaitIdle, 2), ElementsAre(place("", 0), in_program("calls plugin")));
  EXPECT_THAT(stacks.problems(), ElementsAre(HasSubstr("--build-id")));
}

TEST_F(Stacks, ChangeNeitherTheCallsNorTheReplay) {
  const auto dump = [&] { return support::output_of({support::reprise({"dump", capture.path()})}); };
  record({}, {});
  const size_t calls = support::split_lines(dump()).size();

  record();
  EXPECT_EQ(support::split_lines(dump()).size(), calls);
  EXPECT_EQ(format::Capture(capture.path()).calls(), calls);
  const support::Outcome replay = capture.replay();
  EXPECT_EQ(replay.status, 0) << replay;
}

TEST(StackRecords, ThatNameWhatIsNotThereResolveToNothing) {
  analysis::CallStacks stacks;
  const auto note = [&]<class Args>(Args args, uint32_t thread = 1) {
    return stacks.note({.type = &format::record_type(Args::kId), .args = &args, .thread = thread});
  };
  const format::args::vkDeviceWaitIdle call{};

  note(format::Caller{7});
  EXPECT_EQ(note(call), StackId::kNone);

  const format::StackFrame frame{.offset = 16, .module = UINT32_MAX};
  note(format::CallStack{7, 1, &frame});
  note(format::CallStack{8, 1000, nullptr});
  note(format::CodeModule{1, nullptr, 20, nullptr});
  note(format::Caller{7});
  EXPECT_EQ(note(call, 2), StackId::kNone);
  EXPECT_EQ(note(call), StackId{7});
  EXPECT_EQ(note(call), StackId::kNone);

  EXPECT_EQ(stacks.resolve(StackId{7}).at(0).offset, 16);
  EXPECT_THAT(stacks.resolve(StackId{8}), IsEmpty());
  EXPECT_THAT(stacks.resolve(StackId{9}), IsEmpty());
  EXPECT_THAT(stacks.problems(), SizeIs(1));
}

}  // namespace
}  // namespace reprise::bugs_tests
