// Overlays and other layers in the recorded process.
#include <set>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

class OtherLayers : public SystemTest {
 protected:
  const Environment overlay{{"VK_ADD_LAYER_PATH", REPRISE_OVERLAY_FOLDER},
                            {"VK_INSTANCE_LAYERS", "VK_LAYER_REPRISE_test_overlay"}};

  // For each error, its second call and the module that made it.
  std::set<std::pair<std::string, Json>> blame() const {
    std::set<std::pair<std::string, Json>> blamed;
    const Json report = Json::parse(run({reprise({"check", capture.path(), "--json"})}).out);
    for (const Json& finding : report.at("findings")) {
      if (finding.at("severity") != "error") continue;
      EXPECT_EQ(finding.at("first").at("module"), finding.at("second").at("module"));
      blamed.emplace(finding.at("second").at("name"), finding.at("second").at("module"));
    }
    return blamed;
  }
};

TEST_F(OtherLayers, AreListedWithTheirPlaces) {
  record("three_submits");
  EXPECT_EQ(capture.info().at("layers"), Json::array());

  record("three_submits", {}, overlay);
  const Json above{{"name", "VK_LAYER_REPRISE_test_overlay"}, {"library", "libreprise-overlay.so"}, {"above", true}};
  EXPECT_EQ(capture.info().at("layers"), Json::array({above}));
  EXPECT_TRUE(contains(output_of({reprise({"info", capture.path()})}), "VK_LAYER_REPRISE_test_overlay"));

  record("loses_its_device");
  EXPECT_EQ(capture.info().at("layers").at(0).at("library"), "libreprise-quirks.so");
  EXPECT_EQ(capture.info().at("layers").at(0).at("above"), false);
}

// The program's own fill reaches the recorder from the overlay's code too.
TEST_F(OtherLayers, AreBlamedForTheirOwnRacesOnly) {
  for (const Arguments& options : {Arguments{}, Arguments{"--stacks"}}) {
    record("missing_barrier", options, overlay);

    const std::set<std::pair<std::string, Json>> expected{{"vkCmdCopyBuffer", nullptr},
                                                          {"vkCmdFillBuffer", "libreprise-overlay.so"},
                                                          {"vkCmdUpdateBuffer", "libreprise-overlay.so"}};
    EXPECT_EQ(blame(), expected);
    EXPECT_TRUE(contains(run({reprise({"check", capture.path()})}).out, "by the layer libreprise-overlay.so"));
    EXPECT_TRUE(verifies(capture));
  }
}

TEST_F(OtherLayers, AreFoundBelowAFrameThatCannotBeUnwound) {
  record("below_a_foreign_frame", {"--stacks"}, overlay);
  EXPECT_EQ(capture.info().at("layers").at(0).at("library"), "libreprise-overlay.so");
}

TEST_F(OtherLayers, ThatOnlyPassCallsOnAreNotBlamed) {
  record("missing_barrier", {}, with_layers(kValidationLayer));

  EXPECT_EQ(capture.info().at("layers").at(0).at("name"), kValidationLayer);
  EXPECT_EQ(blame(), (std::set<std::pair<std::string, Json>>{{"vkCmdCopyBuffer", nullptr}}));
}

}  // namespace
}  // namespace reprise::system_tests
