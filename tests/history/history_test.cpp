// The state at any command, asked of a recording of the demo program and compared with what its source says.
#include <gtest/gtest.h>

#include <algorithm>

#include "analysis/history/analysis.h"
#include "format/file/record_stream.h"
#include "tests/support/capture.h"
#include "tests/support/files.h"

namespace reprise::analysis {
namespace {

using format::RecordId;

constexpr uint64_t kFrames = 5;

const History& record_and_analyze() {
  const support::ScratchFolder scratch;
  const support::Capture recorded(scratch / "demo.rpr");
  const support::Arguments demo = {REPRISE_DEMO_PROGRAM,    "--offscreen", "--frames",
                                   std::to_string(kFrames), "--size",      "160x90"};
  if (recorded.record(demo, {"--driver", "executor"}).status != 0) throw std::runtime_error("the demo failed");

  static Analysis analysis;
  const format::Capture capture(recorded.path());
  format::RecordStream(capture, format::Purpose::kInspect, format::Payloads::kSkip).for_each([](const auto& record) {
    analysis.add(record);
  });
  analysis.finish();
  return analysis.history();
}

class OfTheDemo : public testing::Test {
 protected:
  static const History& shared() {
    static const History& history = record_and_analyze();
    return history;
  }

  const ObjectRecord& named(std::string_view name) const {
    const auto found = std::ranges::find(history.objects, name, &ObjectRecord::name);
    if (found == history.objects.end()) throw std::runtime_error("nothing is named " + std::string(name));
    return *found;
  }

  // The first command of the kind within a label, in the run of that label with this index.
  StepIndex in(std::string_view label, RecordId command, size_t run = 0) const {
    for (const Scope& scope : history.scopes) {
      if (scope.kind != Scope::Kind::kLabel || history.texts[scope.text] != label || run-- != 0) continue;
      for (StepIndex step = scope.begin; step < scope.end; ++step) {
        if (history.call(history.steps[step].call).id == command) return step;
      }
    }
    throw std::runtime_error("no such command in " + std::string(label));
  }

  StepIndex shadow_draw(size_t frame = 0) const { return in("Shadows", RecordId::vkCmdDrawIndexed, frame); }
  StepIndex lit_draw(size_t frame = 0) const { return in("Objects", RecordId::vkCmdDrawIndexed, frame); }

  const History& history = shared();
};

TEST_F(OfTheDemo, ScopesNestAndHoldTheirSteps) {
  for (const Scope& scope : history.scopes) {
    ASSERT_LT(scope.begin, scope.end);
    ASSERT_EQ(scope.parent == kNoIndex, scope.kind == Scope::Kind::kBatch);
    if (scope.parent == kNoIndex) continue;
    ASSERT_GE(scope.begin, history.scopes[scope.parent].begin);
    ASSERT_LE(scope.end, history.scopes[scope.parent].end);
  }

  std::vector<std::string> path;
  for (uint32_t scope = history.steps[lit_draw()].scope; scope != kNoIndex; scope = history.scopes[scope].parent) {
    const Scope& each = history.scopes[scope];
    if (each.kind == Scope::Kind::kLabel) path.push_back(history.texts[each.text]);
    if (each.kind == Scope::Kind::kPass) path.emplace_back("a pass");
  }
  EXPECT_EQ(path, (std::vector<std::string>{"Objects", "a pass", "Lighting"}));
}

TEST_F(OfTheDemo, EachStepIsFoundFromItsCall) {
  for (StepIndex step = 0; step < history.steps.size(); ++step) {
    ASSERT_EQ(std::ranges::count(history.steps_of(history.steps[step].call), step), 1) << step;
  }
}

TEST_F(OfTheDemo, TheShadowMapIsAnAttachmentAndThenATexture) {
  const ObjectRecord& shadows = named("shadow map");
  const auto layout_at = [&](StepIndex step) {
    return history.subresources_at(shadows, VK_IMAGE_ASPECT_DEPTH_BIT, step).at(0).layout;
  };
  EXPECT_EQ(layout_at(0), VK_IMAGE_LAYOUT_UNDEFINED);
  EXPECT_EQ(layout_at(shadow_draw(2)), VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL);
  EXPECT_EQ(layout_at(lit_draw(2)), VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
}

TEST_F(OfTheDemo, MipsOfTheBloomDifferInLayout) {
  const std::vector<SubresourceState> mips =
      history.subresources_at(named("bloom"), VK_IMAGE_ASPECT_COLOR_BIT, in("Upsample", RecordId::vkCmdDraw));
  ASSERT_GE(mips.size(), 2);
  EXPECT_EQ(mips.back().layout, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
  EXPECT_EQ(mips[mips.size() - 2].layout, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
}

TEST_F(OfTheDemo, AnUploadChangesItsOwner) {
  std::vector<uint32_t> families;
  for (const ObjectRecord::Change& change : named("inlay 0").changes) {
    if (change.family != VK_QUEUE_FAMILY_IGNORED && (families.empty() || families.back() != change.family))
      families.push_back(change.family);
  }
  ASSERT_GE(families.size(), 2);
  EXPECT_EQ(families[0], 2);  // the executor's transfer family
  EXPECT_EQ(families[1], 0);
}

TEST_F(OfTheDemo, ADrawHasItsBindingsAndItsAccesses) {
  const ObjectId shadows = named("shadow map").id;
  const BoundAt casting = history.bound_at(shadow_draw());
  ASSERT_EQ(casting.attachments.size(), 1);
  EXPECT_EQ(casting.attachments[0].region.resource, shadows);
  EXPECT_EQ(casting.indices.buffer, named("meshes").id);

  const BoundAt lighting = history.bound_at(lit_draw());
  EXPECT_NE(lighting.points.at(VK_PIPELINE_BIND_POINT_GRAPHICS).pipeline,
            casting.points.at(VK_PIPELINE_BIND_POINT_GRAPHICS).pipeline);
  EXPECT_EQ(history.object(lighting.points.at(VK_PIPELINE_BIND_POINT_GRAPHICS).pipeline)->type,
            VK_OBJECT_TYPE_PIPELINE);
  const auto views_shadows = [&](const BoundAt::Descriptor& descriptor) {
    const ObjectRecord* view = history.object(descriptor.value.object);
    return view && view->viewed == shadows;
  };
  EXPECT_TRUE(std::ranges::any_of(lighting.points.at(VK_PIPELINE_BIND_POINT_GRAPHICS).sets, [&](const auto& set) {
    return std::ranges::any_of(set.second.descriptors, views_shadows);
  }));

  // The second draw repeats the accesses of the first, and still lists them.
  for (const StepIndex draw : {lit_draw(), lit_draw() + 2}) {
    const std::span<const Touched> touches = history.touches_of(draw);
    const auto sampled =
        std::ranges::find(touches, shadows, [](const Touched& touch) { return touch.region.resource; });
    ASSERT_NE(sampled, touches.end());
    EXPECT_EQ(sampled->use, use_of(Stage::kFragmentShader, VK_ACCESS_2_SHADER_SAMPLED_READ_BIT));
  }
}

TEST_F(OfTheDemo, StagingDiesOnlyAfterItsWorkIsKnownToBeOver) {
  const ObjectRecord& staging = named("mesh staging");
  ASSERT_EQ(staging.uses.size(), 1);
  const BatchRecord& upload = *history.batch_of(staging.uses[0]);
  EXPECT_GT(upload.known_over, upload.submit);
  EXPECT_GT(staging.destroyed, upload.known_over);
  EXPECT_EQ(history.object(staging.memory)->type, VK_OBJECT_TYPE_DEVICE_MEMORY);

  EXPECT_EQ(std::ranges::count(history.alive_at(upload.submit), staging.id), 1);
  EXPECT_EQ(std::ranges::count(history.alive_at(staging.destroyed), staging.id), 0);
}

TEST_F(OfTheDemo, AsyncComputeOverlapsTheShadowsAndComesBeforeTheEmbers) {
  const StepIndex particles = in("Particles", RecordId::vkCmdDispatch, 3);
  EXPECT_EQ(history.relation(particles, shadow_draw(3)), Relation::kUnordered);
  EXPECT_EQ(history.relation(particles, in("Embers", RecordId::vkCmdDraw, 3)), Relation::kAfter);
  EXPECT_EQ(history.relation(lit_draw(3), shadow_draw(3)), Relation::kBefore);
  EXPECT_EQ(history.relation(particles, lit_draw(0)), Relation::kBefore);

  const auto leaves_particles = [&](const Edge& edge) {
    return edge.kind == Edge::Kind::kSemaphore && history.batch_of(edge.from) == history.batch_of(particles);
  };
  EXPECT_TRUE(std::ranges::any_of(history.edges, leaves_particles));
}

TEST_F(OfTheDemo, ABarrierKnowsWhatItOrders) {
  const ObjectId shadows = named("shadow map").id;
  PagedVector<BarrierRecord::Ordered> pairs;
  for (StepIndex step = shadow_draw(1); step < lit_draw(1); ++step) {
    for (const BarrierRecord& barrier : history.barriers_of(step)) {
      if (barrier.region.resource == shadows) pairs = barrier.ordered;
    }
  }
  EXPECT_EQ(std::ranges::count(pairs, in("Shadows", RecordId::vkCmdEndRenderPass, 1), &BarrierRecord::Ordered::first),
            1);
  EXPECT_EQ(std::ranges::count(pairs, lit_draw(1), &BarrierRecord::Ordered::second), 1);
}

}  // namespace
}  // namespace reprise::analysis
