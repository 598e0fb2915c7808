// A capture in which the host waits for a signal that is not there.
#include "format/file/record_stream.h"
#include "format/file/writer.h"
#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// A copy that is sound in every other way.
void copy_without_host_signals(const std::string& from, const std::string& to) {
  using namespace format;
  const format::Capture source(from);
  Writer writer(Output::replacing(to), Encoder().encode(source.header()));
  RecordStream(source, Purpose::kInspect).for_each([&](const Record& each) {
    if (each.id() == RecordId::Header || each.id() == RecordId::vkSignalSemaphore) return;
    writer.add(*each.type, Encoder().encode(*each.type, each.args), each.thread);
    if (each.ends_frame) writer.end_frame();
  });
  writer.finish();
}

using LostSignal = SystemTest;

TEST_F(LostSignal, EndsAReplayOnTheExecutorAtTheWait) {
  record("wait_before_signal");
  const Capture edited(scratch / "edited.rpr");
  copy_without_host_signals(capture.path(), edited.path());
  const std::string wait = edited.find("vkWaitSemaphores").at(0).at("call").dump();

  const Outcome replay = edited.replay_on_executor();
  EXPECT_TRUE(refused(replay, "call " + wait + " (vkWaitSemaphores)", "DEVICE_LOST"));
  EXPECT_TRUE(contains(replay.err, "nothing can signal"));
}

}  // namespace
}  // namespace reprise::system_tests
