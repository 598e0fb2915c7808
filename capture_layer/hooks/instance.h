#pragma once

#include "capture_layer/link.h"
#include "capture_layer/thread_log.h"

namespace reprise::layer {

// It has no link to be dispatched through, so it does not pass `intercept`.
void create_instance(format::args::vkCreateInstance& args);

std::vector<VkQueueFamilyProperties> queue_families_of(const Link& instance, VkPhysicalDevice device);
bool offers_extension(const Link& instance, VkPhysicalDevice device, std::string_view name);

// Adds the Header, unless the capture has it. That is what makes a file appear.
void add_header(ThreadLog& log, const InstanceLink& link);

}  // namespace reprise::layer
