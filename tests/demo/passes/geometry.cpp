#include "tests/demo/passes/geometry.h"

#include <algorithm>
#include <array>
#include <optional>
#include <thread>

#include "tests/demo/bugs.h"

namespace reprise::demo {
namespace {

constexpr VkBufferUsageFlags kUsage =
    VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;

template <typename Value>
std::span<const std::byte> bytes_of(const std::vector<Value>& values) {
  return std::as_bytes(std::span(values));
}

}  // namespace

Geometry::Geometry(const Device& device, const Ring& ring, Meshes meshes)
    : device_(device),
      ring_(ring),
      meshes_(std::move(meshes)),
      index_offset_(bytes_of(meshes_.vertices).size()),
      size_(index_offset_ + bytes_of(meshes_.indices).size()),
      buffer_(device, {"meshes", size_, kUsage}) {}

void Geometry::upload(Queue& transfer, Queue& graphics, BarrierFault& fault) {
  std::optional<Buffer> staging;
  staging.emplace(device_,
                  BufferDescription{"mesh staging", size_, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, HostAccess::kMapped});
  std::ranges::copy(bytes_of(meshes_.vertices), staging->bytes().begin());
  std::ranges::copy(bytes_of(meshes_.indices), staging->bytes().subspan(index_offset_).begin());
  staging->flush(0, size_);

  const Barrier uploaded{
      .name = "meshes-uploaded",
      .buffer = buffer_.get(),
      .before = {VK_PIPELINE_STAGE_2_COPY_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT},
      .after = {VK_PIPELINE_STAGE_2_VERTEX_INPUT_BIT,
                VK_ACCESS_2_VERTEX_ATTRIBUTE_READ_BIT | VK_ACCESS_2_INDEX_READ_BIT},
      .handoff = {transfer.family(), graphics.family()},
  };

  Commands copy(device_, transfer.family(), fault, "mesh upload");
  copy.begin();
  const VkBufferCopy region{.size = size_};
  vkCmdCopyBuffer(copy.get(), staging->get(), buffer_.get(), 1, &region);
  copy.release(uploaded);
  copy.end();

  Commands receive(device_, graphics.family(), fault, "mesh acquire");
  receive.begin();
  receive.acquire(uploaded);
  receive.end();

  const SemaphorePoint copied = transfer.submit("Load", {{.commands = copy.get()}});
  graphics.submit("Load", {{.waits = {copied}, .commands = receive.get()}});
  if (is_planted(Bug::kEarlyDestroy)) {
    // A small copy is surely done by then.
    std::this_thread::sleep_for(std::chrono::milliseconds(250));
    staging.reset();  // shows: early-destroy
  }
  graphics.wait();
}

VertexLayout Geometry::vertex_layout() {
  VertexLayout layout;
  layout.add_vec4s(sizeof(Vertex) / sizeof(Vec4), VK_VERTEX_INPUT_RATE_VERTEX);
  layout.add_vec4s(sizeof(Object) / sizeof(Vec4), VK_VERTEX_INPUT_RATE_INSTANCE);
  return layout;
}

void Geometry::bind(const Commands& commands, const Frame& frame) const {
  const std::array buffers = {buffer_.get(), ring_.buffer()};
  const std::array<VkDeviceSize, 2> offsets = {0, frame.objects_offset};
  vkCmdBindVertexBuffers(commands.get(), 0, buffers.size(), buffers.data(), offsets.data());
  vkCmdBindIndexBuffer(commands.get(), buffer_.get(), index_offset_, VK_INDEX_TYPE_UINT16);
}

}  // namespace reprise::demo
