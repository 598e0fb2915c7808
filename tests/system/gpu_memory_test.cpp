// Which pages the program gets, and what becomes of a GPU's memory types and heaps.
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// Linux 6.7 and later have it, unless a container forbids the system call.
bool kernel_has_asynchronous_write_protection() {
  constexpr uint64_t kWriteProtectAsync = 1 << 15;
  const int descriptor = syscall(SYS_userfaultfd, O_CLOEXEC | UFFD_USER_MODE_ONLY);
  uffdio_api handshake{.api = UFFD_API, .features = kWriteProtectAsync};
  const bool accepted = ioctl(descriptor, UFFDIO_API, &handshake) == 0;
  close(descriptor);
  return accepted;
}

class GpuMemory : public SystemTest {
 protected:
  std::string mappings(const std::string& import, uint32_t properties, const Arguments& options = {}) const {
    return record("report_mappings", options, on_stand_in(import) + with_memory(properties)).out;
  }
};

TEST_F(GpuMemory, TheKernelWatchesTheProgramsPagesInEveryType) {
  if (!kernel_has_asynchronous_write_protection()) GTEST_SKIP() << "this system has no UFFD_FEATURE_WP_ASYNC";

  EXPECT_EQ(output_of({scenario("report_mappings"), on_stand_in()}), "the driver's, 1 of the driver's\n");
  for (const uint32_t properties : {kUncachedMemory, kCachedMemory, kOwnMemoryOfGpu})
    EXPECT_EQ(mappings("no-import", properties), "watched, 1 of the driver's\n") << properties;
  EXPECT_EQ(mappings("import", kCachedMemory, {"--tracker", "kernel"}), "watched, 0 of the driver's\n");
}

TEST_F(GpuMemory, OnlyCachedMemoryIsImportedAndOnlyWhereThatIsFree) {
  const Arguments compare{"--tracker", "compare"};
  EXPECT_EQ(mappings("import", kCachedMemory, compare), "plain, 0 of the driver's\n");
  EXPECT_EQ(mappings("import", kUncachedMemory, compare), "plain, 1 of the driver's\n");
  EXPECT_EQ(mappings("costly-import", kCachedMemory, compare), "plain, 1 of the driver's\n");
}

TEST_F(GpuMemory, AFailedImportIsStagedInstead) {
  EXPECT_EQ(mappings("failing-import", kCachedMemory, {"--tracker", "compare"}), "plain, 1 of the driver's\n");
  EXPECT_TRUE(verifies(Capture(capture.path(), on_stand_in("failing-import"))));
}

// The stand-in gives a buffer another alignment if its address is to be repeatable, as the layer asks.
TEST_F(GpuMemory, RequirementsAreAsForetoldAndKeepTheirMemoryTypes) {
  for (const char* import : {"import", "costly-import", "no-import"}) {
    for (const Arguments& options : {Arguments{}, Arguments{"--frames", "1-"}})
      EXPECT_EQ(record("report_requirements", options, on_stand_in(import) + over_executor()).out, "f f f 9 ")
          << import;
  }
}

TEST_F(GpuMemory, AWriteReachesRunningWorkWithoutACall) {
  record("write_reaches_running_work", {}, on_stand_in("no-import"));
  EXPECT_EQ(capture.info().at("threads"), 1);
  EXPECT_TRUE(verifies(capture));
}

TEST_F(GpuMemory, ThatIsNeverMappedCostsNothing) {
  EXPECT_TRUE(exited(capture.record(scenario("unmapped_memory_is_left_alone")), 0));
}

// Without checksums, memory is cleared only as it comes into use. The stand-in's starts with other bytes.
TEST_F(GpuMemory, StartsAsZerosWhereverThatCanShow) {
  for (const char* name : {"results_among_undefined_bytes", "recycled_memory", "write_where_an_image_was"}) {
    record(name, {}, on_stand_in("no-import"));
    const std::string hashes = capture.replay({"--hashes"}).out;

    ASSERT_TRUE(exited(capture.record(scenario(name), {}, on_stand_in("no-import")), 0));
    EXPECT_EQ(capture.replay({"--hashes"}).out, hashes) << name;
  }
}

TEST_F(GpuMemory, AProgramGoesOnFromAFullHeap) {
  const Capture on_gpu(capture.path(), on_stand_in() + with_memory(kOwnMemoryOfGpu));
  ASSERT_TRUE(exited(on_gpu.record(scenario("three_large_allocations"), {"--checksums"}), 0));
  EXPECT_EQ(on_gpu.find("vkAllocateMemory").at(4).at("result"), "VK_ERROR_OUT_OF_DEVICE_MEMORY");
  EXPECT_TRUE(verifies(on_gpu));
}

// All three are most like the mappable type of the GPU's own, whose heap holds two.
TEST_F(GpuMemory, AReplayTakesTheNextTypeWhenAHeapIsFull) {
  record("three_large_allocations");
  EXPECT_TRUE(verifies(Capture(capture.path(), on_stand_in())));
}

TEST_F(GpuMemory, ASandboxWithoutUserfaultfdIsToldWhatThatCosts) {
  const Outcome outcome = record("without_userfaultfd", {}, on_stand_in("no-import"));
  EXPECT_TRUE(says_once(outcome, "userfaultfd.*compares all the mapped memory that the work can use"));
  EXPECT_TRUE(verifies(capture));

  // The last byte of the source was never compared. The stand-in would have had garbage there.
  const Json memory = capture.info().at("memory_writes");
  EXPECT_LE(memory.at("host_bytes"), 3 * ((12 << 20) + 4096));
  for (const Json& write : capture.find("MemoryWrite")) EXPECT_LT(write.at("args").at("offset"), 13 << 20);
}

REPRISE_ON_PATHS(Mappings, every_path());

TEST_P(Mappings, ComeAndGo) {
  EXPECT_TRUE(replays_exactly("many_mappings_come_and_go"));
}

TEST_P(Mappings, ShowLargeResults) {
  EXPECT_TRUE(replays_exactly("large_results"));
}

TEST_P(Mappings, AreWrittenWhereAnImageWas) {
  EXPECT_TRUE(replays_exactly("write_where_an_image_was"));
}

TEST_P(Mappings, OfAProgramThatSeldomWaits) {
  EXPECT_TRUE(replays_exactly("streams_without_waiting"));
}

// The program checks its own results, before the capture starts and after it has ended.
TEST_P(Mappings, WorkWhileNothingIsCaptured) {
  record("scattered_writes", {"--tracker", GetParam().tracker, "--frames", "8-10"});
  EXPECT_TRUE(verifies(capture));
}

REPRISE_ON_PATHS(Polling, every_path());

TEST_P(Polling, AFlagInOtherMemory) {
  EXPECT_TRUE(replays_exactly("polls_a_flag_in_other_memory"));
}

TEST_P(Polling, AFlagBeforeItsResults) {
  EXPECT_TRUE(replays_exactly("polls_a_flag_before_its_results"));
}

// Only staging can tell a write of the host's from the copy that it races with.
std::vector<MemoryPath> staged_paths() {
  std::vector<MemoryPath> paths = every_path();
  std::erase_if(paths, [](const MemoryPath& path) { return !path.is_staged; });
  return paths;
}

REPRISE_ON_PATHS(AnsweringAPoll, staged_paths());

TEST_P(AnsweringAPoll, ByClearingTheFlag) {
  EXPECT_TRUE(replays_exactly("polls_and_clears_a_flag"));
}

TEST_P(AnsweringAPoll, OverAPendingCopyIsKeptAndIsARace) {
  record("write_over_a_pending_copy", {"--tracker", GetParam().tracker});
  EXPECT_TRUE(verifies(capture));
  EXPECT_TRUE(contains(run({reprise({"check", capture.path()})}).out, "error[1]: host-race"));
}

}  // namespace
}  // namespace reprise::system_tests
