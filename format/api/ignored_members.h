// When the specification ignores a member, a valid program may leave garbage in it. These are the conditions that
// format/generator/rules.py names.
#pragma once

#include <initializer_list>

#include "format/api/chain.h"
#include "format/api/tables.h"

namespace reprise::format {

// What a rule needs to know about objects that earlier calls made. The handles are the program's own.
class Facts {
 public:
  struct SubpassUse {
    bool color = false;
    bool depth_stencil = false;
  };

  virtual bool is_secondary(VkCommandBuffer buffer) const = 0;
  virtual SubpassUse subpass_use(VkRenderPass pass, uint32_t subpass) const = 0;
  virtual bool has_immutable_sampler(VkDescriptorSet set, uint32_t binding) const = 0;
  virtual bool has_immutable_sampler(VkPipelineLayout layout, uint32_t set, uint32_t binding) const = 0;

 protected:
  ~Facts() = default;
};

// A structure being encoded, and the way out to its call. A chained structure's parent is the owner of the chain.
struct Scope {
  const void* object;
  const Struct* type;
  const Scope* parent;

  struct Call {
    const RecordType* type;
    const void* args;
    const Facts* facts;
  };
  const Call* call;

  const Facts& facts() const { return *call->facts; }
  bool is_recording() const { return call->type->has(RecordType::kRecording); }

  // The nearest structure of a type, from this one outwards.
  template <class T>
  const T* enclosing() const {
    for (const Scope* scope = this; scope; scope = scope->parent) {
      if (scope->type->structure_type == kStructureType<T>) return static_cast<const T*>(scope->object);
    }
    return nullptr;
  }

  template <class Args>
  const Args* call_as() const {
    return call->type->id == Args::kId ? static_cast<const Args*>(call->args) : nullptr;
  }
};

// Which array of a VkWriteDescriptorSet holds the descriptors.
enum class DescriptorClass { kImage, kBuffer, kTexelBuffer, kChained };

DescriptorClass descriptor_class(VkDescriptorType type);
bool has_sampler(VkDescriptorType type);
bool writes_sampler(const Scope& image_info);
bool writes_image(const Scope& image_info);

bool begins_secondary(const Scope& scope);
bool continues_render_pass(const Scope& scope);
// Whether the attachment formats of a pipeline or a secondary come from the chain, and not from a render pass.
bool renders_dynamically(const Scope& scope);

// Whether the enclosing pipeline has any of `states`.
bool is_dynamic(const Scope& scope, std::initializer_list<VkDynamicState> states);
bool reads_stages(const VkGraphicsPipelineCreateInfo& info);
bool reads_vertex_input(const VkGraphicsPipelineCreateInfo& info);
bool reads_tessellation(const VkGraphicsPipelineCreateInfo& info);
bool reads_viewports(const VkGraphicsPipelineCreateInfo& info);
bool reads_rasterization(const VkGraphicsPipelineCreateInfo& info);
bool reads_multisample(const VkGraphicsPipelineCreateInfo& info);
bool reads_depth_stencil(const VkGraphicsPipelineCreateInfo& info, const Facts& facts);
bool reads_color_blend(const VkGraphicsPipelineCreateInfo& info, const Facts& facts);
bool reads_blend_attachments(const Scope& scope);
bool reads_sample_locations(const Scope& scope);

}  // namespace reprise::format
