#include "tests/contents/scenes/stage.h"

#include <algorithm>
#include <cstring>

namespace reprise::scenes {
namespace {

constexpr VkAccessFlags kAnyAccess = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
constexpr VkPipelineStageFlags kAllCommands = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT;
constexpr uint32_t kFamilies[] = {0, 1, 2};

void ask_for_every_family(VkDeviceCreateInfo& info) {
  static std::vector<VkDeviceQueueCreateInfo> queues(std::size(kFamilies), *info.pQueueCreateInfos);
  for (const uint32_t family : kFamilies) queues[family].queueFamilyIndex = family;
  info.queueCreateInfoCount = queues.size();
  info.pQueueCreateInfos = queues.data();
}

GpuOptions gpu_options() {
  GpuOptions options;
  options.instance_extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
  options.features.textureCompressionBC = VK_TRUE;
  options.edit = ask_for_every_family;
  return options;
}

}  // namespace

Stage::Stage() : gpu(gpu_options()) {}

VkQueue Stage::queue(uint32_t family) const {
  VkQueue queue = VK_NULL_HANDLE;
  vkGetDeviceQueue(gpu, family, 0, &queue);
  return queue;
}

const Memory& Stage::allocate(const VkMemoryRequirements& needs, VkMemoryPropertyFlags wanted) {
  VkPhysicalDeviceMemoryProperties offered{};
  vkGetPhysicalDeviceMemoryProperties(gpu.physical_device(), &offered);
  uint32_t type = 0;
  while (!(needs.memoryTypeBits >> type & 1) || (offered.memoryTypes[type].propertyFlags & wanted) != wanted)
    require(++type < offered.memoryTypeCount, "a memory type");
  return memory_.emplace_back(gpu, needs.size, type);
}

void Stage::name(VkObjectType type, const void* handle, const char* name) const {
  const VkDebugUtilsObjectNameInfoEXT info{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr, type,
                                           reinterpret_cast<uint64_t>(handle), name};
  check(REPRISE_FIND(gpu, vkSetDebugUtilsObjectNameEXT)(gpu, &info));
}

Stage::MappedBuffer Stage::buffer(const char* name, VkBufferUsageFlags usage, VkDeviceSize size) {
  VkBuffer buffer = buffers_.emplace_back(gpu.create(VkBufferCreateInfo{
      .size = size,
      .usage = usage,
      .sharingMode = VK_SHARING_MODE_CONCURRENT,
      .queueFamilyIndexCount = std::size(kFamilies),
      .pQueueFamilyIndices = kFamilies,
  }));
  this->name(VK_OBJECT_TYPE_BUFFER, buffer, name);

  VkMemoryRequirements needs{};
  vkGetBufferMemoryRequirements(gpu, buffer, &needs);
  const Memory& memory = allocate(needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
  check(vkBindBufferMemory(gpu, buffer, memory, 0));
  const std::span<uint8_t> bytes = memory.map();
  std::ranges::fill(bytes, 0);
  return {buffer, reinterpret_cast<uint32_t*>(bytes.data())};
}

VkImage Stage::image(const char* name, VkImageCreateInfo info) {
  if (info.imageType == VK_IMAGE_TYPE_1D) info.imageType = VK_IMAGE_TYPE_2D;
  if (info.format == VK_FORMAT_UNDEFINED) info.format = kColorFormat;
  if (info.extent.width == 0) info.extent = {kExtent.width, kExtent.height, 1};
  info.mipLevels = std::max(info.mipLevels, 1U);
  info.arrayLayers = std::max(info.arrayLayers, 1U);
  info.samples = std::max(info.samples, VK_SAMPLE_COUNT_1_BIT);
  VkImage image = images_.emplace_back(gpu.create(info));
  this->name(VK_OBJECT_TYPE_IMAGE, image, name);

  VkMemoryRequirements needs{};
  vkGetImageMemoryRequirements(gpu, image, &needs);
  check(vkBindImageMemory(gpu, image, allocate(needs, 0), 0));
  return image;
}

VkImageView Stage::attachment(const char* name, VkFormat format, VkSampleCountFlagBits samples, VkImageLayout layout,
                              VkImage* image) {
  const bool is_color = format == kColorFormat;
  const VkImageAspectFlags aspects =
      is_color ? VK_IMAGE_ASPECT_COLOR_BIT : VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
  VkImageUsageFlags usage =
      is_color ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
  usage |= image ? VK_IMAGE_USAGE_TRANSFER_DST_BIT : VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT;
  VkImage made = this->image(name, {.format = format, .samples = samples, .usage = usage});
  if (image) *image = made;

  if (layout != VK_IMAGE_LAYOUT_UNDEFINED) {
    VkCommandBuffer commands = begin();
    transition(commands, made, aspects, VK_IMAGE_LAYOUT_UNDEFINED, layout);
    run({commands});
  }
  return views_.emplace_back(gpu.create(VkImageViewCreateInfo{
      .image = made, .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format, .subresourceRange = {aspects, 0, 1, 0, 1}}));
}

VkCommandBuffer Stage::begin(uint32_t family, const VkCommandBufferInheritanceInfo* secondary) {
  VkCommandPool pool = pools_.emplace_back(gpu.create(VkCommandPoolCreateInfo{.queueFamilyIndex = family}));
  VkCommandBuffer commands =
      allocate_commands(gpu, pool, secondary ? VK_COMMAND_BUFFER_LEVEL_SECONDARY : VK_COMMAND_BUFFER_LEVEL_PRIMARY);

  VkCommandBufferBeginInfo info{VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, nullptr,
                                VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, secondary};
  if (secondary && secondary->renderPass) info.flags |= VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT;
  check(vkBeginCommandBuffer(commands, &info));
  return commands;
}

void Stage::run(const std::vector<VkCommandBuffer>& buffers, uint32_t family) const {
  for (VkCommandBuffer commands : buffers) check(vkEndCommandBuffer(commands));
  const VkSubmitInfo info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO,
      .commandBufferCount = static_cast<uint32_t>(buffers.size()),
      .pCommandBuffers = buffers.data(),
  };
  check(vkQueueSubmit(queue(family), 1, &info, VK_NULL_HANDLE));
  check(vkQueueWaitIdle(queue(family)));
}

void Stage::draw_column(VkCommandBuffer commands, VkPipeline pipeline, uint32_t column) {
  const Color color{0, 0, static_cast<uint8_t>(10 * (column + 1))};
  const Vertex cover[] = {{-1, -1, color}, {3, -1, color}, {-1, 3, color}};
  const MappedBuffer vertices = buffer("vertices", VK_BUFFER_USAGE_VERTEX_BUFFER_BIT, sizeof(cover));
  std::memcpy(vertices.words, cover, sizeof(cover));

  const VkRect2D scissor{{static_cast<int32_t>(column), 0}, {1, kExtent.height}};
  bind_for_drawing(commands, pipeline, vertices.handle);
  set_viewport(commands, kExtent);
  vkCmdSetScissor(commands, 0, 1, &scissor);
  vkCmdDraw(commands, 3, 1, 0, 0);
}

void barrier(VkCommandBuffer commands) {
  const VkMemoryBarrier all{VK_STRUCTURE_TYPE_MEMORY_BARRIER, nullptr, kAnyAccess, kAnyAccess};
  vkCmdPipelineBarrier(commands, kAllCommands, kAllCommands, 0, 1, &all, 0, nullptr, 0, nullptr);
}

void transition(VkCommandBuffer commands, VkImage image, VkImageAspectFlags aspects, VkImageLayout from,
                VkImageLayout to) {
  const VkImageMemoryBarrier barrier{
      .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
      .srcAccessMask = kAnyAccess,
      .dstAccessMask = kAnyAccess,
      .oldLayout = from,
      .newLayout = to,
      .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
      .image = image,
      .subresourceRange = {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS},
  };
  vkCmdPipelineBarrier(commands, kAllCommands, kAllCommands, 0, 0, nullptr, 0, nullptr, 1, &barrier);
}

void submit(VkQueue queue, const std::vector<Batch>& batches) {
  std::deque<std::vector<VkCommandBufferSubmitInfo>> buffers;
  std::deque<VkSemaphoreSubmitInfo> semaphores;
  const auto info_of = [&](SemaphorePoint point) {
    return &semaphores.emplace_back(VkSemaphoreSubmitInfo{VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO, nullptr,
                                                          point.semaphore, point.value, kAllCommands});
  };

  std::vector<VkSubmitInfo2> infos;
  for (const Batch& batch : batches) {
    std::vector<VkCommandBufferSubmitInfo>& own = buffers.emplace_back();
    for (VkCommandBuffer commands : batch.buffers)
      own.push_back({VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO, nullptr, commands});
    infos.push_back({VK_STRUCTURE_TYPE_SUBMIT_INFO_2, nullptr, 0, batch.wait.semaphore ? 1U : 0U, info_of(batch.wait),
                     static_cast<uint32_t>(own.size()), own.data(), batch.signal.semaphore ? 1U : 0U,
                     info_of(batch.signal)});
  }
  check(vkQueueSubmit2(queue, infos.size(), infos.data(), VK_NULL_HANDLE));
}

}  // namespace reprise::scenes
