// `reprise diff`, between lavapipe and a copy of it on which a test layer loses one draw.
#include "tests/system/fixture.h"
#include "tests/system/picture.h"

namespace reprise::system_tests {
namespace {

class Diffing : public SystemTest {
 protected:
  void SetUp() override {
    output_of(capture.record_command({REPRISE_DEMO_PROGRAM, "--frames", "3", "--size", "320x180"}, {}, x_display()));
  }

  Outcome diff(const std::string& driver, const Environment& environment = {}) const {
    return run({reprise({"diff", capture.path(), "--driver", "system", "--driver", driver, "--json", "--out",
                         scratch / "out"}),
                environment});
  }
};

TEST_F(Diffing, NamesTheDrawThatADriverLoses) {
  write_file(scratch / "faulty.json", read_file(REPRISE_LAVAPIPE_MANIFEST));

  // The second shows only through the shadow map.
  for (const auto& [indices, label] : {std::pair{288, "Objects"}, {2304, "Shadows"}}) {
    const Environment loss{{"REPRISE_TEST_LOST_DRAW", std::to_string(indices)}};
    const Outcome outcome = diff(scratch / "faulty.json", with_quirks("lost-draw") + loss);
    ASSERT_TRUE(exited(outcome, 1));

    const Json report = Json::parse(outcome.out);
    const Json& command = report.at("command");
    const Json draws = capture.find("vkCmdDrawIndexed");
    const auto first = std::find_if(draws.begin(), draws.end(), [count = indices](const Json& draw) {
      return draw.at("args").at("indexCount") == count;
    });
    EXPECT_EQ(report.at("output").at("frame"), 1);
    EXPECT_EQ(command.at("call"), first->at("call"));
    EXPECT_TRUE(lists(command.at("labels"), label));

    const Json& files = command.at("files");
    EXPECT_FALSE(Picture::read_png(files.at(0)) == Picture::read_png(files.at(1)));
    EXPECT_FALSE(Picture::read_png(files.at(2)).is_one_color());
  }
}

TEST_F(Diffing, RoundingIsWithinTheTolerance) {
  const Outcome outcome = diff("executor");
  ASSERT_TRUE(exited(outcome, 0));

  const Json agree = Json::parse(outcome.out).at("agree");
  EXPECT_EQ(agree.at("frames"), 3);
  EXPECT_GT(agree.at("largest_distance"), 0);
}

TEST_F(Diffing, NeedsTwoDriversThatExist) {
  EXPECT_TRUE(refused(run({reprise({"diff", capture.path(), "--driver", "system"})}), "--driver", "twice"));
  EXPECT_TRUE(refused(diff(scratch / "none.json"), scratch / "none.json", "executor"));
}

}  // namespace
}  // namespace reprise::system_tests
