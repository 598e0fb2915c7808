// What `reprise check` must say of each twin. The verdicts are model-labelled, from the specification.
#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "tests/support/files.h"
#include "tests/sync/report.h"

namespace reprise::sync {
namespace {

enum Grade {
  kCertain,
  kLikely,
  kWarning,
  kPossible,
  // The fault lies in data that a checker may not know. Then both twins may have it as `possible`.
  kDependsOnData,
  kAdvice,
};

// Whether a mask or a new barrier can cure the fault, and so the finding must have edits that do.
enum Cure { kNoEdit, kEdit, kEditWithSwapchain };

// In the names, '|' separates alternatives, and "*" allows anything where the fault has no one obvious command.
struct Expected {
  const char* twin;
  const char* kind;
  const char* resource;
  const char* first;
  const char* second;
  Grade grade = kCertain;
  Cure cure = kEdit;
  const char* also = "";  // another kind that the fault must give
};

constexpr const char* kRaw = "read-after-write";
constexpr const char* kWar = "write-after-read";
constexpr const char* kWaw = "write-after-write";

constexpr const char* kCopy = "vkCmdCopyBuffer";
constexpr const char* kUpload = "vkCmdCopyBufferToImage";
constexpr const char* kDownload = "vkCmdCopyImageToBuffer";
constexpr const char* kFill = "vkCmdFillBuffer";
constexpr const char* kDraw = "vkCmdDraw";
constexpr const char* kDispatch = "vkCmdDispatch";
constexpr const char* kBarrier = "vkCmdPipelineBarrier";
constexpr const char* kBarrier2 = "vkCmdPipelineBarrier2";
constexpr const char* kBegin = "vkCmdBeginRendering";
constexpr const char* kEnd = "vkCmdEndRendering";
constexpr const char* kBeginPass = "vkCmdBeginRenderPass";
constexpr const char* kEndPass = "vkCmdEndRenderPass";
constexpr const char* kSubmit = "vkQueueSubmit2";
constexpr const char* kPresent = "vkQueuePresentKHR";
constexpr const char* kEngine = "vkAcquireNextImageKHR|vkQueuePresentKHR";

const Expected kTwins[] = {
    {"s1_copy_then_read", kRaw, "X", kCopy, kCopy},
    {"s2_fill_then_overwrite", kWaw, "X", kFill, kCopy},
    {"s2_fill_is_not_a_copy", kWaw, "X", kFill, kCopy},
    {"s3_overwriting_needs_only_order", kWar, "X", kCopy, kCopy},
    {"s4_order_without_memory", kRaw, "X", kCopy, kCopy},
    {"s4_order_without_memory_in_original_form", kRaw, "X", kCopy, kCopy},
    {"s4_top_to_bottom_orders_nothing", kWar, "X", kCopy, kCopy},
    {"s5_partial_range", kRaw, "X", kCopy, kCopy},
    {"s5_disjoint_halves", kWaw, "X", kCopy, kCopy},
    {"s6_barrier_on_another_buffer", kRaw, "X", kCopy, kCopy},
    {"s7_execution_chain", kWar, "X", kCopy, kFill},
    {"s8_no_chain_in_one_call", kWar, "X", kCopy, kFill},
    {"s9_broken_chain", kWar, "X", kCopy, kFill},
    {"s9_swapped", kWar, "X", kCopy, kFill},
    {"s10_never_made_available", kRaw, "X", kCopy, kCopy},
    {"s10_never_made_visible", kRaw, "X", kCopy, kCopy},
    {"s10_swapped", kRaw, "X", kCopy, kCopy},
    {"s11_access_scope_does_not_spread", kRaw, "X", kCopy, kDraw, kLikely},
    {"s12_uniform_with_shader_read", kRaw, "X", kCopy, kDispatch, kLikely},
    {"s13_write_read_write", kWar, "X", kCopy, kCopy},
    {"s14_forgotten_second_reader", kWar, "X", kDraw, kFill},
    {"s15_submit_is_no_barrier", kRaw, "X", kCopy, kCopy},
    {"s15_across_primaries", kRaw, "X", kCopy, kCopy},
    {"s15_across_secondaries", kRaw, "X", kCopy, kCopy},
    {"s15_resubmitted", kWaw, "X", kCopy, kCopy},
    {"s16_event_scope", kRaw, "Y", kCopy, kCopy},
    {"s16_event_scope_in_original_form", kRaw, "Y", kCopy, kCopy},
    {"s16_event_with_wrong_access", kRaw, "X", kCopy, kCopy},

    {"s17_transition_after_upload", kWaw, "T", kUpload, kBarrier2},
    {"s18_reupload_while_sampled", kWar, "T", kDraw, kBarrier, kLikely},
    {"s19_wrong_mip", kRaw, "T", "vkCmdBlitImage", "vkCmdBlitImage", kCertain, kEdit, "layout-mismatch"},
    {"s20_rasterization_order", kWaw, "color", kEnd, "vkCmdClearColorImage"},
    {"s21_storage_is_not_raster_ordered", kRaw, "X", kDraw, kDraw, kDependsOnData, kNoEdit},
    {"s21_self_dependency", kRaw, "X", kDraw, kDraw, kDependsOnData, kNoEdit},
    {"s22_back_to_back_passes", "unordered-passes", "color", kEnd, kBegin, kWarning},
    {"s22_second_pass_clears", "unordered-passes", "color", kEndPass, kBeginPass, kWarning},
    {"s22_suspend_and_resume", "unordered-passes", "color", kEnd, kBegin, kWarning},
    {"s23_load_needs_read_access", kRaw, "color", kBarrier2, kBegin},
    {"s24_one_depth_buffer_two_frames", kWaw, "depth", kEnd, kBarrier2},
    {"s25_implicit_incoming_dependency", kWar, "color", kDownload, kBeginPass},
    {"s25_explicit_incoming_dependency", kWar, "color", kDownload, kBeginPass},
    {"s25_implicit_dependency_replaced", kWaw, "color", kBeginPass, kBeginPass},
    {"s26_implicit_outgoing_dependency", kRaw, "color", kEndPass, kDownload},
    {"s26_ending_in_present", kRaw, "screen", kEndPass, kPresent, kCertain, kEditWithSwapchain},
    {"s27_unordered_subpasses", kRaw, "albedo", kDraw, kDraw, kLikely, kNoEdit},
    {"s27_dependency_with_wrong_access", kRaw, "albedo", kDraw, kDraw, kLikely},
    {"s28_read_only_depth_with_store", kWar, "depth", kDraw, kEnd, kDependsOnData, kNoEdit},
    {"s29_depth_resolve_stage", kRaw, "resolved", kEnd, kDownload},
    {"sampled_in_wrong_layout", "layout-mismatch", "T", kBarrier2, kDraw, kLikely, kNoEdit},
    {"transition_from_wrong_layout", "layout-mismatch", "T", kBarrier2, kBarrier2, kCertain, kNoEdit},

    {"s30_barrier_across_queues", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit},
    {"s31_wrong_wait_stage", kRaw, "X", kCopy, kCopy},
    {"s31_wrong_signal_stage", kRaw, "X", kCopy, kCopy},
    {"s31_wait_at_top_of_pipe", kRaw, "X", kCopy, kCopy},
    {"s32_ordered_through_the_host", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit},
    {"s32_polling", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit},
    {"s32_timeout", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit},
    {"s32_wait_for_any", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit},
    {"s33_wait_before_signal", kRaw, "X", kCopy, kCopy},
    {"s33_both_on_one_queue", "deadlock", "timeline", "*", "*", kCertain, kNoEdit},
    {"wait_never_signalled", "deadlock", "timeline", "*", "*", kLikely, kNoEdit},
    {"s34_two_queues_one_timeline", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit, "timeline-order"},
    {"s35_acquire_and_transition", kWar, "screen", kEngine, kBarrier2, kCertain, kEditWithSwapchain},
    {"s35_only_the_implicit_dependency", kWar, "screen", kEngine, kBeginPass, kCertain, kEditWithSwapchain},
    {"s36_present_without_wait", kRaw, "screen", kBarrier2, kPresent, kCertain, kNoEdit},
    {"s36_host_wait_instead", kRaw, "screen", kBarrier2, kPresent, kCertain, kNoEdit},
    {"s36_transition_misses_signal", kRaw, "screen", kBarrier2, kPresent, kCertain, kEditWithSwapchain},
    {"s37_present_semaphore_reuse", "present-semaphore-reuse", "rendered", kPresent, kSubmit, kCertain, kNoEdit},
    {"s38_narrow_signal_stage", "ownership", "T", kBarrier2, kBarrier2},
    {"s38_narrow_wait_stage", "ownership", "T", kBarrier2, kBarrier2},
    {"s38_acquire_without_release", "ownership", "T", "*", kBarrier2, kCertain, kNoEdit},
    {"s39_ownership_skipped", "ownership", "X", kCopy, kCopy, kCertain, kNoEdit},
    {"s39_concurrent_sharing", "ownership", "shared", kCopy, kCopy, kCertain, kNoEdit},
    {"s39_overwritten_first", "ownership", "X", kCopy, kCopy, kCertain, kNoEdit},

    {"s40_host_write_then_submit", "missing-flush", "staging", "*", kCopy, kCertain, kNoEdit},
    {"s40_partial_flush", "missing-flush", "staging", "*", kCopy, kCertain, kNoEdit},
    {"s41_overwrite_in_flight", "host-race", "staging", kCopy, "*", kCertain, kNoEdit},
    {"s41_a_slice_for_each_frame", "host-race", "ring", kDispatch, "*", kLikely, kNoEdit},
    {"s42_readback_with_only_a_fence", kRaw, "readback", kCopy, "*", kDependsOnData},
    {"s42_readback_without_invalidation", kRaw, "readback", kCopy, "*", kDependsOnData, kNoEdit},
    {"s43_host_write_after_submit", kRaw, "staging", "*", kCopy, kDependsOnData},

    {"s44_aliased_transients", kWaw, "P|Q", kEnd, kBarrier2},
    {"s44_alias_last_sampled", kWar, "P|Q", kDraw, kBarrier2, kLikely},
    {"s44_reuse_after_a_fence", kWaw, "P|Q", kEnd, kBarrier2},
    {"s44_first_alias_used_again", "layout-mismatch", "P", "*", kBegin, kCertain, kNoEdit},
    {"s45_descriptor_indexing", kRaw, "T1", kUpload, kDispatch, kDependsOnData},
    {"s46_device_address", kRaw, "from|through|to", kDispatch, kDispatch, kDependsOnData},
    {"s46_disjoint_bytes", kRaw, "from|through|to", kDispatch, kDispatch, kDependsOnData},
    {"s47_indirect_parameters", kRaw, "X", kDispatch, "vkCmdDrawIndirect", kLikely},
    {"s47_count_buffer", kRaw, "X", kFill, "vkCmdDrawIndirectCount"},
    {"s47_indirect_dispatch", kRaw, "X", kCopy, "vkCmdDispatchIndirect"},
    {"s48_shared_mesh_buffer", kRaw, "X", kCopy, "vkCmdDrawIndexed", kDependsOnData},
    {"s48_indirect_draw", kRaw, "X", kCopy, "vkCmdDrawIndirect", kDependsOnData},

    {"s49_destroy_in_flight", "destroyed-in-use", "A", kCopy, "vkDestroyBuffer", kCertain, kNoEdit},
    {"s49_free_in_flight", "destroyed-in-use", "A memory", kCopy, "vkFreeMemory", kCertain, kNoEdit},
    {"s49_later_fence", "destroyed-in-use", "A", kCopy, "vkDestroyBuffer", kCertain, kNoEdit},
    {"s50_record_again", "reused-while-pending", "commands", kSubmit, "vkBeginCommandBuffer", kCertain, kNoEdit},
    {"s50_reset_pool", "reused-while-pending", "commands|pool", kSubmit, "vkResetCommandPool", kCertain, kNoEdit},
    {"s50_reset_fence", "reused-while-pending", "fence", kSubmit, "vkResetFences", kCertain, kNoEdit},
    {"s50_update_descriptor_set", "reused-while-pending", "set", "*", "vkUpdateDescriptorSets", kCertain, kNoEdit},
    {"s50_update_unused_descriptor", "reused-while-pending", "set", "*", "vkUpdateDescriptorSets", kCertain, kNoEdit},
    {"destroyed_before_submit", "used-after-destroy", "A", "vkDestroyBuffer", "vkCmdCopyBuffer|vkQueueSubmit2",
     kCertain, kNoEdit},
    {"dead_handle", "used-after-destroy", "*", "*", kBarrier2, kCertain, kNoEdit},
    {"leak", "leak", "X", "*", "*", kWarning, kNoEdit},

    {"d1_transition_after_semaphore", kWaw, "T", kUpload, kBarrier2},
    {"d2_successive_transitions", kWar, "X", kCopy, kFill},
    {"d3_available_but_not_visible", kWaw, "X", kCopy, kCopy, kWarning},
    {"d4_later_value_covers_earlier", kRaw, "X", kCopy, kCopy},
    {"d5_neighbouring_bytes", kWaw, "X", kDispatch, kDispatch, kLikely},
    {"d6_input_read_then_written", kWar, "color", kDraw, kDraw, kLikely, kNoEdit},
    {"d7_disjoint_render_areas", "unordered-passes|write-after-write", "color", kEnd, kBegin, kPossible},
    {"d7_depth_then_stencil", "unordered-passes|write-after-write", "depth", kEnd, kBegin, kPossible},

    {"view_mask_with_a_gap", kWaw, "color", "vkCmdClearColorImage", kBegin},
    {"view_with_more_layers_than_are_drawn", kWaw, "color", "vkCmdClearColorImage", kBegin},
    {"some_slices_of_a_volume", kWar, "volume", kDownload, kBegin},
    {"clear_of_some_layers", kWar, "color", kDownload, "vkCmdClearAttachments"},
    {"dynamic_stencil_mask", kWar, "stencil", kDownload, kDraw, kLikely},
    {"attachment_without_an_output", kWar, "color", kDownload, kDraw, kLikely},
    {"external_dependency_into_a_later_subpass", kWar, "late", kDownload, "vkCmdNextSubpass"},
    {"external_dependency_out_of_an_earlier_subpass", kRaw, "early", "*", kDownload},
    {"subpass_for_each_view", kWaw, "color", "*", kDraw, kLikely, kNoEdit},
    {"write_in_a_stage_that_a_transition_does_not_name", kWaw, "color", kBarrier2, kBegin},
    {"other_pixels_by_region", kRaw, "albedo", "*", kDraw, kDependsOnData},
    {"shading_rate_attachment", kRaw, "rates", "vkCmdClearColorImage", "*", kLikely, kNoEdit},

    {"event_across_queues", kRaw, "X", kCopy, kCopy, kCertain, kNoEdit},
    {"event_reset_before_its_wait", "event-race", "event", "vkCmdWaitEvents2", "vkCmdResetEvent2"},
    {"event_set_again_before_its_reset", "event-race", "event", "vkCmdResetEvent2", "vkCmdSetEvent2"},
    {"poll_of_a_stale_query", "host-race", "staging", kCopy, "*", kCertain, kNoEdit},
    {"fence_of_a_sparse_bind", "destroyed-in-use", "A", kCopy, "vkDestroyBuffer", kCertain, kNoEdit},
    {"host_write_over_a_pending_destination", "host-race", "target", kCopy, "*", kCertain, kNoEdit},
    {"acquire_semaphore_reuse", "reused-while-pending", "acquired", kSubmit, "vkAcquireNextImageKHR", kCertain,
     kNoEdit},

    {"store_through_modf", kRaw, "X", kDispatch, kCopy, kLikely},
    {"slots_from_an_atomic_counter", kWaw, "X", kDispatch, kDispatch, kPossible},
    {"partially_bound_in_a_branch", kRaw, "T", "vkCmdClearColorImage", kDispatch, kPossible},
    {"attribute_that_is_never_read", kRaw, "X", kCopy, kDraw, kDependsOnData},

    {"needless_barrier", "needless-barrier", "*", "*", "*", kAdvice, kNoEdit},
    {"wide_barrier", "wide-barrier", "*", "*", "*", kAdvice, kNoEdit},
    {"needless_idle", "needless-idle", "*", "*", "*", kAdvice, kNoEdit},

    {"two_frames", kRaw, "X", kCopy, kCopy},
};

bool is_one_of(const std::string& name, const std::string& alternatives) {
  return alternatives == "*" || ('|' + alternatives + '|').find('|' + name + '|') != std::string::npos;
}

bool has_grade(const Finding& finding, Grade grade) {
  const bool is_possible = finding.severity == "warning" && finding.certainty == "possible";
  switch (grade) {
    case kCertain: return finding.is_error() && finding.certainty == "certain";
    case kLikely: return finding.is_error() && finding.certainty == "likely";
    case kWarning: return finding.severity == "warning";
    case kPossible: return is_possible;
    case kDependsOnData: return is_possible || finding.is_error();
    case kAdvice: return finding.is_advice();
  }
  return false;
}

bool is_expected(const Finding& finding, const Expected& expected) {
  return is_one_of(finding.kind, expected.kind) && is_one_of(finding.resource, expected.resource) &&
         is_one_of(finding.first.name, expected.first) && is_one_of(finding.second.name, expected.second) &&
         has_grade(finding, expected.grade);
}

// One fault can leave several accesses to its resource unordered.
bool is_related(const Finding& finding, const Expected& expected) {
  return finding.kind == expected.also || (is_one_of(finding.resource, expected.resource) &&
                                           (finding.is_hazard() || is_one_of(finding.kind, expected.kind)));
}

std::ostream& operator<<(std::ostream& stream, const Expected& expected) {
  return stream << expected.kind << " on \"" << expected.resource << "\", from " << expected.first << " to "
                << expected.second;
}

class Twins : public testing::TestWithParam<Expected> {
 protected:
  support::Capture record_twin(bool good) const { return record(scratch_ / "twin.rpr", twin(expected_.twin, good)); }

  void expect_only_the_fault(const Report& report) const {
    const auto& findings = report.findings;
    EXPECT_EQ(report.status, std::ranges::any_of(findings, &Finding::is_error) ? 1 : 0);
    for (const Finding& finding : findings) {
      EXPECT_TRUE(!finding.is_error() || is_related(finding, expected_)) << "unrelated: " << finding;
    }

    if (*expected_.also != '\0') {
      EXPECT_GT(std::ranges::count(findings, expected_.also, &Finding::kind), 0) << expected_.also << "\n" << report;
    }
  }

  static void expect_explained(const Finding& finding, const support::Capture& capture) {
    EXPECT_NE(finding.why, "");
    EXPECT_NE(finding.fix, "");
    EXPECT_TRUE(finding.first.call != 0 || finding.second.call != 0) << finding;

    std::map<uint64_t, Call> calls = list_calls(capture);
    for (const Site& site : {finding.first, finding.second}) {
      if (site.name.starts_with("vk")) {
        EXPECT_EQ(calls[site.call].name, site.name) << "call " << site.call;
      }
    }
  }

  // A replay has no swapchain to record, so then the edits are only imagined.
  Report check_with_edits(const support::Capture& capture, const Report& report) const {
    const std::string findings = scratch_ / "findings.json";
    support::write_file(findings, report.json);
    if (expected_.cure == kEditWithSwapchain) return check(capture, {"--apply", findings});

    return check(record(scratch_ / "fixed.rpr", support::reprise({"replay", capture.path(), "--apply", findings})));
  }

  const Expected& expected_ = GetParam();
  support::ScratchFolder scratch_;
};

TEST_P(Twins, GoodIsClean) {
  const Report report = check(record_twin(true));

  EXPECT_EQ(report.status, 0);
  for (const Finding& finding : report.findings) {
    if (finding.is_advice()) {
      EXPECT_NE(finding.kind, expected_.kind) << finding;
    } else {
      EXPECT_TRUE(expected_.grade == kDependsOnData && has_grade(finding, kPossible)) << finding;
    }
  }
}

TEST_P(Twins, BadIsFoundAndCured) {
  const support::Capture capture = record_twin(false);
  const Report report = check(capture);
  expect_only_the_fault(report);

  const auto found =
      std::ranges::find_if(report.findings, [&](const Finding& finding) { return is_expected(finding, expected_); });
  ASSERT_TRUE(found != report.findings.end()) << "expected " << expected_ << ", but found\n" << report;
  expect_explained(*found, capture);
  if (expected_.cure == kNoEdit) return;

  ASSERT_GT(found->edit_count, 0U) << *found;
  for (const Finding& left : check_with_edits(capture, report).faults()) {
    EXPECT_EQ(left.kind, expected_.also) << "after the edits of\n" << report << "there is still\n  " << left;
  }
}

INSTANTIATE_TEST_SUITE_P(Sync, Twins, testing::ValuesIn(kTwins), [](const auto& info) { return info.param.twin; });

TEST(TwinTable, CoversEveryCase) {
  std::set<std::string> cases;
  std::set<std::string> judged{"three_frames", "six_frames", "long_run", "hostile_names"};  // by command_test.cpp
  judged.insert({"part_of_a_bound_range", "past_a_bound_range", "one_mip_of_a_view"});      // by exact_test.cpp
  judged.insert({"load_that_is_not_used", "unfollowed_structure", "error_after_many_warnings"});
  for (const Expected& expected : kTwins) {
    const std::string name = expected.twin;
    cases.insert(name.substr(0, name.find('_')));
    judged.insert(name);
  }

  for (int number = 1; number <= 50; ++number) EXPECT_TRUE(cases.contains("s" + std::to_string(number))) << number;
  for (int number = 1; number <= 7; ++number) EXPECT_TRUE(cases.contains("d" + std::to_string(number))) << number;

  const std::vector<std::string> listed = support::split_lines(support::output_of({{REPRISE_TWIN_PROGRAM, "--list"}}));
  EXPECT_EQ(std::set(listed.begin(), listed.end()), judged);
}

// Otherwise a finding could vanish by the replay alone, and a useless edit would pass.
TEST(TwinTable, ReplayWithoutEditsKeepsTheFault) {
  const support::ScratchFolder scratch;
  for (const char* name : {"s1_copy_then_read", "s25_explicit_incoming_dependency", "s31_wrong_wait_stage",
                           "s43_host_write_after_submit", "s44_aliased_transients"}) {
    const support::Capture capture = record(scratch / "bad.rpr", twin(name, false));
    const support::Capture again = record(scratch / "again.rpr", support::reprise({"replay", capture.path()}));
    EXPECT_EQ(check(again).faults().at(0).kind, check(capture).faults().at(0).kind) << name;
  }
}

TEST(TwinDetails, OnlyTheUncoveredBytesAreNamed) {
  const support::ScratchFolder scratch;
  for (const char* name : {"s5_partial_range", "s40_partial_flush"}) {
    const std::vector<Finding> faults = check(record(scratch / "bad.rpr", twin(name, false))).faults();
    ASSERT_EQ(faults.size(), 1U) << name;
    EXPECT_EQ(faults[0].offset, 128U) << name;
    EXPECT_EQ(faults[0].size, 128U) << name;
  }
}

// The layout has VK_SHADER_STAGE_ALL, and flags that were an extension's before they were core.
TEST(TwinDetails, AReplayEnablesNoExtensionThatTheProgramDidWithout) {
  const support::ScratchFolder scratch;
  const support::Capture capture = record(scratch / "good.rpr", twin("partially_bound_in_a_branch", true));
  EXPECT_EQ(capture.find("Requirement").dump().find("mesh_shader"), std::string::npos);

  const support::Capture again = record(scratch / "again.rpr", support::reprise({"replay", capture.path()}));
  const std::string device = again.find("vkCreateDevice").dump();
  EXPECT_NE(device.find("VK_KHR_push_descriptor"), std::string::npos);
  EXPECT_EQ(device.find("VK_EXT_descriptor_indexing"), std::string::npos);
}

TEST(TwinDetails, EachWrongMipIsNamed) {
  const support::ScratchFolder scratch;
  std::set<std::string> errors;
  for (const Finding& finding : check(record(scratch / "bad.rpr", twin("s19_wrong_mip", false))).findings) {
    if (finding.is_error()) errors.insert(finding.kind + " " + std::to_string(finding.mip));
  }
  EXPECT_EQ(errors, (std::set<std::string>{"read-after-write 1", "layout-mismatch 1", "layout-mismatch 2"}));
}

}  // namespace
}  // namespace reprise::sync
