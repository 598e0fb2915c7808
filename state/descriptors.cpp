#include "state/descriptors.h"

#include "format/api/chain.h"
#include "format/api/ignored_members.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

// Far more than any device allows, and few enough that a bad index cannot take all memory.
constexpr uint64_t kMostDescriptors = 1 << 25;
constexpr uint32_t kLargestInlineBlock = 1 << 22;

void create_set_layout(Model& model, args::vkCreateDescriptorSetLayout& call) {
  auto layout = std::make_shared<SetLayout>();
  const auto* chained = format::find_in_chain<VkDescriptorSetLayoutBindingFlagsCreateInfo>(call.pCreateInfo->pNext);
  const auto flags = elements(chained ? chained->pBindingFlags : nullptr, chained ? chained->bindingCount : 0);
  for (const auto& binding : elements(call.pCreateInfo->pBindings, call.pCreateInfo->bindingCount)) {
    const size_t index = &binding - call.pCreateInfo->pBindings;
    const bool is_inline = binding.descriptorType == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    if (binding.descriptorCount == 0) continue;
    layout->bindings.push_back({binding.binding,
                                binding.descriptorType,
                                is_inline ? 0 : binding.descriptorCount,
                                {},
                                index < flags.size() ? flags[index] : 0});
    for (VkSampler sampler : elements(binding.pImmutableSamplers, binding.descriptorCount))
      layout->bindings.back().immutable_samplers.push_back(id_of(sampler));
    layout->bindings.back().inline_size = is_inline ? std::min(binding.descriptorCount, kLargestInlineBlock) : 0;
  }

  std::sort(layout->bindings.begin(), layout->bindings.end(),
            [](const auto& left, const auto& right) { return left.number < right.number; });
  for (SetLayout::Binding& binding : layout->bindings) {
    binding.first_descriptor = layout->descriptor_count;
    binding.first_dynamic_offset = layout->dynamic_offset_count;
    layout->descriptor_count += binding.count;
    layout->dynamic_offset_count += binding.is_dynamic() ? binding.count : 0;
  }
  model.created<DescriptorSetLayout>(call.pSetLayout).layout = std::move(layout);
}

std::shared_ptr<const SetLayout> layout_of(const Model& model, VkDescriptorSetLayout decoded) {
  const auto* found = model.find<DescriptorSetLayout>(decoded);
  return found ? found->layout : nullptr;
}

void create_pipeline_layout(Model& model, args::vkCreatePipelineLayout& call) {
  PipelineLayout& layout = model.created<PipelineLayout>(call.pPipelineLayout);
  for (VkDescriptorSetLayout set : elements(call.pCreateInfo->pSetLayouts, call.pCreateInfo->setLayoutCount)) {
    layout.sets.push_back(layout_of(model, set));
  }
}

void create_template(Model& model, args::vkCreateDescriptorUpdateTemplate& call) {
  const VkDescriptorUpdateTemplateCreateInfo& info = *call.pCreateInfo;
  const auto entries = elements(info.pDescriptorUpdateEntries, info.descriptorUpdateEntryCount);
  UpdateTemplate& update = model.created<UpdateTemplate>(call.pDescriptorUpdateTemplate);
  update.entries.assign(entries.begin(), entries.end());
  update.bind_point = info.pipelineBindPoint;
}

void allocate_sets(Model& model, args::vkAllocateDescriptorSets& call) {
  const auto layouts = elements(call.pAllocateInfo->pSetLayouts, call.pAllocateInfo->descriptorSetCount);
  for (size_t i = 0; call.pDescriptorSets && i < layouts.size(); ++i) {
    model.created<DescriptorSet>(&call.pDescriptorSets[i]).descriptors = DescriptorArray(layout_of(model, layouts[i]));
  }
}

void write_sets(Model& model, std::span<const VkWriteDescriptorSet> writes) {
  for (const VkWriteDescriptorSet& write : writes) {
    if (auto* set = model.find<DescriptorSet>(write.dstSet)) set->descriptors.write(write);
  }
}

void update_sets(Model& model, args::vkUpdateDescriptorSets& call) {
  write_sets(model, elements(call.pDescriptorWrites, call.descriptorWriteCount));
  for (const VkCopyDescriptorSet& copy : elements(call.pDescriptorCopies, call.descriptorCopyCount)) {
    const auto* source = model.find<DescriptorSet>(copy.srcSet);
    auto* target = model.find<DescriptorSet>(copy.dstSet);
    if (source && target) target->descriptors.copy(source->descriptors, copy);
  }
}

void update_with_template(Model& model, args::vkUpdateDescriptorSetWithTemplate& call) {
  write_sets(model, elements(call.pDescriptorWrites, call.descriptorWriteCount));
}

// The write of some descriptors of one type.
VkWriteDescriptorSet write_of(std::span<const Descriptor> run, format::Arena& arena) {
  VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                             .descriptorCount = static_cast<uint32_t>(run.size()),
                             .descriptorType = run.front().type};
  const auto gather = [&](auto convert) {
    const auto array = arena.make<decltype(convert(run.front()))>(run.size());
    std::ranges::transform(run, array.begin(), convert);
    return array.data();
  };

  switch (format::descriptor_class(write.descriptorType)) {
    case format::DescriptorClass::kImage:
      write.pImageInfo = gather([](const Descriptor& each) {
        return VkDescriptorImageInfo{as_handle<VkSampler>(each.sampler), as_handle<VkImageView>(each.object),
                                     each.layout};
      });
      break;
    case format::DescriptorClass::kBuffer:
      write.pBufferInfo = gather([](const Descriptor& each) {
        const uint64_t size = each.range.end == UINT64_MAX ? VK_WHOLE_SIZE : each.range.size();
        return VkDescriptorBufferInfo{as_handle<VkBuffer>(each.object), each.range.begin, size};
      });
      break;
    default:
      write.pTexelBufferView = gather([](const Descriptor& each) { return as_handle<VkBufferView>(each.object); });
  }
  return write;
}

}  // namespace

Descriptor descriptor_of(const VkWriteDescriptorSet& write, size_t index) {
  if (write.pBufferInfo) {
    const VkDescriptorBufferInfo& info = write.pBufferInfo[index];
    return {write.descriptorType, id_of(info.buffer), Range::of(info.offset, info.range)};
  }
  if (write.pImageInfo) {
    const VkDescriptorImageInfo& info = write.pImageInfo[index];
    return {write.descriptorType, id_of(info.imageView), {}, info.imageLayout, id_of(info.sampler)};
  }
  if (write.pTexelBufferView) return {write.descriptorType, id_of(write.pTexelBufferView[index])};
  return {write.descriptorType};
}

bool is_writable(VkDescriptorType type) {
  return type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC ||
         type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
}

const SetLayout::Binding* SetLayout::find(uint32_t number) const {
  const auto found =
      std::partition_point(bindings.begin(), bindings.end(), [&](const Binding& own) { return own.number < number; });
  return found != bindings.end() && found->number == number ? &*found : nullptr;
}

bool SetLayout::is_like(const SetLayout& other) const {
  return this == &other || std::ranges::equal(bindings, other.bindings, [](const Binding& a, const Binding& b) {
           return a.number == b.number && a.type == b.type && a.count == b.count &&
                  a.immutable_samplers.size() == b.immutable_samplers.size();
         });
}

std::span<const Descriptor> DescriptorArray::of(const SetLayout::Binding& binding) const {
  const Range range = Range::of(binding.first_descriptor, binding.count) & Range{0, descriptors_.size()};
  return range.empty() ? std::span<const Descriptor>() : std::span(descriptors_).subspan(range.begin, range.size());
}

// Bindings lie end to end, so an update that runs past one goes on in the next, as "consecutive binding updates" asks.
Range DescriptorArray::locate(uint32_t binding, uint32_t element, uint32_t count) const {
  const SetLayout::Binding* found = layout_ ? layout_->find(binding) : nullptr;
  if (!found || found->count == 0) return {};
  return Range::of(found->first_descriptor + element, count) &
         Range{0, std::min(layout_->descriptor_count, kMostDescriptors)};
}

ObjectId DescriptorArray::immutable_sampler_at(uint64_t place) const {
  const auto binding = std::ranges::partition_point(
      layout_->bindings, [&](const SetLayout::Binding& each) { return each.first_descriptor + each.count <= place; });
  const bool has_one = binding != layout_->bindings.end() && !binding->immutable_samplers.empty();
  return has_one ? binding->immutable_samplers[place - binding->first_descriptor] : ObjectId::kNone;
}

std::span<Descriptor> DescriptorArray::grow_to(Range range) {
  if (range.empty()) return {};
  if (descriptors_.empty()) descriptors_.reserve(std::min<uint64_t>(layout_->descriptor_count, 32));
  if (descriptors_.size() < range.end) descriptors_.resize(range.end);
  return std::span(descriptors_).subspan(range.begin, range.size());
}

// Calls `visit(binding's number, Range)`.
template <class Visit>
void DescriptorArray::for_each_inline_run(uint32_t binding, uint32_t offset, uint64_t size, Visit visit) const {
  const SetLayout::Binding* first = layout_ ? layout_->find(binding) : nullptr;
  if (!first || first->inline_size == 0) return;

  for (const SetLayout::Binding& each : std::span(first, layout_->bindings.data() + layout_->bindings.size())) {
    const Range run = Range::of(offset, size) & Range{0, each.inline_size};
    if (!run.empty()) visit(each.number, run);
    size -= run.size();
    offset -= std::min(offset, each.inline_size);
  }
}

void DescriptorArray::write_inline(uint32_t binding, uint32_t offset, format::Bytes bytes) {
  for_each_inline_run(binding, offset, bytes.size(), [&](uint32_t number, Range run) {
    std::vector<std::byte>& block = inline_blocks_[number];
    block.resize(std::max(block.size(), run.end));
    std::memcpy(&block[run.begin], bytes.data(), run.size());
    bytes = bytes.subspan(run.size());
  });
}

void DescriptorArray::write(const VkWriteDescriptorSet& decoded) {
  if (const auto* block = format::find_in_chain<VkWriteDescriptorSetInlineUniformBlock>(decoded.pNext)) {
    write_inline(decoded.dstBinding, decoded.dstArrayElement,
                 elements(static_cast<const std::byte*>(block->pData), block->dataSize));
  }

  const std::span<Descriptor> targets =
      grow_to(locate(decoded.dstBinding, decoded.dstArrayElement, decoded.descriptorCount));
  for (size_t i = 0; i < targets.size(); ++i) targets[i] = descriptor_of(decoded, i);
}

void DescriptorArray::write(uint32_t binding, uint32_t element, const Descriptor& descriptor) {
  std::ranges::fill(grow_to(locate(binding, element, 1)), descriptor);
}

void DescriptorArray::copy(const DescriptorArray& source, const VkCopyDescriptorSet& decoded) {
  std::vector<std::byte> bytes;
  source.for_each_inline_run(decoded.srcBinding, decoded.srcArrayElement, decoded.descriptorCount,
                             [&](uint32_t number, Range run) {
                               const auto block = source.inline_blocks_.find(number);
                               const size_t written = block == source.inline_blocks_.end() ? 0 : block->second.size();
                               for (size_t i = run.begin; i < run.end; ++i)
                                 bytes.push_back(i < written ? block->second[i] : std::byte{});
                             });
  write_inline(decoded.dstBinding, decoded.dstArrayElement, bytes);

  const Range from = source.locate(decoded.srcBinding, decoded.srcArrayElement, decoded.descriptorCount);
  const Range to = locate(decoded.dstBinding, decoded.dstArrayElement, static_cast<uint32_t>(from.size()));
  const std::span<Descriptor> targets = grow_to(to);
  for (size_t i = 0; i < targets.size(); ++i) {
    targets[i] = from.begin + i < source.descriptors_.size() ? source.descriptors_[from.begin + i] : Descriptor{};

    // A binding keeps its immutable samplers, and gives them to one that has none.
    if (const ObjectId own = source.immutable_sampler_at(from.begin + i); own != ObjectId::kNone)
      targets[i].sampler = own;
    if (immutable_sampler_at(to.begin + i) != ObjectId::kNone) targets[i].sampler = ObjectId::kNone;
  }
}

std::vector<VkWriteDescriptorSet> DescriptorArray::as_writes(
    VkDescriptorSet set, format::Arena& arena, const std::function<bool(const Descriptor&)>& is_wanted) const {
  std::vector<VkWriteDescriptorSet> writes;
  if (!layout_) return writes;

  const auto is_good = [&](const Descriptor& each) {
    return each.type != VK_DESCRIPTOR_TYPE_MAX_ENUM && is_wanted(each);
  };
  for (const SetLayout::Binding& binding : layout_->bindings) {
    const std::span<const Descriptor> all = of(binding);
    for (auto first = all.begin(); (first = std::find_if(first, all.end(), is_good)) != all.end();) {
      const auto end = std::find_if(first, all.end(),
                                    [&](const Descriptor& each) { return !is_good(each) || each.type != first->type; });
      VkWriteDescriptorSet& write = writes.emplace_back(write_of({first, end}, arena));
      write.dstSet = set;
      write.dstBinding = binding.number;
      write.dstArrayElement = first - all.begin();
      first = end;
    }
  }

  for (const auto& [binding, bytes] : inline_blocks_) {
    auto& block = arena.make<VkWriteDescriptorSetInlineUniformBlock>(1).front();
    block = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK, nullptr, static_cast<uint32_t>(bytes.size()),
             bytes.data()};
    writes.push_back({VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, &block, set, binding, 0, block.dataSize,
                      VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK});
  }
  return writes;
}

constinit const Updates kDescriptorUpdates = Updates::of<create_set_layout, create_pipeline_layout, create_template,
                                                         allocate_sets, update_sets, update_with_template>();

}  // namespace reprise::state
