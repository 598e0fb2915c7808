// Memory, fences and semaphores that two devices share by file descriptor.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include "tests/executor/queues/work.h"

namespace reprise::executor_tests {
namespace {

constexpr auto kOpaqueMemory = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kOpaqueSemaphore = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
constexpr auto kOpaqueFence = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;

VkDeviceMemory import_memory(Gpu& gpu, int descriptor) {
  const VkImportMemoryFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kOpaqueMemory,
                                        descriptor};
  return gpu.allocate(8192, 0, &info);
}

VkResult import_semaphore(const Gpu& gpu, VkSemaphore semaphore, int descriptor) {
  const VkImportSemaphoreFdInfoKHR info = {
      VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, semaphore, 0, kOpaqueSemaphore, descriptor};
  return REPRISE_COMMAND(gpu, vkImportSemaphoreFdKHR)(gpu.device, &info);
}

uint32_t& first_word(const Gpu& gpu, VkDeviceMemory memory) {
  void* data = nullptr;
  check(vkMapMemory(gpu.device, memory, 0, VK_WHOLE_SIZE, 0, &data));
  return *static_cast<uint32_t*>(data);
}

TEST(QueuesOfTwoDevices, ShareMemoryThatOutlivesItsExporter) {
  Gpu importer;
  int descriptor = -1;
  {
    Gpu exporter;
    const VkExportMemoryAllocateInfo wish = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kOpaqueMemory};
    const VkMemoryGetFdInfoKHR info = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr,
                                       exporter.allocate(8192, 0, &wish), kOpaqueMemory};
    check(REPRISE_COMMAND(exporter, vkGetMemoryFdKHR)(exporter.device, &info, &descriptor));
    first_word(exporter, info.memory) = 77;
  }
  EXPECT_EQ(first_word(importer, import_memory(importer, descriptor)), 77);
}

TEST(QueuesOfTwoDevices, WaitForEachOthersSemaphores) {
  Gpu signaler;
  Gpu waiter;
  const VkExportSemaphoreCreateInfo wish = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, nullptr, kOpaqueSemaphore};
  const VkSemaphoreTypeCreateInfo type = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, &wish,
                                          VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphore own =
      signaler.create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type});
  const VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, own, kOpaqueSemaphore};
  int descriptor = -1;
  check(REPRISE_COMMAND(signaler, vkGetSemaphoreFdKHR)(signaler.device, &info, &descriptor));
  const VkSemaphore imported = waiter.timeline_semaphore();
  check(import_semaphore(waiter, imported, descriptor));

  const VkFence fence = waiter.submit(waiter.queue(), {.waits = {{imported, 3}}});
  EXPECT_TRUE(stays_unsignaled(waiter, fence));
  signaler.submit(signaler.queue(), {.signals = {{own, 3}}});
  waiter.wait(fence);
  EXPECT_EQ(value_of(waiter, imported), 3);
}

TEST(QueuesOfTwoDevices, LendAFenceUntilItIsReset) {
  Gpu lender;
  Gpu borrower;
  const VkExportFenceCreateInfo wish = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, kOpaqueFence};
  const VkFence own = lender.create(vkCreateFence, vkDestroyFence,
                                    {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &wish, VK_FENCE_CREATE_SIGNALED_BIT});
  const VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, own, kOpaqueFence};
  VkImportFenceFdInfoKHR loan = {VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, borrower.fence(),
                                 VK_FENCE_IMPORT_TEMPORARY_BIT, kOpaqueFence};
  check(REPRISE_COMMAND(lender, vkGetFenceFdKHR)(lender.device, &info, &loan.fd));
  check(REPRISE_COMMAND(borrower, vkImportFenceFdKHR)(borrower.device, &loan));

  EXPECT_EQ(vkGetFenceStatus(borrower.device, loan.fence), VK_SUCCESS);
  check(vkResetFences(borrower.device, 1, &loan.fence));
  EXPECT_EQ(vkGetFenceStatus(borrower.device, loan.fence), VK_NOT_READY);
  EXPECT_EQ(vkGetFenceStatus(lender.device, own), VK_SUCCESS);
}

TEST(BadInputDescriptors, AreRefusedAndStayOpen) {
  Gpu gpu({.invalid_on_purpose = true});
  const int unsealed = memfd_create("unsealed", 0);
  ASSERT_EQ(ftruncate(unsealed, 1 << 20), 0);
  for (const int descriptor : {-1, 9999, unsealed}) {
    EXPECT_THROW(import_memory(gpu, descriptor), FailedCall);
    EXPECT_EQ(import_semaphore(gpu, gpu.binary_semaphore(), descriptor), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  }
  EXPECT_EQ(close(unsealed), 0);
}

}  // namespace
}  // namespace reprise::executor_tests
