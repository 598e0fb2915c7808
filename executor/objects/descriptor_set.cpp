#include "executor/objects/descriptor_set.h"

#include <cstring>

#include "executor/api/chain.h"
#include "executor/api/device.h"
#include "executor/objects/buffer.h"
#include "executor/objects/image_view.h"
#include "executor/objects/sampler.h"

namespace reprise::executor {
namespace {

// A template's data need not be aligned.
template <class T>
T read(const std::byte* source) {
  T value;
  std::memcpy(&value, source, sizeof(value));
  return value;
}

bool is_texel_buffer(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
}

bool is_buffer(VkDescriptorType type) {
  return type >= VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && type <= VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

void update_sets(VkDevice, uint32_t write_count, const VkWriteDescriptorSet* writes, uint32_t copy_count,
                 const VkCopyDescriptorSet* copies) {
  for (const VkWriteDescriptorSet& write : elements(writes, write_count)) get(write.dstSet).write(write);
  for (const VkCopyDescriptorSet& copy : elements(copies, copy_count)) get(copy.dstSet).copy(get(copy.srcSet), copy);
}

void update_with_template(VkDevice, DescriptorSet& set, const UpdateTemplate& update, const void* data) {
  set.write(update, data);
}

}  // namespace

DescriptorSet::DescriptorSet(Ref<const SetLayout> given, uint32_t variable_count)
    : layout(std::move(given)), variable_count_(variable_count) {
  if (layout->bindings.empty()) return;
  const SetLayout::Binding& last = layout->bindings.back();
  descriptors_.resize(last.first + (last.is_inline() ? 1 : count_of(last)));
  owners_.resize(descriptors_.size());

  for (const SetLayout::Binding& binding : layout->bindings) {
    const uint32_t count = count_of(binding);
    if (binding.is_inline()) {
      const auto bytes = std::make_shared<std::byte[]>(count);
      descriptors_[binding.first] = {bytes.get(), count, count};
      owners_[binding.first].resource = bytes;
    }
    for (uint32_t i = 0; i < count && i < binding.immutable_samplers.size(); ++i)
      set_sampler(binding.first + i, binding.immutable_samplers[i]);
  }
}

DescriptorSet::Place DescriptorSet::first_place(uint32_t binding, uint32_t element) const {
  const auto is_before = [&](const SetLayout::Binding& each) { return each.number < binding; };
  const SetLayout::Binding* all = layout->bindings.data();
  return {std::partition_point(all, all + layout->bindings.size(), is_before), element};
}

DescriptorSet::Place DescriptorSet::take(Place& cursor) const {
  for (; cursor.binding != layout->bindings.data() + layout->bindings.size(); ++cursor.binding) {
    if (cursor.element < count_of(*cursor.binding)) return {cursor.binding, cursor.element++};
    cursor.element -= count_of(*cursor.binding);
  }
  throw invalid("an update goes past the last descriptor of its set");
}

void DescriptorSet::set_sampler(size_t index, Ref<const Sampler> sampler) {
  descriptors_[index].sampler = sampler ? sampler.get() : &kNoSampler;
  owners_[index].sampler = std::move(sampler);
}

// A null handle leaves a descriptor that reads as zeros.
void DescriptorSet::write_one(const Place& place, VkDescriptorType type, const std::byte* source) {
  if (place.binding->is_inline() != (type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK))
    throw invalid("an update has the wrong type for its binding");
  Descriptor& descriptor = descriptors_[place.index()];
  if (place.binding->is_inline()) {
    descriptor.data[place.element] = *source;
    return;
  }

  Descriptor written{.sampler = descriptor.sampler};
  Ref<const void> resource;
  const auto take_view = [&](auto view) {
    if (!view) return;
    resource = share(view);
    written.texture = &get(view).texture;
  };

  if (is_buffer(type)) {
    if (const auto info = read<VkDescriptorBufferInfo>(source); info.buffer) {
      const std::span<std::byte> rest = get(info.buffer).part(info.offset);
      written = {rest.data(), static_cast<uint32_t>(std::min(info.range, rest.size())),
                 static_cast<uint32_t>(rest.size())};
      resource = get(info.buffer).memory;
    }
  } else if (is_texel_buffer(type)) {
    take_view(read<VkBufferView>(source));
  } else if (type != VK_DESCRIPTOR_TYPE_SAMPLER) {
    take_view(read<VkDescriptorImageInfo>(source).imageView);
  }
  descriptor = written;
  owners_[place.index()].resource = std::move(resource);

  if (type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && place.binding->immutable_samplers.empty()) {
    const VkSampler sampler = read<VkDescriptorImageInfo>(source).sampler;
    set_sampler(place.index(), sampler ? share(sampler) : nullptr);
  }
}

void DescriptorSet::write(const VkDescriptorUpdateTemplateEntry& entry, const void* data) {
  if (!data) fail_on_null();
  const size_t stride = entry.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK ? 1 : entry.stride;
  Place cursor = first_place(entry.dstBinding, entry.dstArrayElement);
  for (uint32_t i = 0; i < entry.descriptorCount; ++i) {
    write_one(take(cursor), entry.descriptorType, static_cast<const std::byte*>(data) + entry.offset + i * stride);
  }
}

void DescriptorSet::write(const VkWriteDescriptorSet& given) {
  const auto from = [&](const auto* array) {
    write({given.dstBinding, given.dstArrayElement, given.descriptorCount, given.descriptorType, 0, sizeof(*array)},
          array);
  };
  if (is_buffer(given.descriptorType)) return from(given.pBufferInfo);
  if (is_texel_buffer(given.descriptorType)) return from(given.pTexelBufferView);
  if (given.descriptorType != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) return from(given.pImageInfo);

  const auto* block = find_in_chain<VkWriteDescriptorSetInlineUniformBlock>(given.pNext);
  if (!block || block->dataSize < given.descriptorCount) throw invalid("an update of an inline block lacks its data");
  from(static_cast<const std::byte*>(block->pData));
}

void DescriptorSet::write(const UpdateTemplate& update, const void* data) {
  for (const VkDescriptorUpdateTemplateEntry& entry : update.entries) write(entry, data);
}

void DescriptorSet::copy(const DescriptorSet& source, const VkCopyDescriptorSet& copy) {
  Place reading = source.first_place(copy.srcBinding, copy.srcArrayElement);
  Place writing = first_place(copy.dstBinding, copy.dstArrayElement);
  for (uint32_t i = 0; i < copy.descriptorCount; ++i) {
    const Place from = source.take(reading);
    const Place to = take(writing);
    if (from.binding->is_inline() != to.binding->is_inline())
      throw invalid("a copy is between descriptors of different types");

    if (to.binding->is_inline()) {
      descriptors_[to.index()].data[to.element] = source.descriptors_[from.index()].data[from.element];
      continue;
    }
    descriptors_[to.index()] = source.descriptors_[from.index()];
    owners_[to.index()] = source.owners_[from.index()];
    if (!to.binding->immutable_samplers.empty()) set_sampler(to.index(), to.binding->immutable_samplers[to.element]);
  }
}

void DescriptorSet::inherit(const DescriptorSet& earlier) {
  for (const SetLayout::Binding& binding : layout->bindings) {
    const SetLayout::Binding* same = earlier.layout->find(binding.number);
    if (!same || same->type != binding.type) continue;
    copy(earlier, {.srcBinding = binding.number,
                   .dstBinding = binding.number,
                   .descriptorCount = std::min(count_of(binding), earlier.count_of(*same))});
  }
}

const Entries kDescriptorSetEntries = {
    REPRISE_ENTRY(vkUpdateDescriptorSets, update_sets),
    REPRISE_LIFETIME_ENTRIES(DescriptorUpdateTemplate),
    REPRISE_ENTRY(vkUpdateDescriptorSetWithTemplate, update_with_template),
};

}  // namespace reprise::executor
