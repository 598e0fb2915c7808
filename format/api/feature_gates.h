#pragma once

#include <span>
#include <string_view>

namespace reprise::format {

// Something that a capture's requirements can name, and that a device offers only with a feature.
struct FeatureGate {
  const char* name;      // of a SPIR-V capability, a value or a command
  const char* features;  // separated by spaces; any one will do
};

// From the registry. Those of values and commands are in the specification's prose alone, and so are written by hand.
extern const std::span<const FeatureGate> kCapabilityGates;

// Empty if it needs none.
std::string_view features_for(std::string_view name);

// Whether a capture's requirements would show that the feature was used.
bool is_gate(std::string_view feature);

}  // namespace reprise::format
