// The parts of a report that other subcommands print too.
#pragma once

#include <nlohmann/json.hpp>

#include "state/device_loss.h"

namespace reprise::analysis {

using Json = nlohmann::ordered_json;

Json json_of(std::span<const state::DeviceLoss> losses);

// Anything but printable ASCII is escaped, and bytes that are not UTF-8 become U+FFFD.
std::string text_of(const Json& json, int indent = -1);

}  // namespace reprise::analysis
