// Memory other than a coherent allocation under one buffer: not coherent, imported, aliased, or under a linear image.
#include <sys/mman.h>

#include "tests/programs/kit/commands.h"
#include "tests/programs/quirks/quirks.h"
#include "tests/programs/scenarios/scenario.h"

namespace reprise::scenarios {
namespace {

using namespace kit;

// Breaks the rule as shipped games do, on a driver that forgives it: flushes one page and relies on all.
REPRISE_SCENARIO(never_flushed) {
  quirks::enable(quirks::kNonCoherentMemory);
  const Gpu gpu;
  const Memory memory(gpu, kTrackedSize, non_coherent_type(gpu));
  const Owned<VkBuffer> buffer = memory.place_buffer(0, kTrackedSize);
  const std::span<uint8_t> bytes = memory.map();

  for (uint32_t round = 1; round <= 3; ++round) {
    const Bytes contents = pattern(kTrackedSize, round);
    write(bytes, 0, contents);
    if (round == 2) memory.flush(0, kPage);
    require_device_sees(gpu, buffer, contents);
  }
}

// The driver forgives nothing: bytes cross only at a flush or an invalidation.
REPRISE_SCENARIO(non_coherent_memory) {
  quirks::enable(quirks::kNonCoherentMemory);
  quirks::enable(quirks::kStrictFlushes);
  constexpr VkDeviceSize kHalf = kTrackedSize / 2;
  const Gpu gpu;
  const Memory memory(gpu, kTrackedSize, non_coherent_type(gpu));
  const Owned<VkBuffer> buffer = memory.place_buffer(0, kTrackedSize);
  const std::span<uint8_t> bytes = memory.map();

  for (uint32_t round = 1; round <= 3; ++round) {
    const Bytes contents = pattern(kHalf, round);
    write(bytes, 0, contents);
    memory.flush(0, kHalf);

    const Commands commands(gpu);
    commands.copy(buffer, buffer, {0, kHalf, kHalf});
    commands.run();

    memory.invalidate(kHalf, VK_WHOLE_SIZE);
    require_bytes(bytes.subspan(kHalf), contents);
    require_bytes(read_back(gpu, buffer, kHalf, kHalf), contents);
  }
}

Owned<VkBuffer> place_external_buffer(const Gpu& gpu, const Memory& memory, VkExternalMemoryHandleTypeFlags type) {
  const VkExternalMemoryBufferCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, nullptr, type};
  Owned<VkBuffer> buffer =
      gpu.create(VkBufferCreateInfo{.pNext = &external, .size = kTrackedSize, .usage = kEveryBufferUse});
  check(vkBindBufferMemory(gpu, buffer, memory, 0));
  return buffer;
}

// The memory has contents before Vulkan hears of it, is never mapped, and outlives its allocation.
REPRISE_SCENARIO(imported_host_pointer) {
  constexpr auto kType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
  const Gpu gpu({.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}});
  void* pages = mmap(nullptr, kTrackedSize, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  const std::span bytes(static_cast<uint8_t*>(pages), kTrackedSize);

  VkMemoryHostPointerPropertiesEXT properties{VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
  check(REPRISE_FIND(gpu, vkGetMemoryHostPointerPropertiesEXT)(gpu, kType, pages, &properties));

  for (uint32_t round = 1; round <= 2; ++round) {
    Bytes expected = pattern(kTrackedSize, round);
    write(bytes, 0, expected);

    const VkImportMemoryHostPointerInfoEXT import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, nullptr, kType,
                                                  pages};
    const Memory memory(gpu, kTrackedSize, mappable_type(gpu, properties.memoryTypeBits), &import);
    const Owned<VkBuffer> buffer = place_external_buffer(gpu, memory, kType);
    require_device_sees(gpu, buffer, expected);

    write(bytes, 3 * kPage + 5, pattern(kPage, 7));
    write(expected, 3 * kPage + 5, pattern(kPage, 7));
    require_device_sees(gpu, buffer, expected);

    const Commands commands(gpu);
    vkCmdFillBuffer(commands, buffer, kPage, kPage, 0x44444444);
    commands.run();
    write(expected, kPage, Bytes(kPage, 0x44));
    require_bytes(bytes, expected);
  }

  munmap(pages, kTrackedSize);
  round_trip(gpu);
}

constexpr auto kByDescriptor = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

Memory import_by_descriptor(const Gpu& gpu, const Bytes& contents, uint32_t type) {
  const VkExportMemoryAllocateInfo exportable{VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, nullptr, kByDescriptor};
  const Memory original(gpu, contents.size(), type, &exportable);
  write(original.map(), 0, contents);
  original.unmap();

  const VkMemoryGetFdInfoKHR request{VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, nullptr, original, kByDescriptor};
  VkImportMemoryFdInfoKHR import{VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, nullptr, kByDescriptor};
  check(REPRISE_FIND(gpu, vkGetMemoryFdKHR)(gpu, &request, &import.fd));
  return {gpu, contents.size(), type, &import};
}

// The file descriptor means nothing in another process, and the importer finds contents that it never wrote.
REPRISE_SCENARIO(imported_file_descriptor) {
  const Gpu gpu({.extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME}});
  const Bytes contents = pattern(kTrackedSize, 1);
  const Memory imported = import_by_descriptor(gpu, contents, mappable_type(gpu));
  require_device_sees(gpu, place_external_buffer(gpu, imported, kByDescriptor), contents);
}

// The host can read this memory, but the bytes of such an image mean nothing to a replay.
REPRISE_SCENARIO(optimal_image_in_imported_memory) {
  const Gpu gpu({.extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME}});
  const VkExternalMemoryImageCreateInfo external{VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, nullptr,
                                                 kByDescriptor};
  VkImageCreateInfo info = color_image_info({64, 64});
  info.pNext = &external;
  const Memory imported = import_by_descriptor(gpu, pattern(kTrackedSize, 1), mappable_type(gpu, info));
  const Owned<VkImage> image = imported.place_image(0, info);
  round_trip(gpu);
}

// Three buffers overlap in a chain, in memory that is never mapped.
REPRISE_SCENARIO(aliased_buffers) {
  const Gpu gpu;
  const Bytes contents = pattern(4 * kPage, 1);
  const Buffer source(gpu, contents);

  const Memory memory(gpu, kTrackedSize);
  const Owned<VkBuffer> low = memory.place_buffer(kPage, 2 * kPage);
  const Owned<VkBuffer> middle = memory.place_buffer(2 * kPage, 2 * kPage);
  const Owned<VkBuffer> high = memory.place_buffer(3 * kPage, 2 * kPage);

  const Commands commands(gpu);
  commands.copy(source, low, {0, 0, 2 * kPage});
  commands.copy(source, high, {2 * kPage, 0, 2 * kPage});
  commands.run();
  require_device_sees(gpu, middle, ByteView(contents).subspan(kPage, 2 * kPage));
}

// An optimal image and a mapped buffer take turns in the same bytes. The host writes the same contents both times.
REPRISE_SCENARIO(image_then_buffer_in_same_memory) {
  constexpr VkExtent2D kExtent{64, 64};
  const Gpu gpu;
  const Bytes contents = pattern(kTrackedSize, 1);
  const Memory memory(gpu, kTrackedSize, mappable_type(gpu, color_image_info(kExtent)));
  const Owned<VkBuffer> buffer = memory.place_buffer(0, kTrackedSize);
  const std::span<uint8_t> bytes = memory.map();
  write(bytes, 0, contents);
  require_device_sees(gpu, buffer, contents);

  {
    const Bytes texels = pattern(size_t{4} * kExtent.width * kExtent.height, 2);
    const Buffer staging(gpu, texels);
    const Owned<VkImage> image = memory.place_image(0, color_image_info(kExtent));
    const Commands commands(gpu);
    commands.upload(staging, image, kExtent);
    commands.run();
    require_bytes(read_back(gpu, image, kExtent), texels);
  }

  write(bytes, 0, contents);
  require_device_sees(gpu, buffer, contents);
}

// The width is odd, so that rows are padded. The host writes the image, and then reads what the device wrote to it.
REPRISE_SCENARIO(linear_image) {
  constexpr VkExtent2D kExtent{37, 21};
  constexpr size_t kRow = size_t{4} * kExtent.width;
  const Gpu gpu;

  VkImageCreateInfo info = color_image_info(kExtent);
  info.tiling = VK_IMAGE_TILING_LINEAR;
  info.initialLayout = VK_IMAGE_LAYOUT_PREINITIALIZED;
  const Memory memory(gpu, kTrackedSize, mappable_type(gpu, info));
  const Owned<VkImage> image = memory.place_image(kPage, info);

  const VkImageSubresource first{VK_IMAGE_ASPECT_COLOR_BIT};
  VkSubresourceLayout layout{};
  vkGetImageSubresourceLayout(gpu, image, &first, &layout);
  require(layout.rowPitch > kRow, "padded rows");
  const std::span<uint8_t> bytes = memory.map().subspan(kPage + layout.offset);

  const Bytes written = pattern(kRow * kExtent.height, 1);
  for (uint32_t y = 0; y < kExtent.height; ++y)
    write(bytes, y * layout.rowPitch, ByteView(written).subspan(y * kRow, kRow));
  const Commands preparation(gpu);
  preparation.transition(image, VK_IMAGE_LAYOUT_PREINITIALIZED);
  preparation.run();
  require_bytes(read_back(gpu, image, kExtent), written);

  const Bytes uploaded = pattern(kRow * kExtent.height, 2);
  const Buffer staging(gpu, uploaded);
  const Commands upload(gpu);
  upload.upload(staging, image, kExtent);
  upload.run();
  for (uint32_t y = 0; y < kExtent.height; ++y) {
    require_bytes(bytes.subspan(y * layout.rowPitch, kRow), ByteView(uploaded).subspan(y * kRow, kRow));
  }
}

}  // namespace
}  // namespace reprise::scenarios
