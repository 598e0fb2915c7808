#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <spirv/unified1/GLSL.std.450.h>

#include <spirv/unified1/spirv.hpp>

#include "addresses.comp.h"
#include "format/codec/decoder.h"
#include "format/codec/encoder.h"
#include "state/queues.h"
#include "state/spirv/reflection.h"
#include "writes.comp.h"

namespace reprise::state {
namespace {

namespace args = format::args;
using testing::ElementsAre;

TEST(Spirv, FindsStoresAndAtomicsAndNotReads) {
  const auto entry = reflect(writes_comp).find(VK_SHADER_STAGE_COMPUTE_BIT, "main");
  std::set<uint32_t> written;
  for (const DescriptorUse& use : entry->descriptors) {
    if (use.action != DescriptorUse::Action::kRead) written.insert(10 * use.set + use.binding);
  }
  EXPECT_THAT(written, ElementsAre(1, 12, 24, 25));
  EXPECT_EQ(entry->obstacle, "");
  EXPECT_FALSE(entry->writes_addresses);
}

TEST(Spirv, FindsAStoreThroughAnAddress) {
  constexpr uint32_t kPhysicalStorageBufferAddresses = 5347;
  const ShaderReflection reflection = reflect(addresses_comp);
  EXPECT_TRUE(reflection.find(VK_SHADER_STAGE_COMPUTE_BIT, "main")->writes_addresses);
  EXPECT_THAT(reflection.capabilities, testing::Contains(kPhysicalStorageBufferAddresses));
}

TEST(Spirv, CodeThatIsCutInsideAnInstructionMayWriteAnything) {
  const auto entry = reflect(std::span(writes_comp).first(6)).find(VK_SHADER_STAGE_COMPUTE_BIT, "main");
  EXPECT_NE(entry->obstacle, "");
  EXPECT_TRUE(entry->may_write());
}

// A store of Frexp through a pointer that a function returns, after that many copies of the pointer.
std::vector<uint32_t> store_through_a_returned_pointer(uint32_t copies) {
  enum : uint32_t {
    kMain = 1,
    kGlsl,
    kVoid,
    kInt,
    kFloat,
    kBlock,
    kToBlock,
    kToInt,
    kOfVoid,
    kOfPointer,
    kZero,
    kOne,
    kBuffer,
    kGetter,
    kFirstFree
  };
  uint32_t id = kFirstFree;
  std::vector<uint32_t> words{spv::MagicNumber, 0x10300, 0, kFirstFree + copies + 8, 0};
  const auto add = [&](spv::Op op, std::initializer_list<uint32_t> operands) {
    words.push_back((operands.size() + 1) << 16 | op);
    words.insert(words.end(), operands);
  };
  const auto text = [](const char* letters) { return format::load<uint32_t>(letters); };

  add(spv::OpExtInstImport, {kGlsl, text("GLSL"), text(".std"), text(".450"), 0});
  add(spv::OpEntryPoint, {spv::ExecutionModelGLCompute, kMain, text("main"), 0});
  add(spv::OpDecorate, {kBuffer, spv::DecorationDescriptorSet, 0});
  add(spv::OpDecorate, {kBuffer, spv::DecorationBinding, 7});
  add(spv::OpTypeVoid, {kVoid});
  add(spv::OpTypeInt, {kInt, 32, 1});
  add(spv::OpTypeFloat, {kFloat, 32});
  add(spv::OpTypeStruct, {kBlock, kInt});
  add(spv::OpTypePointer, {kToBlock, spv::StorageClassStorageBuffer, kBlock});
  add(spv::OpTypePointer, {kToInt, spv::StorageClassStorageBuffer, kInt});
  add(spv::OpTypeFunction, {kOfVoid, kVoid});
  add(spv::OpTypeFunction, {kOfPointer, kToInt});
  add(spv::OpConstant, {kInt, kZero, 0});
  add(spv::OpConstant, {kFloat, kOne, 0x3f800000});
  add(spv::OpVariable, {kToBlock, kBuffer, spv::StorageClassStorageBuffer});

  add(spv::OpFunction, {kToInt, kGetter, 0, kOfPointer});
  add(spv::OpLabel, {id++});
  add(spv::OpAccessChain, {kToInt, id, kBuffer, kZero});
  add(spv::OpReturnValue, {id++});
  add(spv::OpFunctionEnd, {});

  add(spv::OpFunction, {kVoid, kMain, 0, kOfVoid});
  add(spv::OpLabel, {id++});
  add(spv::OpFunctionCall, {kToInt, id, kGetter});
  for (; copies != 0; --copies, ++id) add(spv::OpCopyObject, {kToInt, id + 1, id});
  add(spv::OpExtInst, {kFloat, id + 1, kGlsl, GLSLstd450Frexp, kOne, id});
  add(spv::OpReturn, {});
  add(spv::OpFunctionEnd, {});
  return words;
}

TEST(Spirv, FollowsAPointerHoweverLongItsWay) {
  for (const uint32_t copies : {0, 200'000}) {
    const auto entry = reflect(store_through_a_returned_pointer(copies)).find(VK_SHADER_STAGE_COMPUTE_BIT, "main");
    EXPECT_EQ(entry->obstacle, "");
    ASSERT_EQ(entry->descriptors.size(), 1U);
    EXPECT_EQ(entry->descriptors[0].binding, 7U);
    EXPECT_EQ(entry->descriptors[0].action, DescriptorUse::Action::kWrite);
  }
}

TEST(Spirv, AnUnknownInstructionIsAnObstacle) {
  constexpr uint32_t kUnknown = 0xfff0;
  std::vector<uint32_t> words(std::begin(writes_comp), std::end(writes_comp));
  for (size_t at = 5; at < words.size(); at += words[at] >> 16) {
    if ((words[at] & 0xffff) == spv::OpStore) words[at] += kUnknown - spv::OpStore;
  }
  EXPECT_THAT(reflect(words).find(VK_SHADER_STAGE_COMPUTE_BIT, "main")->obstacle, testing::HasSubstr("65520"));
}

// A device with two queues, made of calls alone.
class Progress : public testing::Test {
 protected:
  struct Timeline {
    VkSemaphore semaphore = VK_NULL_HANDLE;
    uint64_t value = 0;
  };

  Progress() {
    const VkInstanceCreateInfo instance_info{VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    const VkDeviceCreateInfo device_info{VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO};
    auto instance = fresh<VkInstance>();
    auto physical = fresh<VkPhysicalDevice>();
    uint32_t one = 1;
    call(args::vkCreateInstance{&instance_info, nullptr, &instance});
    call(args::vkEnumeratePhysicalDevices{instance, &one, &physical});
    call(args::vkCreateDevice{physical, &device_info, nullptr, &device});
    call(args::vkGetDeviceQueue{device, 0, 0, &graphics});
    call(args::vkGetDeviceQueue{device, 1, 0, &compute});
  }

  template <class Handle>
  Handle fresh() {
    return reinterpret_cast<Handle>(++last_id);
  }

  template <class Args>
  void call(const Args& args) {
    format::Encoder encoder;
    format::Arena arena;
    model.apply(
        format::Decoder(arena, format::Purpose::kCall).decode(format::record_type(Args::kId), encoder.encode(args)));
  }

  VkSemaphore semaphore(VkSemaphoreType kind) {
    const VkSemaphoreTypeCreateInfo type{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, kind};
    const VkSemaphoreCreateInfo info{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
    auto made = fresh<VkSemaphore>();
    call(args::vkCreateSemaphore{device, &info, nullptr, &made});
    return made;
  }

  void submit(VkQueue queue, Timeline wait, Timeline signal) {
    const VkSemaphoreSubmitInfo waits{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, wait.semaphore, wait.value};
    const VkSemaphoreSubmitInfo signals{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr, signal.semaphore,
                                        signal.value};
    const VkSubmitInfo2 info{VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, 1, &waits, 0, nullptr, 1, &signals};
    call(args::vkQueueSubmit2{queue, 1, &info});
  }

  const Queue& state_of(VkQueue queue) const { return *model.find<Queue>(queue); }

  Model model;
  uint64_t last_id = 0;
  VkDevice device = fresh<VkDevice>();
  VkQueue graphics = fresh<VkQueue>();
  VkQueue compute = fresh<VkQueue>();
};

TEST_F(Progress, WaitingForOneQueueTellsOfWhatItWaitedFor) {
  VkSemaphore binary = semaphore(VK_SEMAPHORE_TYPE_BINARY);
  submit(compute, {}, {binary});
  submit(compute, {}, {});
  submit(graphics, {binary}, {});
  call(args::vkQueueWaitIdle{graphics});
  EXPECT_EQ(state_of(graphics).done, 1U);
  EXPECT_EQ(state_of(compute).done, 1U);
}

TEST_F(Progress, ATimelineValueBetweenTwoSignalsMeansThatTheHigherHasRun) {
  VkSemaphore timeline = semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  for (const uint64_t value : {10, 20, 30}) submit(compute, {}, {timeline, value});

  const uint64_t value = 15;
  const VkSemaphoreWaitInfo wait{VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, nullptr, 0, 1, &timeline, &value};
  call(args::vkWaitSemaphores{.device = device, .pWaitInfo = &wait, .result = VK_TIMEOUT});
  EXPECT_EQ(state_of(compute).done, 0U);
  call(args::vkWaitSemaphores{.device = device, .pWaitInfo = &wait});
  EXPECT_EQ(state_of(compute).done, 2U);
}

TEST_F(Progress, AWaitBeforeItsSignalBlocksBothQueuesUntilTheHostSignals) {
  VkSemaphore timeline = semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  submit(graphics, {timeline, 2}, {});
  submit(compute, {timeline, 1}, {timeline, 2});
  EXPECT_TRUE(state_of(graphics).is_blocked());
  EXPECT_TRUE(state_of(compute).is_blocked());

  const VkSemaphoreSignalInfo signal{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, timeline, 1};
  call(args::vkSignalSemaphore{device, &signal});
  EXPECT_FALSE(state_of(graphics).is_blocked());
  EXPECT_FALSE(state_of(compute).is_blocked());
}

}  // namespace
}  // namespace reprise::state
