#include <gtest/gtest.h>
#include <sys/wait.h>

#include "tests/contents/recorded.h"

namespace reprise::replayer {
namespace {

using enum RecordId;

testing::AssertionResult fails_with(const ContentsRequest& request, const std::string& words) {
  const Contents contents = ContentsJob(request).take();
  if (contents.failure.find(words) != std::string::npos && contents.bytes.empty()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "the failure is '" << contents.failure << "'";
}

bool has_children() {
  return waitpid(-1, nullptr, WNOHANG) != -1;
}

TEST(ContentsFailures, SubjectsThatAreNotThere) {
  const Recorded r(scene("textures"));
  const CallIndex done = r.call(vkQueueWaitIdle);
  const ObjectId array = r.object("array");
  const analysis::ObjectRecord& record = *r.history().object(array);

  EXPECT_TRUE(fails_with(r.after(done, {ObjectId{9999}}), "object 9999 does not exist"));
  EXPECT_TRUE(fails_with(r.before(record.created, {array}), "does not exist before call"));
  EXPECT_TRUE(fails_with(r.after(record.created, {array}), "has no memory bound"));
  EXPECT_TRUE(fails_with(r.after(record.destroyed, {array}), "does not exist after call"));
  EXPECT_TRUE(fails_with(r.after(done, {record.memory}), "has no contents"));
  EXPECT_TRUE(fails_with(r.after(done, {.object = array, .mip = 2}), "\"array\" has no mip 2"));
  EXPECT_TRUE(fails_with(r.after(done, {.object = array, .layer = 3}), "has no layer 3"));
  EXPECT_TRUE(fails_with(r.after(done, {.object = array, .aspect = VK_IMAGE_ASPECT_DEPTH_BIT}), "no such aspect"));
  EXPECT_TRUE(fails_with(r.after(done, {.object = r.object("source"), .offset = 32}), "has no byte 32"));
}

TEST(ContentsFailures, MomentsThatAreNotThere) {
  const Recorded r(scene("textures"));
  const ContentsRequest good = r.after(r.step(vkCmdCopyBufferToImage), {r.object("source")});
  EXPECT_TRUE(fails_with(r.after(CallIndex{r.history().calls.size() + 1}, good.subject), "has no call"));

  ContentsRequest request = good;
  request.moment.repeat = 1;
  EXPECT_TRUE(fails_with(request, "has no such execution"));
  request.moment.batch = 1;
  EXPECT_TRUE(fails_with(request, "submits no batch 1"));
  request.moment.submit = r.call(vkQueueWaitIdle);
  EXPECT_TRUE(fails_with(request, "submits no commands"));
  request.capture += ".missing";
  EXPECT_TRUE(fails_with(request, "capture.rpr.missing"));
}

TEST(ContentsFailures, WorkThatNeverRuns) {
  const Recorded r(scene("deadlock"));
  ContentsRequest request = r.request({r.object("result")});
  request.moment = {r.call(vkQueueSubmit2), true, r.call(vkQueueSubmit2)};
  EXPECT_TRUE(fails_with(request, "never runs"));
}

// The other tests' clean bill is worth something only if the layer is listened to.
TEST(ContentsFailures, WrongLayoutUnderValidation) {
  const Recorded r(scene("textures"));
  ContentsRequest request = r.after(r.call(vkQueueWaitIdle), {r.object("array")});
  request.subject.layout = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
  EXPECT_TRUE(fails_with(request, "validation error"));
}

TEST(ContentsFailures, SystemsDriverStandsInForTheExecutor) {
  const Recorded r(scene("beyond_the_executor"), "system");
  const analysis::StepIndex fill = r.step(vkCmdFillBuffer);
  ContentsRequest request = r.after(fill, {r.history().touches_of(fill).front().region.resource});

  const Contents contents = ContentsJob(request).take();
  EXPECT_EQ(words_of(contents), (Words{5, 5}));
  EXPECT_TRUE(contents.device.starts_with("llvmpipe")) << contents.device;
  EXPECT_NE(contents.fallback.find("VK_EXT_multisampled_render_to_single_sampled"), std::string::npos)
      << contents.fallback;

  request.driver = "executor";
  EXPECT_TRUE(fails_with(request, "VK_EXT_multisampled_render_to_single_sampled"));
}

TEST(ContentsFailures, ExecutorComesFirst) {
  const Recorded r(scene("textures"));
  std::atomic<int> changes = 0;
  ContentsJob job(r.after(r.call(vkQueueWaitIdle), {r.object("source")}), nullptr, [&] { ++changes; });

  const Contents contents = job.take();
  EXPECT_NE(contents.device.find("Reprise"), std::string::npos) << contents.device << contents.failure;
  EXPECT_EQ(contents.fallback, "");
  EXPECT_TRUE(job.is_done());
  EXPECT_EQ(job.progress(), 1);
  EXPECT_GE(changes, 1);
}

class BrokenDriver : public testing::Test {
 protected:
  BrokenDriver() {
    request.driver = scratch / "broken.json";
    support::write_file(request.driver, R"({"file_format_version": "1.0.0", "ICD": {"api_version": "1.3.0", )"
                                        R"("library_path": ")" REPRISE_BROKEN_DRIVER R"("}})");
  }
  ~BrokenDriver() override { unsetenv("REPRISE_TEST_HANG"); }

  const support::ScratchFolder scratch;
  const Recorded recorded{scene("textures")};
  ContentsRequest request = recorded.after(recorded.call(vkQueueWaitIdle), {recorded.object("source")});
};

TEST_F(BrokenDriver, CrashGivesItsSignalAndLastWords) {
  EXPECT_TRUE(fails_with(request, "crashed with signal 11 (Segmentation fault)\nthe broken driver is loaded"));
  EXPECT_FALSE(has_children());
}

TEST_F(BrokenDriver, HangIsStopped) {
  setenv("REPRISE_TEST_HANG", "1", 1);
  request.patience = std::chrono::milliseconds(200);
  EXPECT_TRUE(fails_with(request, "made no progress for 0.2 s"));
  EXPECT_FALSE(has_children());
}

TEST_F(BrokenDriver, HangCanBeCancelled) {
  setenv("REPRISE_TEST_HANG", "1", 1);
  ContentsJob job(request);
  while (!has_children()) std::this_thread::yield();
  EXPECT_FALSE(job.is_done());

  job.cancel();
  EXPECT_EQ(job.take().failure, "the replay was cancelled");
  EXPECT_FALSE(has_children());
}

}  // namespace
}  // namespace reprise::replayer
