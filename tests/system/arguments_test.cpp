// Arguments that the registry alone does not explain: handles, ignored members, untyped data, outputs and chains.
#include <set>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// A member of the arguments of the nth call of a command, given as a JSON pointer.
Json argument(const Capture& capture, const std::string& command, const std::string& pointer, size_t nth = 0) {
  return capture.find(command).at(nth).at("args").at(Json::json_pointer(pointer));
}

// The id of the first object that a call returns.
Json created(const Json& call, const std::string& parameter) {
  return call.at("args").at(parameter).at(0);
}

REPRISE_ON_PATHS(Handles, usual_paths());

TEST_P(Handles, ValueIsReusedBeforeDestroyReturns) {
  ASSERT_TRUE(replays_exactly("reused_handle"));

  const Json events = capture.find("vkCreateEvent");
  EXPECT_NE(created(events.at(0), "pEvent"), created(events.at(1), "pEvent"));
  for (size_t i = 0; i < 2; ++i) {
    EXPECT_EQ(argument(capture, "vkCmdSetEvent", "/event", i), created(events.at(i), "pEvent"));
    EXPECT_EQ(argument(capture, "vkDestroyEvent", "/event", i), created(events.at(i), "pEvent"));
  }
}

TEST_P(Handles, TwoLiveObjectsShareAValue) {
  EXPECT_TRUE(replays_exactly("duplicate_handles"));
}

TEST_P(Handles, ReturnedAgainKeepTheirId) {
  ASSERT_TRUE(replays_exactly("handles_returned_again"));

  const Json queue = argument(capture, "vkQueueSubmit", "/queue");
  EXPECT_EQ(created(capture.find("vkGetDeviceQueue").at(0), "pQueue"), queue);
  EXPECT_EQ(created(capture.find("vkGetDeviceQueue").at(1), "pQueue"), queue);
  EXPECT_EQ(created(capture.find("vkGetDeviceQueue2").at(0), "pQueue"), queue);
  EXPECT_EQ(argument(capture, "vkEnumeratePhysicalDeviceGroups", "/pPhysicalDeviceGroupProperties/0/physicalDevices/0"),
            argument(capture, "vkCreateDevice", "/physicalDevice"));
}

TEST_P(Handles, DieWithTheirPoolAndIdsAreNeverReused) {
  ASSERT_TRUE(replays_exactly("pools_free_their_children"));

  std::set<uint64_t> ids;
  for (const Json& call : capture.find("vkAllocateDescriptorSets"))
    ids.insert(created(call, "pDescriptorSets").get<uint64_t>());
  EXPECT_EQ(ids.size(), 22);
}

TEST_P(Handles, FailedBatchReturnsALivePipeline) {
  EXPECT_TRUE(replays_exactly("partly_failed_pipeline_batch"));
}

TEST_P(Handles, TravelAsIntegers) {
  ASSERT_TRUE(replays_exactly("private_data"));
  EXPECT_EQ(argument(capture, "vkSetPrivateData", "/objectHandle"),
            created(capture.find("vkCreateBuffer").at(0), "pBuffer"));
}

TEST_P(Handles, CarryDebugNamesWithAnyText) {
  ASSERT_TRUE(replays_exactly("debug_names"));

  const auto name = [&](size_t nth) -> std::string {
    return argument(capture, "vkSetDebugUtilsObjectNameEXT", "/pNameInfo/pObjectName", nth);
  };
  EXPECT_EQ(name(0), "quote \" slash \\ line \n escape \x1b[2J %s%n {}");
  EXPECT_EQ(name(1), "ombre portée 影 🙂");
  EXPECT_TRUE(name(2).starts_with("cut "));
  EXPECT_EQ(name(3), "");
  EXPECT_TRUE(name(4) == std::string(100'000, 'n'));

  EXPECT_EQ(argument(capture, "vkSetDebugUtilsObjectNameEXT", "/pNameInfo/objectHandle"),
            created(capture.find("vkCreateBuffer").at(0), "pBuffer"));
  EXPECT_EQ(argument(capture, "vkCmdBeginDebugUtilsLabelEXT", "/pLabelInfo/pLabelName"), "Shadows");
}

TEST_P(Handles, CallbacksAndAllocatorsStayBehind) {
  EXPECT_TRUE(replays_exactly("callbacks"));
}

REPRISE_ON_PATHS(IgnoredMembers, usual_paths());

TEST_P(IgnoredMembers, QueueFamiliesOfExclusiveResources) {
  ASSERT_TRUE(replays_exactly("ignored_queue_families"));

  EXPECT_EQ(argument(capture, "vkCreateBuffer", "/pCreateInfo/pQueueFamilyIndices"), nullptr);
  EXPECT_EQ(argument(capture, "vkCreateImage", "/pCreateInfo/pQueueFamilyIndices"), nullptr);
}

TEST_P(IgnoredMembers, QueueFamiliesOfAnExclusiveSwapchain) {
  EXPECT_TRUE(replays_exactly("ignored_swapchain_members"));
}

TEST_P(IgnoredMembers, ArraysOfNoElements) {
  EXPECT_TRUE(replays_exactly("ignored_empty_arrays"));
}

TEST_P(IgnoredMembers, InheritanceOutsideARenderPass) {
  EXPECT_TRUE(replays_exactly("ignored_inheritance"));
}

TEST_P(IgnoredMembers, AttachmentsOfAnImagelessFramebuffer) {
  EXPECT_TRUE(replays_exactly("ignored_framebuffer_attachments"));
}

TEST_P(IgnoredMembers, ClearValuesOfAPassThatClearsNothing) {
  EXPECT_TRUE(replays_exactly("unused_clear_values"));
}

TEST_P(IgnoredMembers, PipelineStatesThatNothingUses) {
  ASSERT_TRUE(replays_exactly("ignored_unused_states"));

  const Json pipeline = argument(capture, "vkCreateGraphicsPipelines", "/pCreateInfos/0");
  EXPECT_EQ(pipeline.at("pTessellationState"), nullptr);
  EXPECT_EQ(pipeline.at("pDepthStencilState"), nullptr);
  EXPECT_EQ(pipeline.at("pViewportState").at("pViewports"), nullptr);
  EXPECT_EQ(pipeline.at("pViewportState").at("viewportCount"), 1);
}

TEST_P(IgnoredMembers, PipelineStatesAfterDiscard) {
  EXPECT_TRUE(replays_exactly("ignored_states_after_discard"));
}

TEST_P(IgnoredMembers, NoneWhenDiscardIsDynamic) {
  EXPECT_TRUE(replays_exactly("dynamic_discard_keeps_states"));
}

TEST_P(IgnoredMembers, DynamicVertexInput) {
  EXPECT_TRUE(replays_exactly("ignored_dynamic_vertex_input"));
}

// Validation layer 1.3.239 follows this pointer even when it is null, so replay has to point it at something.
TEST_P(IgnoredMembers, DynamicBlendAttachments) {
  ASSERT_TRUE(replays_exactly("ignored_dynamic_blend_attachments"));
  EXPECT_EQ(argument(capture, "vkCreateGraphicsPipelines", "/pCreateInfos/0/pColorBlendState/pAttachments"), nullptr);
}

TEST_P(IgnoredMembers, PipelineStatesWithoutAttachments) {
  EXPECT_TRUE(replays_exactly("ignored_states_without_attachments"));
}

TEST_P(IgnoredMembers, PipelineStatesOutsideALibrarysSubset) {
  EXPECT_TRUE(replays_exactly("ignored_states_of_libraries"));
}

REPRISE_ON_PATHS(Descriptors, usual_paths());

TEST_P(Descriptors, WritesOfEachType) {
  EXPECT_TRUE(replays_exactly("descriptor_writes"));
}

TEST_P(Descriptors, CopyOfAFreedSet) {
  EXPECT_TRUE(replays_exactly("descriptor_copies"));
}

TEST_P(Descriptors, TemplateIsStoredAsWrites) {
  ASSERT_TRUE(replays_exactly("descriptor_template"));

  Json offsets = Json::array();
  for (const Json& write : argument(capture, "vkUpdateDescriptorSetWithTemplate", "/pDescriptorWrites")) {
    if (write.at("descriptorType") != "VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER") continue;
    for (const Json& range : write.at("pBufferInfo")) offsets.push_back(range.at("offset"));
  }
  EXPECT_EQ(offsets, Json({512, 256, 0}));
}

TEST_P(Descriptors, Pushed) {
  EXPECT_TRUE(replays_exactly("push_descriptors"));
}

TEST_P(Descriptors, PushedWithATemplate) {
  EXPECT_TRUE(replays_exactly("push_descriptor_template"));
}

TEST_P(Descriptors, InlineBlockCountsBytes) {
  EXPECT_TRUE(replays_exactly("inline_uniform_block"));
}

REPRISE_ON_PATHS(Inputs, usual_paths());

TEST_P(Inputs, SecondaryWritesMappedMemory) {
  ASSERT_TRUE(replays_exactly("secondary_writes_mapped_memory"));
  EXPECT_EQ(capture.find("Readback").size(), 3);
}

TEST_P(Inputs, SecondaryContinuesARenderPass) {
  EXPECT_TRUE(replays_exactly("secondary_continues_render_pass"));
}

TEST_P(Inputs, ArrayWithAStride) {
  EXPECT_TRUE(replays_exactly("strided_multi_draw"));
}

TEST_P(Inputs, SampleMaskOfOneWord) {
  EXPECT_TRUE(replays_exactly("static_sample_mask"));
}

TEST_P(Inputs, UntypedData) {
  ASSERT_TRUE(replays_exactly("untyped_data"));
  EXPECT_EQ(argument(capture, "vkCmdPushConstants", "/pValues"), "02000000");
}

TEST_P(Inputs, ClearValueKeepsItsBits) {
  EXPECT_TRUE(replays_exactly("clear_value_bits"));
}

TEST_P(Inputs, ShaderCodeInAChain) {
  EXPECT_TRUE(replays_exactly("shader_without_module"));
}

TEST_P(Inputs, UnknownStructureIsALossAndTheRestOfItsChainIsKept) {
  record("unknown_structure", {"--tracker", GetParam().tracker});

  const Json losses = capture.info().at("losses");
  ASSERT_EQ(losses.size(), 1);
  EXPECT_TRUE(contains(losses.at(0), "1000999000"));

  const Json chain = argument(capture, "vkCreateSemaphore", "/pCreateInfo/pNext");
  ASSERT_EQ(chain.size(), 1);
  EXPECT_EQ(chain.at(0).at("sType"), "VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO");
  EXPECT_EQ(chain.at(0).at("initialValue"), 7);
  EXPECT_TRUE(verifies(capture));
}

REPRISE_ON_PATHS(Outputs, usual_paths());

TEST_P(Outputs, TwoCallQueries) {
  ASSERT_TRUE(replays_exactly("two_call_queries"));

  const Json queries = capture.find("vkGetPipelineCacheData");
  ASSERT_EQ(queries.size(), 3);
  EXPECT_EQ(queries.at(0).at("args").at("pData"), nullptr);
  EXPECT_EQ(queries.at(1).at("result"), "VK_SUCCESS");
  EXPECT_EQ(queries.at(2).at("result"), "VK_INCOMPLETE");
  EXPECT_EQ(
      capture.find("vkGetPhysicalDeviceQueueFamilyProperties").back().at("args").at("pQueueFamilyProperties").size(),
      1);
}

TEST_P(Outputs, InChainsAndInsideInputs) {
  ASSERT_TRUE(replays_exactly("chained_outputs"));

  EXPECT_EQ(argument(capture, "vkGetPhysicalDeviceProperties2", "/pProperties/pNext/0/driverID"),
            "VK_DRIVER_ID_MESA_LLVMPIPE");
  EXPECT_TRUE(contains(
      argument(capture, "vkCreateComputePipelines", "/pCreateInfos/0/pNext/0/pPipelineCreationFeedback/flags", 1),
      "VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT"));
}

TEST_P(Outputs, QueryResultsWithGaps) {
  EXPECT_TRUE(replays_exactly("query_results_with_gaps"));
}

TEST_P(Outputs, ExtensionsThatCannotBeReplayedAreHiddenAndNamed) {
  std::vector<std::string> offered = split_lines(output_of({scenario("list_extensions"), capture.setting()}));
  const std::vector<std::string> shown = split_lines(record("list_extensions", {"--tracker", GetParam().tracker}).out);

  const Json hidden = capture.info().at("extensions").at("hidden");
  EXPECT_TRUE(lists(hidden, "VK_TEST_unheard_of"));
  EXPECT_TRUE(lists(hidden, "VK_EXT_descriptor_buffer"));

  std::erase_if(offered, [&](const std::string& name) { return static_cast<bool>(lists(hidden, name)); });
  EXPECT_EQ(shown, offered);
  EXPECT_TRUE(verifies(capture));
}

using NewerDriver = SystemTest;

TEST_F(NewerDriver, LooksNoNewerThanTheTables) {
  EXPECT_EQ(output_of({scenario("newer_driver")}), "9\n1000\n");
  EXPECT_EQ(record("newer_driver").out, "3\n2\n");
  EXPECT_TRUE(capture.info().at("losses").empty());
  EXPECT_TRUE(verifies(capture));
}

TEST_F(NewerDriver, UnknownCommandWorksAndIsALoss) {
  EXPECT_TRUE(says_once(record("unknown_command"), "vkAddUpTEST"));

  const Json losses = capture.info().at("losses");
  ASSERT_EQ(losses.size(), 1);
  EXPECT_TRUE(contains(losses.at(0), "vkAddUpTEST"));
}

}  // namespace
}  // namespace reprise::system_tests
