// Every command and structure, filled at random, must come back the same: through our decoder, and through the
// FlatBuffers library reading the generated schema.
#include <flatbuffers/idl.h>
#include <flatbuffers/reflection.h>
#include <flatbuffers/util.h>
#include <gtest/gtest.h>

#include <nlohmann/json.hpp>

#include "format/codec/decoder.h"
#include "format/file/chunk_builder.h"
#include "format/text/json.h"
#include "tests/unit/random_values.h"

namespace reprise::format {
namespace {

using Json = nlohmann::json;

constexpr uint64_t kSeeds = 12;

// Describes C structures the way flatc describes their FlatBuffers, without any of the code under test.
class Describer {
 public:
  Json structure(const Struct& type, const void* object, bool has_chain = true) const {
    const auto* bytes = static_cast<const std::byte*>(object);
    const bool is_union = type.members.size() > 1 && type.members[1].offset == 0;
    if (is_union)
      return {{"bits", array({.kind = Kind::kUnsigned, .size = type.wire_alignment}, bytes,
                             type.size / type.wire_alignment, type.wire_alignment)}};

    Json json = Json::object();
    for (const Member& own : type.members) {
      const std::byte* source = own.is_in_place() ? bytes + own.offset : load<const std::byte*>(bytes + own.offset);
      if (source && (has_chain || own.shape != Shape::kChain)) json[own.name] = member(own, bytes, source);
    }
    return json;
  }

 private:
  Json member(const Member& own, const std::byte* owner, const std::byte* source) const {
    const uint64_t length = own.length ? own.length(owner) : own.count;
    switch (own.shape) {
      case Shape::kValue:
      case Shape::kPointer: return element(own, source);
      case Shape::kFixedArray:
      case Shape::kArray: return array(own, source, length, own.size);
      case Shape::kString:
      case Shape::kFixedString: return reinterpret_cast<const char*>(source);
      case Shape::kStringArray:
        return std::vector<std::string>(reinterpret_cast<char* const*>(source),
                                        reinterpret_cast<char* const*>(source) + length);
      case Shape::kChain: return chain(reinterpret_cast<const VkBaseInStructure*>(source));
    }
    return {};
  }

  Json array(const Member& own, const std::byte* first, uint64_t length, size_t stride) const {
    Json json = Json::array();
    for (uint64_t i = 0; i < length; ++i) json.push_back(element(own, first + i * stride));
    return json;
  }

  Json chain(const VkBaseInStructure* link) const {
    Json json = Json::array();
    for (; link; link = link->pNext) {
      const Struct& type = *find_chained(link->sType);
      const std::string field = "structure" + std::to_string(type.link_union);
      json.push_back({{"sType", link->sType}, {field + "_type", type.link_tag}, {field, structure(type, link, false)}});
    }
    return json;
  }

  Json element(const Member& own, const std::byte* source) const {
    if (own.kind == Kind::kStruct) return structure(*own.structure, source);
    if (own.kind == Kind::kFloat) return own.size == 4 ? load<float>(source) : load<double>(source);

    uint64_t bits = 0;
    std::memcpy(&bits, source, own.size);
    const int unused = 64 - 8 * own.size;
    if (own.kind == Kind::kSigned || own.kind == Kind::kEnum) return static_cast<int64_t>(bits << unused) >> unused;
    return bits;
  }
};

const Describer kDescriber;

std::vector<const RecordType*> known_records() {
  std::vector<const RecordType*> types;
  for (const RecordType& type : kRecordTypes) {
    if (type.structure) types.push_back(&type);
  }
  return types;
}

void expect_round_trip(const Struct& type, const void* original, Bytes encoded) {
  Arena arena;
  const void* decoded = Decoder(arena, Purpose::kInspect).decode(type, WireView(encoded), type.table_start);
  EXPECT_EQ(kDescriber.structure(type, decoded), kDescriber.structure(type, original)) << type.name;

  std::string line;
  append_json(line, type, decoded);
  EXPECT_TRUE(Json::accept(line)) << line;
}

TEST(RoundTrip, EveryCommandAndEvent) {
  ASSERT_GT(known_records().size(), 400U);
  Encoder encoder;
  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    SCOPED_TRACE(seed);
    RandomValues values(seed);
    for (const RecordType* type : known_records()) {
      const void* args = values.make(*type);
      expect_round_trip(*type->structure, args, encoder.encode(*type, args));
    }
  }
}

// The others are all inside these or inside a command.
TEST(RoundTrip, EveryChainedStructure) {
  ASSERT_GT(kChainedStructs.size(), 300U);
  Encoder encoder;
  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    SCOPED_TRACE(seed);
    RandomValues values(seed);
    for (const Struct* type : kChainedStructs) {
      const void* object = values.make(*type);
      expect_round_trip(*type, object, encoder.encode(*type, object));
    }
  }
}

TEST(RoundTrip, TheFlatBuffersLibraryReadsTheSameValues) {
  flatbuffers::IDLOptions options;
  options.strict_json = true;
  options.output_enum_identifiers = false;
  flatbuffers::Parser parser(options);
  std::string schema;
  ASSERT_TRUE(flatbuffers::LoadFile(REPRISE_SCHEMA, false, &schema));
  ASSERT_TRUE(parser.Parse(schema.c_str())) << parser.error_;
  parser.Serialize();
  const reflection::Schema& reflected = *reflection::GetSchema(parser.builder_.GetBufferPointer());
  parser.opts.size_prefixed = true;

  for (uint64_t seed = 1; seed <= kSeeds; ++seed) {
    SCOPED_TRACE(seed);
    RandomValues values(seed);
    ChunkBuilder builder;
    Json expected;
    for (const RecordType* type : known_records()) {
      const void* args = values.make(*type);
      builder.add(*type, Encoder().encode(*type, args), 1);
      std::string field = std::string(type->name()) + "_records";
      field[0] = static_cast<char>(std::tolower(field[0]));
      expected[field].push_back(kDescriber.structure(*type->structure, args));
    }
    WireBuffer chunk;
    builder.finish(chunk);

    const auto* bytes = reinterpret_cast<const uint8_t*>(chunk.bytes().data());
    ASSERT_TRUE(flatbuffers::VerifySizePrefixed(reflected, *reflected.root_table(), bytes, chunk.size()));
    std::string text;
    ASSERT_TRUE(flatbuffers::GenerateText(parser, bytes, &text));
    const Json read = Json::parse(text)["records"];
    for (const auto& [field, records] : expected.items()) EXPECT_EQ(read[field], records) << field;
  }
}

TEST(RoundTrip, DamagedBytesAreRefusedOrDecodeWithinBounds) {
  RandomValues values(7);
  std::mt19937_64 random(7);
  size_t refused = 0;
  for (const RecordType* type : known_records()) {
    const void* args = values.make(*type);
    Encoder encoder;
    const Bytes encoded = encoder.encode(*type, args);
    for (int attempt = 0; attempt < 40; ++attempt) {
      std::vector<std::byte> damaged(encoded.begin(), encoded.end());
      damaged[random() % damaged.size()] = static_cast<std::byte>(random());
      try {
        Arena arena;
        std::string line;
        append_json(line, Decoder(arena, Purpose::kInspect).decode(*type, damaged));
        ASSERT_TRUE(Json::accept(line)) << line;
      } catch (const Malformed&) {
        ++refused;
      }
    }
  }
  EXPECT_GT(refused, 500U);
}

TEST(Encoder, LeavesOutTheOutputsOfACallThatFailed) {
  const VkFenceCreateInfo info{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO};
  auto* const unreadable = reinterpret_cast<VkFence*>(8);
  const args::vkCreateFence call{.pCreateInfo = &info, .pFence = unreadable, .result = VK_ERROR_OUT_OF_HOST_MEMORY};

  Encoder encoder;
  Arena arena;
  const Record record = Decoder(arena, Purpose::kCall).decode(record_type(call.kId), encoder.encode(call));
  EXPECT_EQ(record.get_if<args::vkCreateFence>()->pFence, nullptr);
  EXPECT_EQ(record.result(), VK_ERROR_OUT_OF_HOST_MEMORY);
}

TEST(Decoder, PacksAStridedArrayAndCorrectsItsStrideForACall) {
  const uint32_t words[] = {1, 2, 99, 3, 4};
  const args::vkCmdDrawMultiEXT call{
      .drawCount = 2, .pVertexInfo = reinterpret_cast<const VkMultiDrawInfoEXT*>(words), .stride = 12};

  struct Anonymous final : Program {
    ObjectId look_up(VkObjectType, uint64_t, HandleUse) override { return {}; }
    bool is_secondary(VkCommandBuffer) const override { return false; }
    SubpassUse subpass_use(VkRenderPass, uint32_t) const override { return {}; }
    bool has_immutable_sampler(VkDescriptorSet, uint32_t) const override { return false; }
    bool has_immutable_sampler(VkPipelineLayout, uint32_t, uint32_t) const override { return false; }
  } program;
  Usage usage;
  Encoder encoder(program, usage);
  Arena arena;
  const auto* decoded = Decoder(arena, Purpose::kCall)
                            .decode(record_type(call.kId), encoder.encode(call))
                            .get_if<args::vkCmdDrawMultiEXT>();
  EXPECT_EQ(decoded->stride, 8U);
  EXPECT_EQ(decoded->pVertexInfo[1].firstVertex, 3U);
  EXPECT_EQ(decoded->pVertexInfo[1].vertexCount, 4U);
}

}  // namespace
}  // namespace reprise::format
