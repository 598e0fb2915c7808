#include "capture_layer/stacks/call_origins.h"

#include <dlfcn.h>

#include "format/text/escape.h"

namespace reprise::layer {
namespace {

struct LayersBuffer : state::PrivateData {
  std::vector<const void*> frames;  // in the layers, when it was allocated
  const OtherLayer* owner = nullptr;
};

// A program allocates through the loader's own function, which has to prepare each command buffer.
bool is_loaders_allocation(const void* frame) {
  Dl_info symbol{};
  return is_loader(library_at(frame)) && dladdr(frame, &symbol) != 0 &&
         format::or_empty(symbol.dli_sname) == "vkAllocateCommandBuffers";
}

}  // namespace

void CallOrigins::start(VkDevice device, std::span<const OtherLayer> layers) {
  device_ = device;
  std::ranges::copy_if(layers, std::back_inserter(above_), &OtherLayer::is_above);
}

const OtherLayer* CallOrigins::layer_at(const void* address) const {
  const auto found = std::ranges::find_if(above_, [&](const OtherLayer& layer) { return layer.holds(address); });
  return found == above_.end() ? nullptr : &*found;
}

const OtherLayer* CallOrigins::of_call(format::RecordId command, const void* return_address) const {
  return knows_commands_ && reaches_us_directly_[static_cast<size_t>(command)] ? layer_at(return_address) : nullptr;
}

const OtherLayer* CallOrigins::of_buffer(const state::CommandBuffer* buffer) {
  const auto* marked = buffer ? buffer->private_data_as<LayersBuffer>() : nullptr;
  return marked ? marked->owner : nullptr;
}

std::vector<const void*> CallOrigins::note_allocation() {
  std::vector<const void*> frames = callers();
  const auto outside = std::ranges::find_if_not(frames, [&](const void* frame) { return layer_at(frame) != nullptr; });
  if (outside == frames.end() || !is_loaders_allocation(*outside)) return {frames.begin(), outside};

  // A layer may go through the loader too.
  if (outside + 1 != frames.end() && layer_at(outside[1])) return {outside[1]};

  const std::lock_guard lock(mutex_);
  passing_frames_.insert(frames.begin(), outside);
  if (!knows_commands_) find_intercepted_commands();
  return {};
}

// The loader has the top of the chain for each command, once the program has its device.
void CallOrigins::find_intercepted_commands() {
  void* loader = dlopen("libvulkan.so.1", RTLD_LAZY | RTLD_NOLOAD);
  if (!loader) return;

  const auto find_top = reinterpret_cast<PFN_vkGetDeviceProcAddr>(dlsym(loader, "vkGetDeviceProcAddr"));
  const OtherLayer own = library_at(reinterpret_cast<const void*>(&is_loaders_allocation));
  for (const format::RecordType& type : format::kRecordTypes) {
    if (type.names.empty() || type.level != format::Level::kDevice) continue;

    const auto is_elsewhere = [&](const format::CommandName& alias) {
      const auto* top = reinterpret_cast<const void*>(find_top(device_, alias.name));
      return top && !own.holds(top);
    };
    reaches_us_directly_[static_cast<size_t>(type.id)] = std::ranges::none_of(type.names, is_elsewhere);
  }
  dlclose(loader);
  knows_commands_ = true;
}

void CallOrigins::mark(state::CommandBuffer& buffer, std::vector<const void*> layer_frames) {
  auto marked = std::make_unique<LayersBuffer>();
  marked->frames = std::move(layer_frames);
  buffer.private_data = std::move(marked);
}

// Of the layers on the stack, those below the owner passed its allocation on, and those above it passed on the call in
// which it allocated.
void CallOrigins::settle_owner(const state::CommandBuffer* buffer) {
  auto* marked = buffer ? buffer->private_data_as<LayersBuffer>() : nullptr;
  if (!marked) return;

  const std::lock_guard lock(mutex_);
  const auto owner =
      std::ranges::find_if(marked->frames, [&](const void* frame) { return !passing_frames_.contains(frame); });
  marked->owner = owner == marked->frames.end() ? nullptr : layer_at(*owner);
}

}  // namespace reprise::layer
