// Every host write to mapped memory reaches the capture, and no device write passes for one.
#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

constexpr const char* kNothingPatched = "ambiguous writes changed 0 bytes";

// Counts the byte that only the device writes in the scenarios of device_writes.cpp.
size_t device_bytes_in(const Capture& capture, std::string_view except_origin = "") {
  size_t count = 0;
  for (const Json& write : capture.find("MemoryWrite")) {
    if (write.at("args").at("origin") == except_origin) continue;

    const std::string hex = write.at("args").at("data");
    for (size_t i = 0; i < hex.size(); i += 2) count += hex.compare(i, 2, "d5") == 0 ? 1 : 0;
  }
  return count;
}

size_t ambiguous_bytes(const Capture& capture) {
  return capture.info().at("memory_writes").at("ambiguous_bytes");
}

REPRISE_ON_PATHS(HostWrites, every_path());

TEST_P(HostWrites, ProgramHasItsOwnFaultHandler) {
  EXPECT_TRUE(replays_exactly("own_fault_handler"));
}

TEST_P(HostWrites, WriterBlocksEverySignal) {
  EXPECT_TRUE(replays_exactly("write_with_signals_blocked"));
}

TEST_P(HostWrites, LayerInstallsNoSignalHandler) {
  EXPECT_TRUE(replays_exactly("no_signal_handlers"));
}

TEST_P(HostWrites, SystemCallWritesIntoMapping) {
  EXPECT_TRUE(replays_exactly("read_into_mapping"));
}

TEST_P(HostWrites, DebuggerNeverStops) {
  const Arguments debugger{"gdb", "-nx", "-batch", "--readnever", "-iex", "set debuginfod enabled off",
                           "-ex", "run", "--args"};
  const Outcome outcome = capture.record(debugger + scenario("scattered_writes"), tracker_options());

  EXPECT_TRUE(contains(outcome.out, "exited normally")) << outcome;
  EXPECT_TRUE(lacks(outcome.out, "received signal"));
  EXPECT_TRUE(verifies(capture));
}

TEST_P(HostWrites, ScatteredAcrossPages) {
  EXPECT_TRUE(replays_exactly("scattered_writes"));
}

TEST_P(HostWrites, AtBothEndsOfAnAllocation) {
  EXPECT_TRUE(replays_exactly("first_and_last_bytes"));
}

TEST_P(HostWrites, BusyPageRestsAndWakes) {
  EXPECT_TRUE(replays_exactly("busy_page_rests_and_wakes"));
}

TEST_P(HostWrites, RemappingStoresOnlyWhatChanged) {
  ASSERT_TRUE(replays_exactly("remapping"));

  size_t stored = 0;
  for (const Json& write : capture.find("MemoryWrite")) stored += written_size(write);
  EXPECT_EQ(stored, 200 * 16);
  EXPECT_EQ(capture.info().at("memory_writes").at("host_bytes"), 200 * 16);
}

TEST_P(HostWrites, SameBytesIntoRecycledMemory) {
  EXPECT_TRUE(replays_exactly("recycled_memory"));
}

TEST_P(HostWrites, BeforeAnythingIsBound) {
  EXPECT_TRUE(replays_exactly("write_before_binding"));
}

TEST_P(HostWrites, AfterSubmitAndBeforeSemaphoreSignal) {
  EXPECT_TRUE(replays_exactly("write_before_signalling_semaphore"));
}

TEST_P(HostWrites, AfterSubmitAndBeforeSetEvent) {
  EXPECT_TRUE(replays_exactly("write_before_setting_event"));
}

TEST_P(HostWrites, FromAnotherThreadDuringSubmits) {
  EXPECT_TRUE(replays_exactly("writer_thread_during_submits"));
}

REPRISE_ON_PATHS(MemoryKinds, every_path());

TEST_P(MemoryKinds, NeverFlushed) {
  EXPECT_TRUE(replays_exactly("never_flushed"));
}

TEST_P(MemoryKinds, NotCoherent) {
  ASSERT_TRUE(replays_exactly("non_coherent_memory"));
  EXPECT_TRUE(exited(capture.replay({"--verify"}, with_quirks("non-coherent-memory,strict-flushes")), 0));
}

TEST_P(MemoryKinds, ImportedHostPointer) {
  // The program itself needs the extension.
  const Environment offered{{"REPRISE_TEST_GPU", GetParam().is_staged ? "costly-import" : "import"}};
  EXPECT_TRUE(replays_exactly("imported_host_pointer", offered));
}

TEST_P(MemoryKinds, ImportedFileDescriptor) {
  EXPECT_TRUE(replays_exactly("imported_file_descriptor"));
}

TEST_P(MemoryKinds, AnOptimalImageInImportedMemoryIsALoss) {
  EXPECT_TRUE(says_once(record("optimal_image_in_imported_memory", tracker_options()), "missing.*optimal tiling"));
  EXPECT_TRUE(says_once(capture.replay({}), "missing.*optimal tiling"));
}

TEST_P(MemoryKinds, AliasedBuffersStayTogether) {
  EXPECT_TRUE(replays_exactly("aliased_buffers"));
}

TEST_P(MemoryKinds, ImageAndBufferTakeTurns) {
  EXPECT_TRUE(replays_exactly("image_then_buffer_in_same_memory"));
}

TEST_P(MemoryKinds, LinearImageWithPaddedRows) {
  EXPECT_TRUE(replays_exactly("linear_image"));
}

REPRISE_ON_PATHS(DeviceWrites, every_path());

TEST_P(DeviceWrites, SurviveHostWritesInTheSamePage) {
  ASSERT_TRUE(replays_exactly("device_results_survive"));
  EXPECT_EQ(device_bytes_in(capture), 0);
}

// A capture that stored the results would paper over the fault, and verify.
TEST_P(DeviceWrites, AreComputedAgainByReplay) {
  record("device_results_survive", {"--tracker", GetParam().tracker});

  const Outcome replay = capture.replay({"--verify"}, with_quirks("faulty-fill"));
  EXPECT_TRUE(exited(replay, 1));
  EXPECT_TRUE(contains(replay.out, "readback 1"));
}

TEST_P(DeviceWrites, HostRestoresTheOldBytes) {
  ASSERT_TRUE(replays_exactly("host_restores_what_device_changed"));
  EXPECT_EQ(device_bytes_in(capture), 0);
}

TEST_P(DeviceWrites, HalfDoneWhenWritesAreCollected) {
  ASSERT_TRUE(replays_exactly("device_writes_in_flight"));

  EXPECT_EQ(device_bytes_in(capture, "ambiguous"), 0);
  EXPECT_TRUE(exited(capture.replay({"--verify"}, with_quirks("faulty-fill")), 1));
}

TEST_P(DeviceWrites, WhileUnmapped) {
  ASSERT_TRUE(replays_exactly("device_writes_while_unmapped"));
  EXPECT_EQ(device_bytes_in(capture), 0);
}

TEST_P(DeviceWrites, ThroughADynamicOffset) {
  EXPECT_TRUE(replays_exactly("dynamic_offset"));
}

TEST_P(DeviceWrites, ShaderAndHostWriteNeighbouringBytesInTurn) {
  ASSERT_TRUE(replays_exactly("neighbouring_bytes_in_turn"));
  EXPECT_TRUE(contains(capture.replay({"--verify"}).out, kNothingPatched));
}

TEST_P(DeviceWrites, ShaderAndHostWriteNeighbouringBytesAtOnce) {
  ASSERT_TRUE(replays_exactly("neighbouring_bytes_at_once"));

  // Staging keeps the two apart, and so knows who wrote each byte.
  EXPECT_EQ(ambiguous_bytes(capture) == 0, GetParam().is_staged);
  EXPECT_TRUE(contains(capture.replay({"--verify"}).out, GetParam().is_staged ? kNothingPatched : "not verified"));
}

// The capture may hold the results as ambiguous bytes, which must not paper over a shader that computes others.
TEST_P(DeviceWrites, WrongShaderResultsAreCaught) {
  record("secondary_writes_mapped_memory", {"--tracker", GetParam().tracker});
  EXPECT_TRUE(contains(capture.replay({"--verify"}).out, kNothingPatched));

  EXPECT_TRUE(exited(capture.replay({"--verify"}, with_quirks("faulty-push-constants")), 1));

  // Bytes that replay left alone look like the host's. They come from the capture, and replay must own up to that.
  const Outcome replay = capture.replay({"--verify"}, with_quirks("lost-dispatches"));
  EXPECT_TRUE(replay.status == 1 || contains(replay.out, "not verified")) << replay;
}

TEST_P(DeviceWrites, RingIsBoundWholeAndFilledAhead) {
  EXPECT_TRUE(replays_exactly("ring_bound_whole"));
}

TEST_P(DeviceWrites, RingIsFilledWhileItsWorkCannotStart) {
  EXPECT_TRUE(replays_exactly("ring_behind_a_gate"));
}

REPRISE_ON_PATHS(Readbacks, every_path());

TEST_P(Readbacks, WaitForLaterWorkOnTheSameBytes) {
  EXPECT_TRUE(replays_exactly("later_work_overwrites_results"));
}

TEST_P(Readbacks, FollowEveryKindOfWait) {
  ASSERT_TRUE(replays_exactly("resubmitted_command_buffer"));

  EXPECT_EQ(capture.find("Readback").size(), 4);
  EXPECT_EQ(ambiguous_bytes(capture), 0);
}

TEST_P(Readbacks, IncludeBytesThatNobodyWrote) {
  EXPECT_TRUE(replays_exactly("results_among_undefined_bytes"));
}

TEST_P(Readbacks, HostWritesBetweenTheRowsOfACopy) {
  EXPECT_TRUE(replays_exactly("image_rows_with_gaps"));
}

TEST_P(Readbacks, OfATexelBufferAfterAnIndirectDispatch) {
  EXPECT_TRUE(replays_exactly("indirect_store_to_texel_buffer"));
}

TEST_P(Readbacks, OfALinearAttachment) {
  EXPECT_TRUE(replays_exactly("render_to_mapped_linear_image"));
}

TEST_P(Readbacks, AfterTheBufferIsDestroyed) {
  ASSERT_TRUE(replays_exactly("map_after_buffer_is_destroyed"));
  EXPECT_EQ(device_bytes_in(capture), 0);
}

REPRISE_ON_PATHS(DeviceAddresses, usual_paths());

TEST_P(DeviceAddresses, ReplayStopsWhenAFetchedOneDiffers) {
  record("device_address_in_push_constant", {"--tracker", GetParam().tracker});

  const Outcome replay = capture.replay({"--verify"});
  EXPECT_TRUE(exited(replay, 2));
  EXPECT_TRUE(says_once(replay, "address"));
}

TEST_P(DeviceAddresses, OneThatIsNeverFetchedMayDiffer) {
  EXPECT_TRUE(replays_exactly("device_address_never_fetched"));
}

}  // namespace
}  // namespace reprise::system_tests
