// `reprise check --exact` on the twins whose fault lies in data. The verdicts are model-labelled, from the
// specification.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/files.h"
#include "tests/sync/report.h"

namespace reprise::sync {
namespace {

// Without the host's reads, which nothing records.
std::vector<Finding> exact_faults(const std::string& name, bool good, bool has_contents = true) {
  const support::ScratchFolder scratch;
  const Report report =
      check((has_contents ? record_with_contents : record)(scratch / "twin.rpr", twin(name, good)), {"--exact"});
  EXPECT_EQ(report.unchecked, std::vector<std::string>());

  std::vector<Finding> faults = report.faults();
  std::erase_if(faults, [](const Finding& each) { return each.second.name == "host"; });
  return faults;
}

struct Exact {
  const char* twin;
  const char* kind;
  const char* resource;
};

void PrintTo(const Exact& exact, std::ostream* stream) {
  *stream << exact.twin;
}

using ExactTwins = testing::TestWithParam<Exact>;

TEST_P(ExactTwins, GoodIsSilentAndBadIsCertain) {
  for (const Finding& finding : exact_faults(GetParam().twin, true)) ADD_FAILURE() << finding;

  const std::vector<Finding> faults = exact_faults(GetParam().twin, false);
  ASSERT_FALSE(faults.empty());
  EXPECT_EQ(faults.front().kind, GetParam().kind);
  EXPECT_EQ(faults.front().resource, GetParam().resource);
  for (const Finding& finding : faults) EXPECT_EQ(finding.certainty, "certain") << finding;
}

INSTANTIATE_TEST_SUITE_P(, ExactTwins,
                         testing::Values(Exact{"s11_access_scope_does_not_spread", "read-after-write", "X"},
                                         Exact{"s12_uniform_with_shader_read", "read-after-write", "X"},
                                         Exact{"s18_reupload_while_sampled", "write-after-read", "T"},
                                         Exact{"s21_storage_is_not_raster_ordered", "read-after-write", "X"},
                                         Exact{"s27_unordered_subpasses", "read-after-write", "albedo"},
                                         Exact{"d6_input_read_then_written", "write-after-read", "color"},
                                         Exact{"s44_alias_last_sampled", "write-after-read", "Q"},
                                         Exact{"s28_read_only_depth_with_store", "write-after-read", "depth"},
                                         Exact{"s45_descriptor_indexing", "read-after-write", "T1"},
                                         Exact{"s46_device_address", "read-after-write", "through"},
                                         Exact{"s46_disjoint_bytes", "read-after-write", "through"},
                                         Exact{"s47_indirect_parameters", "read-after-write", "X"},
                                         Exact{"s48_shared_mesh_buffer", "read-after-write", "X"},
                                         Exact{"s48_indirect_draw", "read-after-write", "X"},
                                         Exact{"part_of_a_bound_range", "read-after-write", "X"},
                                         Exact{"one_mip_of_a_view", "read-after-write", "T"},
                                         Exact{"load_that_is_not_used", "read-after-write", "X"},
                                         Exact{"other_pixels_by_region", "read-after-write", "albedo"},
                                         Exact{"past_a_bound_range", "out-of-bounds", "A"}),
                         [](const auto& info) { return info.param.twin; });

TEST(ExactCheck, TakesBackAFindingThatWasLikely) {
  const support::ScratchFolder scratch;
  for (const char* name : {"part_of_a_bound_range", "one_mip_of_a_view"})
    EXPECT_EQ(check(record(scratch / "twin.rpr", twin(name, true))).faults().at(0).certainty, "likely") << name;
}

// A barrier within a subpass is by region, and nothing tells which pixel a buffer's bytes belong to.
TEST(ExactCheck, LeavesABufferBehindABarrierByRegionPossible) {
  EXPECT_EQ(exact_faults("s21_self_dependency", true).at(0).certainty, "possible");
  EXPECT_EQ(exact_faults("s21_self_dependency", false).at(0).certainty, "certain");
}

TEST(ExactCheck, NamesTheBytesThatAShaderReads) {
  const Finding finding = exact_faults("s46_disjoint_bytes", false).at(0);
  EXPECT_EQ(finding.offset, 0U);
  EXPECT_EQ(finding.size, 4U);
}

TEST(ExactCheck, ReportsReadsOfWhatNothingWrote) {
  for (const auto& [name, resource] :
       {std::pair("s46_device_address", "from"), std::pair("s45_descriptor_indexing", "T0")}) {
    const std::vector<Finding> faults = exact_faults(name, true, false);
    ASSERT_EQ(faults.size(), 1U) << name;
    EXPECT_EQ(faults[0].kind, "uninitialized-read");
    EXPECT_EQ(faults[0].resource, resource);
  }
}

TEST(ExactCheck, StillReportsADeadlock) {
  const support::ScratchFolder scratch;
  const Report report = check(record(scratch / "twin.rpr", twin("s33_both_on_one_queue", false)), {"--exact"});
  EXPECT_EQ(report.faults().at(0).kind, "deadlock");
}

}  // namespace
}  // namespace reprise::sync
