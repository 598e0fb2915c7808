#include "state/model.h"

#include "format/api/catalog.h"
#include "format/text/escape.h"
#include "state/command_buffer.h"
#include "state/descriptors.h"
#include "state/pipelines.h"
#include "state/queues.h"
#include "state/render_passes.h"
#include "state/resources.h"
#include "state/swapchain.h"
#include "state/updates.h"

namespace reprise::state {
namespace {

using format::HandleSlot;
using format::HandleUse;
using format::RecordType;

template <class... Known>
std::unique_ptr<Object> make_one_of(VkObjectType type) {
  std::unique_ptr<Object> object;
  ((type == Known::kType && (object = std::make_unique<Known>())) || ...);
  return object ? std::move(object) : std::make_unique<Object>();
}

std::unique_ptr<Object> make_object(VkObjectType type) {
  return make_one_of<DescriptorSet, CommandBuffer, CommandPool, Buffer, Image, BufferView, ImageView, Memory, Fence,
                     Semaphore, Event, QueryPool, Framebuffer, RenderPass, Pipeline, ShaderModule, PipelineLayout,
                     DescriptorSetLayout, UpdateTemplate, Swapchain, Queue, Device, PhysicalDevice, Instance>(type);
}

void adopt(Object& parent, Object& child) {
  child.parent = &parent;
  child.next_sibling = std::exchange(parent.first_child, &child);
  if (child.next_sibling) child.next_sibling->previous_sibling = &child;
}

void disown(Object& child) {
  (child.previous_sibling ? child.previous_sibling->next_sibling : child.parent->first_child) = child.next_sibling;
  if (child.next_sibling) child.next_sibling->previous_sibling = child.previous_sibling;
}

void create_instance(Model& model, args::vkCreateInstance& call) {
  model.created<Instance>(call.pInstance).enabled = format::Enabled::of(*call.pCreateInfo);
}

void describe_device(Model& model, format::DeviceDescription& description) {
  auto* physical = model.find<PhysicalDevice>(description.physical_device);
  if (!physical) return;

  const auto families = elements(description.queue_families, description.queue_family_count);
  physical->is_described = true;
  physical->properties = description.properties;
  physical->memory = description.memory;
  physical->queue_families.assign(families.begin(), families.end());
}

void create_device(Model& model, args::vkCreateDevice& call) {
  Device& device = model.created<Device>(call.pDevice);
  const Instance* instance = device.physical().parent->as<Instance>();
  if (!instance) throw format::Malformed("its physical device has no instance");

  device.device = &device;
  device.enabled = instance->enabled.with(*call.pCreateInfo, device.physical().properties.apiVersion);
}

void set_name(Model& model, uint64_t id, const char* name) {
  if (Object* object = model.find(ObjectId{id})) object->name = format::or_empty(name);
}

void name_object(Model& model, args::vkSetDebugUtilsObjectNameEXT& call) {
  set_name(model, call.pNameInfo->objectHandle, call.pNameInfo->pObjectName);
}

void mark_object(Model& model, args::vkDebugMarkerSetObjectNameEXT& call) {
  set_name(model, call.pNameInfo->object, call.pNameInfo->pObjectName);
}

constexpr Updates kRootUpdates =
    Updates::of<create_instance, describe_device, create_device, name_object, mark_object>();

const Updates kUpdates =
    Updates::joining({&kRootUpdates, &kResourceUpdates, &kDescriptorUpdates, &kPipelineUpdates, &kRenderPassUpdates,
                      &kCommandBufferUpdates, &kQueueUpdates, &kSwapchainUpdates, &kEffectUpdates});

}  // namespace

Model::~Model() {
  before_destroy_ = {};
  while (root_.first_child) destroy(*root_.first_child);
}

void Model::apply(const format::Record& record) {
  if (record.type->lacks_outputs(record.args) && record.id() != format::RecordId::vkQueuePresentKHR) return;

  current_call_ = record.call;
  create_outputs(record);
  kUpdates(*this, record);
}

Object* Model::parent_of_outputs(const format::Record& record) {
  if (record.type->level == format::Level::kGlobal) return &root_;

  // The first parameter must be what the command is dispatched on.
  Object* first = find(record.handles.front().id);
  if (!first || first->type != record.type->structure->members.front().object_type) return nullptr;

  if (const auto* call = record.get_if<args::vkAllocateDescriptorSets>()) {
    return find(id_of(call->pAllocateInfo->descriptorPool));
  }
  if (const auto* call = record.get_if<args::vkAllocateCommandBuffers>()) {
    return find<CommandPool>(call->pAllocateInfo->commandPool);
  }
  if (const auto* call = record.get_if<args::vkGetSwapchainImagesKHR>()) return find<Swapchain>(call->swapchain);
  return first;
}

void Model::create_outputs(const format::Record& record) {
  Object* parent = nullptr;
  for (const HandleSlot& slot : record.handles) {
    if (slot.use != HandleUse::kOutput) continue;

    const bool is_retrieved = record.type->has(RecordType::kQuery);
    if (const Object* existing = find(slot.id)) {
      if (is_retrieved && existing->type == slot.type) continue;
      throw format::Malformed("it returns object {}, which exists", number(slot.id));
    }
    if (!parent) parent = parent_of_outputs(record);
    if (!parent || (record.type->level == format::Level::kDevice && !parent->device)) {
      throw format::Malformed("it makes an object from one that does not exist");
    }

    Object& object = *(objects_[slot.id] = make_object(slot.type));
    object.id = slot.id;
    object.type = slot.type;
    object.is_retrieved = is_retrieved;
    object.device = parent->device;
    adopt(*parent, object);
  }
}

std::vector<Device*> Model::devices() const {
  std::vector<Device*> found;
  for (const Object* instance = first_root(); instance; instance = instance->next_sibling) {
    for (const Object* physical = instance->first_child; physical; physical = physical->next_sibling) {
      for (Object* child = physical->first_child; child; child = child->next_sibling) {
        if (auto* device = child->as<Device>()) found.push_back(device);
      }
    }
  }
  return found;
}

bool Model::ends_lives(const RecordType& type) {
  return type.has(RecordType::kDestroys) || type.id == format::RecordId::vkResetDescriptorPool;
}

void Model::end_lives(const format::Record& record) {
  const bool resets_pool = record.id() == format::RecordId::vkResetDescriptorPool;
  for (const HandleSlot& slot : record.handles) {
    const bool is_emptied = resets_pool && slot.type == VK_OBJECT_TYPE_DESCRIPTOR_POOL;
    Object* object = is_emptied || slot.use == HandleUse::kDestroyed ? find(slot.id) : nullptr;
    if (!object || object->type != slot.type) continue;

    while (object->first_child) destroy(*object->first_child);
    if (!is_emptied) destroy(*object);
  }
}

void Model::destroy(Object& object) {
  while (object.first_child) destroy(*object.first_child);
  if (before_destroy_) before_destroy_(object);

  object.private_data.reset();
  disown(object);
  objects_.erase(ObjectId{object.id});
}

}  // namespace reprise::state
