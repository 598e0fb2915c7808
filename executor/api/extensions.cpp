#include "executor/api/extensions.h"

#include <algorithm>

#include "executor/failure.h"
#include "format/api/catalog.h"

namespace reprise::executor {
namespace {

// Each with the revision that we implement, which newer headers do not change.
constexpr VkExtensionProperties kOfInstances[] = {
    {"VK_KHR_device_group_creation", 1},
    {"VK_KHR_external_fence_capabilities", 1},
    {"VK_KHR_external_memory_capabilities", 1},
    {"VK_KHR_external_semaphore_capabilities", 1},
    {"VK_KHR_get_physical_device_properties2", 2},
    {"VK_KHR_get_surface_capabilities2", 1},
    {"VK_KHR_surface", 25},
    {"VK_KHR_wayland_surface", 6},
    {"VK_KHR_xcb_surface", 6},
    {"VK_KHR_xlib_surface", 6},
    {"VK_EXT_headless_surface", 1},
};

constexpr VkExtensionProperties kOfDevices[] = {
    {"VK_KHR_external_fence_fd", 1},
    {"VK_KHR_external_memory_fd", 1},
    {"VK_KHR_external_semaphore_fd", 1},
    {"VK_KHR_incremental_present", 2},
    {"VK_KHR_pipeline_library", 1},
    {"VK_KHR_push_descriptor", 2},
    {"VK_KHR_swapchain", 70},
    {"VK_KHR_swapchain_mutable_format", 1},
    {"VK_EXT_attachment_feedback_loop_layout", 2},
    {"VK_EXT_border_color_swizzle", 1},
    {"VK_EXT_color_write_enable", 1},
    {"VK_EXT_conditional_rendering", 2},
    {"VK_EXT_custom_border_color", 12},
    {"VK_EXT_depth_clip_control", 1},
    {"VK_EXT_depth_clip_enable", 1},
    {"VK_EXT_extended_dynamic_state3", 2},
    {"VK_EXT_external_memory_host", 1},
    {"VK_EXT_graphics_pipeline_library", 1},
    {"VK_EXT_image_2d_view_of_3d", 1},
    {"VK_EXT_index_type_uint8", 1},
    {"VK_EXT_line_rasterization", 1},
    {"VK_EXT_load_store_op_none", 1},
    {"VK_EXT_multi_draw", 1},
    {"VK_EXT_non_seamless_cube_map", 1},
    {"VK_EXT_pipeline_robustness", 1},
    {"VK_EXT_post_depth_coverage", 1},
    {"VK_EXT_primitive_topology_list_restart", 1},
    {"VK_EXT_primitives_generated_query", 1},
    {"VK_EXT_provoking_vertex", 1},
    {"VK_EXT_robustness2", 1},
    {"VK_EXT_shader_stencil_export", 1},
    {"VK_EXT_shader_subgroup_ballot", 1},
    {"VK_EXT_shader_subgroup_vote", 1},
    {"VK_EXT_transform_feedback", 1},
    {"VK_EXT_vertex_attribute_divisor", 3},
    {"VK_EXT_vertex_input_dynamic_state", 2},
    {"VK_GOOGLE_decorate_string", 1},
    {"VK_GOOGLE_hlsl_functionality1", 1},

    // These are part of Vulkan 1.3, but programs ask for them by name.
    {"VK_KHR_16bit_storage", 1},
    {"VK_KHR_8bit_storage", 1},
    {"VK_KHR_bind_memory2", 1},
    {"VK_KHR_buffer_device_address", 1},
    {"VK_KHR_copy_commands2", 1},
    {"VK_KHR_create_renderpass2", 1},
    {"VK_KHR_dedicated_allocation", 3},
    {"VK_KHR_depth_stencil_resolve", 1},
    {"VK_KHR_descriptor_update_template", 1},
    {"VK_KHR_device_group", 4},
    {"VK_KHR_draw_indirect_count", 1},
    {"VK_KHR_driver_properties", 1},
    {"VK_KHR_dynamic_rendering", 1},
    {"VK_KHR_external_fence", 1},
    {"VK_KHR_external_memory", 1},
    {"VK_KHR_external_semaphore", 1},
    {"VK_KHR_format_feature_flags2", 2},
    {"VK_KHR_get_memory_requirements2", 1},
    {"VK_KHR_image_format_list", 1},
    {"VK_KHR_imageless_framebuffer", 1},
    {"VK_KHR_maintenance1", 2},
    {"VK_KHR_maintenance2", 1},
    {"VK_KHR_maintenance3", 1},
    {"VK_KHR_maintenance4", 2},
    {"VK_KHR_multiview", 1},
    {"VK_KHR_relaxed_block_layout", 1},
    {"VK_KHR_sampler_mirror_clamp_to_edge", 3},
    {"VK_KHR_separate_depth_stencil_layouts", 1},
    {"VK_KHR_shader_atomic_int64", 1},
    {"VK_KHR_shader_draw_parameters", 1},
    {"VK_KHR_shader_float16_int8", 1},
    {"VK_KHR_shader_float_controls", 4},
    {"VK_KHR_shader_integer_dot_product", 1},
    {"VK_KHR_shader_non_semantic_info", 1},
    {"VK_KHR_shader_subgroup_extended_types", 1},
    {"VK_KHR_shader_terminate_invocation", 1},
    {"VK_KHR_spirv_1_4", 1},
    {"VK_KHR_storage_buffer_storage_class", 1},
    {"VK_KHR_synchronization2", 1},
    {"VK_KHR_timeline_semaphore", 2},
    {"VK_KHR_uniform_buffer_standard_layout", 1},
    {"VK_KHR_vulkan_memory_model", 3},
    {"VK_KHR_zero_initialize_workgroup_memory", 1},
    {"VK_EXT_4444_formats", 1},
    {"VK_EXT_descriptor_indexing", 2},
    {"VK_EXT_extended_dynamic_state", 1},
    {"VK_EXT_extended_dynamic_state2", 1},
    {"VK_EXT_host_query_reset", 1},
    {"VK_EXT_image_robustness", 1},
    {"VK_EXT_inline_uniform_block", 1},
    {"VK_EXT_pipeline_creation_cache_control", 3},
    {"VK_EXT_pipeline_creation_feedback", 1},
    {"VK_EXT_private_data", 1},
    {"VK_EXT_sampler_filter_minmax", 2},
    {"VK_EXT_scalar_block_layout", 1},
    {"VK_EXT_separate_stencil_usage", 1},
    {"VK_EXT_shader_demote_to_helper_invocation", 1},
    {"VK_EXT_shader_viewport_index_layer", 1},
    {"VK_EXT_subgroup_size_control", 2},
    {"VK_EXT_texel_buffer_alignment", 1},
    {"VK_EXT_tooling_info", 1},

    // The last, since it is not offered to every instance.
    {"VK_REPRISE_replay", 1},
};

bool holds(std::span<const VkExtensionProperties> list, std::string_view name) {
  return std::any_of(list.begin(), list.end(),
                     [&](const VkExtensionProperties& each) { return each.extensionName == name; });
}

}  // namespace

const std::span<const VkExtensionProperties> kInstanceExtensions = kOfInstances;
const std::span<const VkExtensionProperties> kDeviceExtensions = kOfDevices;

bool is_provided(std::string_view providers) {
  for (const std::string_view provider : format::split_providers(providers)) {
    const uint32_t version = format::core_version(provider);
    if (version != 0 ? version <= kApiVersion : holds(kOfDevices, provider) || holds(kOfInstances, provider))
      return true;
  }
  return providers.empty();
}

ExtensionNames enable_extensions(std::span<const char* const> wanted, std::span<const VkExtensionProperties> offered) {
  for (const char* name : wanted) {
    if (!holds(offered, name)) throw Failure{VK_ERROR_EXTENSION_NOT_PRESENT};
  }
  return {wanted.begin(), wanted.end()};
}

}  // namespace reprise::executor
