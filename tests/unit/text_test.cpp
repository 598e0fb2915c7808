#include <fmt/core.h>
#include <gtest/gtest.h>

#include <limits>

#include "format/api/catalog.h"
#include "format/text/escape.h"
#include "format/text/json.h"
#include "format/text/quantities.h"
#include "tests/support/files.h"

namespace reprise::format {
namespace {

std::string quoted(std::string_view text) {
  std::string out;
  append_json_string(out, text);
  return out;
}

TEST(Escape, JsonKeepsTextAndEscapesWhatCouldAct) {
  EXPECT_EQ(quoted("caf\xc3\xa9 \"%s\" \\"), "\"caf\xc3\xa9 \\\"%s\\\" \\\\\"");
  EXPECT_EQ(quoted("\n\x1b\x7f\xc2\x9b"), R"("\u000a\u001b\u007f\u009b")");
}

TEST(Escape, BytesThatAreNotUtf8AreReplacedOneByOne) {
  EXPECT_EQ(quoted("\xff\xc0\x80"), R"("\ufffd\ufffd\ufffd")");
  EXPECT_EQ(quoted("\xed\xa0\x80"), R"("\ufffd\ufffd\ufffd")");  // a surrogate
  EXPECT_EQ(quoted("a\xe2\x82"), R"("a\ufffd\ufffd")");
}

TEST(Escape, ATerminalGetsNoControlCharacters) {
  EXPECT_EQ(printable("\x1b[2J\xff \xe2\x80\xa8 \xf0\x9f\x8e\xae"), "\\x1b[2J\\xff \\u2028 \xf0\x9f\x8e\xae");
}

TEST(Json, NamesValuesThatJsonHasNoNumberFor) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  args::vkCmdSetDepthBias call{nullptr, std::numeric_limits<float>::quiet_NaN(), -kInfinity, 0.1F};
  std::string line;
  append_json(line,
              Record{.type = &record_type(call.kId), .args = &call, .call = CallIndex{7}, .frame = 2, .thread = 1});
  EXPECT_EQ(line, R"({"call":7,"frame":2,"thread":1,"name":"vkCmdSetDepthBias","args":{"commandBuffer":null,)"
                  R"("depthBiasConstantFactor":"NaN","depthBiasClamp":"-Infinity","depthBiasSlopeFactor":0.1}})");
}

TEST(Json, AMaskKeepsBitsThatHaveNoName) {
  const Enum* stages = record_type(RecordId::vkCmdPushConstants).structure->find("stageFlags")->enumeration;
  EXPECT_EQ(flag_names(stages, 0x40000011), "VK_SHADER_STAGE_VERTEX_BIT|VK_SHADER_STAGE_FRAGMENT_BIT|0x40000000");
  EXPECT_EQ(flag_names(stages, VK_SHADER_STAGE_ALL), "VK_SHADER_STAGE_ALL");
  EXPECT_EQ(flag_names(stages, 0), "0");
}

TEST(Quantities, SizesRoundIntoTheNextUnit) {
  EXPECT_EQ(size_text(999), "999 B");
  EXPECT_EQ(size_text(24'800'000), "24.8 MB");
  EXPECT_EQ(size_text(999'999), "1.0 MB");
}

TEST(Catalog, HasTheFormatsOfEveryVersion) {
  EXPECT_EQ(find_format(VK_FORMAT_B8G8R8A8_UNORM)->size_of({3, 2, 1}), 24U);
  EXPECT_EQ(find_format(VK_FORMAT_BC3_UNORM_BLOCK)->size_of({5, 4, 1}), 32U);
  EXPECT_EQ(find_format(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM)->aspects().size(), 2U);
}

// Newer registries add extensions that the manual covers with one rule, and others are for other systems.
TEST(Catalog, TheManualListsEveryExtensionThatIsHiddenForItsOwnReason) {
  const std::string manual = support::read_file(REPRISE_DOCS "/extensions.md");
  size_t listed = 0;
  for (const Extension& extension : kExtensions) {
    const bool is_in_manual = manual.find(fmt::format("`{}`", extension.name)) != std::string::npos;
    const bool is_for_linux = extension.hidden && std::string_view(extension.hidden) != "it is for another platform";
    EXPECT_TRUE(is_in_manual || !is_for_linux || VK_HEADER_VERSION != 239) << extension.name;
    EXPECT_TRUE(extension.hidden || !is_in_manual) << extension.name;
    listed += is_in_manual ? 1 : 0;
  }
  EXPECT_GT(listed, 20U);
}

}  // namespace
}  // namespace reprise::format
