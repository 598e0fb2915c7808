// The options and the output of `reprise check`, as a user meets them.
#include <gtest/gtest.h>

#include <algorithm>

#include "tests/support/files.h"
#include "tests/sync/report.h"
#include "tests/sync/twins/hostile_names.h"

namespace reprise::sync {
namespace {

using namespace support;

bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

std::string with_crlf(const std::string& text) {
  std::string changed;
  for (const std::string& line : split_lines(text)) changed += line + "\r\n";
  return changed;
}

// With a byte order mark. The text must be ASCII.
std::string in_utf16(const std::string& text, bool is_big_endian) {
  std::string changed = is_big_endian ? "\xfe\xff" : "\xff\xfe";
  for (const char letter : text) changed += is_big_endian ? std::string{'\0', letter} : std::string{letter, '\0'};
  return changed;
}

class CheckCommand : public testing::Test {
 protected:
  Capture record_bad(const std::string& name) const { return record(scratch_ / (name + ".rpr"), twin(name, false)); }

  static Outcome check_as_text(const Capture& capture, const Arguments& options = {}) {
    return run({reprise({"check", capture.path()}) + options});
  }

  Arguments baseline(const std::string& contents) const {
    write_file(scratch_ / "baseline.json", contents);
    return {"--baseline", scratch_ / "baseline.json"};
  }

  ScratchFolder scratch_;
};

TEST_F(CheckCommand, AFaultInManyFramesIsOneFinding) {
  const std::vector<Finding> faults = check(record_bad("six_frames")).faults();

  ASSERT_EQ(faults.size(), 2U);
  EXPECT_EQ(faults[0].resource, "X");
  EXPECT_EQ(faults[0].frame, 1U);
  EXPECT_EQ(faults[0].count, 6U);
  EXPECT_EQ(faults[0].second.labels, (Arguments{"Frame", "Early"}));

  EXPECT_EQ(faults[1].resource, "Y");
  EXPECT_EQ(faults[1].frame, 4U);
  EXPECT_EQ(faults[1].count, 3U);
  EXPECT_NE(faults[1].id, faults[0].id);
}

TEST_F(CheckCommand, TextHasWhatJsonHasAndNoColour) {
  const Capture capture = record_bad("six_frames");
  const Finding finding = check(capture).faults().at(0);
  const Outcome text = check_as_text(capture);

  EXPECT_EQ(text.status, 1);
  EXPECT_FALSE(contains(text.out + text.err, "\x1b"));
  for (const std::string& part : Arguments{"error", finding.kind, "\"X\"", "6 times", "Early", "vkCmdCopyBuffer",
                                           std::to_string(finding.first.call), std::to_string(finding.second.call)}) {
    EXPECT_TRUE(contains(text.out, part)) << part << " is not in\n" << text.out;
  }
}

TEST_F(CheckCommand, ACleanCaptureEndsWithZero) {
  const Outcome text = check_as_text(record(scratch_ / "good.rpr", twin("six_frames", true)));
  EXPECT_EQ(text.status, 0) << text;
}

TEST_F(CheckCommand, FramesLimitTheFindings) {
  const Capture capture = record_bad("six_frames");

  const std::vector<Finding> early = check(capture, {"--frames", "2-3"}).faults();
  ASSERT_EQ(early.size(), 1U);
  EXPECT_EQ(early[0].frame, 2U);
  EXPECT_EQ(early[0].count, 2U);

  const std::vector<Finding> late = check(capture, {"--frames", "5-6"}).faults();
  ASSERT_EQ(late.size(), 2U);
  EXPECT_EQ(late[0].id, early[0].id);
  EXPECT_EQ(late[1].count, 2U);
}

TEST_F(CheckCommand, FramesSeeWritesFromBeforeThem) {
  const Capture capture = record_bad("s15_submit_is_no_barrier");
  EXPECT_EQ(check(capture, {"--frames", "1-1"}).status, 0);
  EXPECT_EQ(check(capture, {"--frames", "2-2"}).status, 1);
}

TEST_F(CheckCommand, MalformedFramesAreRefused) {
  const Capture capture = record_bad("two_frames");
  for (const char* frames : {"3-2", "0-1", "one"})
    EXPECT_EQ(check_as_text(capture, {"--frames", frames}).status, 2) << frames;
}

TEST_F(CheckCommand, NoNumberOfWarningsHidesAnError) {
  const Capture capture = record_bad("error_after_many_warnings");
  const Report report = check(capture);
  EXPECT_EQ(report.status, 1);
  EXPECT_EQ(std::ranges::count(report.findings, "Y", &Finding::resource), 1);
  ASSERT_EQ(report.unchecked.size(), 1U);
  EXPECT_TRUE(contains(report.unchecked[0], "after the first 10000")) << report.unchecked[0];

  const Report rest = check(capture, baseline(report.json));
  EXPECT_EQ(rest.unchecked, Arguments{});
  EXPECT_EQ(rest.faults().size(), 99U);
}

TEST_F(CheckCommand, AStructureThatIsNotFollowedIsSaidAndStopsAdvice) {
  EXPECT_EQ(check(record(scratch_ / "good.rpr", twin("unfollowed_structure", true))).findings.at(0).kind,
            "needless-barrier");

  const Report report = check(record_bad("unfollowed_structure"));
  EXPECT_EQ(report.findings.size(), 0U) << report;
  ASSERT_FALSE(report.unchecked.empty());
  EXPECT_TRUE(contains(report.unchecked[0], "VkRenderingFragmentDensityMapAttachmentInfoEXT")) << report.unchecked[0];
}

TEST_F(CheckCommand, OnlyNewFindingsFailABaseline) {
  const Report known = check(record_bad("two_frames"));
  const Capture same_fault = record_bad("three_frames");
  const Capture new_fault = record_bad("six_frames");

  EXPECT_EQ(check(same_fault).faults().at(0).id, known.faults().at(0).id);
  EXPECT_EQ(check(same_fault).status, 1);
  EXPECT_EQ(check(same_fault, baseline(known.json)).status, 0);

  const Outcome text = check_as_text(new_fault, baseline(known.json));
  EXPECT_EQ(text.status, 1);
  EXPECT_TRUE(contains(text.out, "\"Y\"")) << text;
}

TEST_F(CheckCommand, ABaselineMayBeSavedByAnyEditor) {
  const Capture capture = record_bad("two_frames");
  const std::string plain = check(capture).json;
  const std::string expected = check(capture, baseline(plain)).json;

  for (const std::string& saved :
       {"\xef\xbb\xbf" + plain, with_crlf(plain), in_utf16(with_crlf(plain), false), in_utf16(plain, true)}) {
    const Report report = check(capture, baseline(saved));
    EXPECT_EQ(report.status, 0);
    EXPECT_EQ(report.json, expected);
  }
}

TEST_F(CheckCommand, AMalformedBaselineIsNamedWithItsLine) {
  const Capture capture = record_bad("two_frames");
  const std::string broken = "{\n  \"findings\": [\n\n\n\n\n    {\"id\": oops}\n  ]\n}\n";

  for (const std::string& saved : {broken, with_crlf(broken), in_utf16(broken, false)}) {
    const Outcome outcome = check_as_text(capture, baseline(saved));
    EXPECT_EQ(outcome.status, 2);
    EXPECT_TRUE(contains(outcome.err, "baseline.json")) << outcome;
    EXPECT_TRUE(contains(outcome.err, "line 7") || contains(outcome.err, "baseline.json:7")) << outcome;
  }
}

TEST_F(CheckCommand, ABaselineOfAnotherShapeIsRefused) {
  const Capture capture = record_bad("two_frames");
  for (const char* saved : {"", "[1]", R"({"findings": 3})", R"({"findings": [{"id": 3}]})"}) {
    const Outcome outcome = check_as_text(capture, baseline(saved));
    EXPECT_EQ(outcome.status, 2) << saved;
    EXPECT_TRUE(contains(outcome.err, "baseline.json")) << outcome;
  }
  EXPECT_EQ(check_as_text(capture, {"--baseline", scratch_ / "absent.json"}).status, 2);
}

TEST_F(CheckCommand, ACutCaptureIsCheckedAsFarAsItGoes) {
  const auto says_cut = [](const std::string& text) { return contains(text, "incomplete") || contains(text, "cut"); };
  const Capture whole = record_bad("long_run");
  EXPECT_TRUE(std::ranges::none_of(check(whole).unchecked, says_cut));

  const std::string bytes = read_file(whole.path());
  const Capture part(scratch_ / "part.rpr");
  write_file(part.path(), bytes.substr(0, bytes.size() * 3 / 4));

  // The objects that are alive at the cut are no leaks.
  const Report report = check(part);
  ASSERT_EQ(report.faults().size(), 1U) << report;
  EXPECT_EQ(report.faults()[0].resource, "X");
  EXPECT_EQ(report.status, 1);
  EXPECT_TRUE(std::ranges::any_of(report.unchecked, says_cut)) << report.json;

  const Outcome text = check_as_text(part);
  EXPECT_TRUE(says_cut(text.out + text.err)) << text;
}

// The JSON parser refuses invalid UTF-8 and bare control characters.
TEST_F(CheckCommand, HostileNamesStayTextInJson) {
  const std::string name = kHostileName;
  const std::string valid_part = name.substr(0, name.find('\xff'));
  const Finding finding = check(record_bad("hostile_names")).faults().at(0);

  for (const std::string& reported : {finding.resource, finding.first.labels.at(0)}) {
    EXPECT_TRUE(reported.starts_with(valid_part)) << testing::PrintToString(reported);
    EXPECT_TRUE(reported.ends_with(" end")) << testing::PrintToString(reported);
  }
}

TEST_F(CheckCommand, HostileNamesStayTextOnATerminal) {
  const Outcome text = check_as_text(record_bad("hostile_names"));

  EXPECT_EQ(text.status, 1);
  EXPECT_TRUE(contains(text.out, "%s%n{}")) << text;
  EXPECT_TRUE(contains(text.out, " end")) << text;
  for (const char* raw : {"\x1b", "\a", "\r", "\xc2\x9b", "\xff", "\xc3 ", "\nerror[9]"}) {
    EXPECT_FALSE(contains(text.out + text.err, raw)) << testing::PrintToString(raw);
  }
}

}  // namespace
}  // namespace reprise::sync
