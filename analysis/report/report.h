// A report as text for people, and as JSON for programs. docs/check.md describes both.
#pragma once

#include "analysis/findings/finding.h"

namespace reprise::analysis {

// Names from the capture are escaped in both.
std::string as_text(const Report& report, bool is_coloured);
std::string as_json(const Report& report);
std::string as_text(const Finding& finding);

// "likely read-after-write".
std::string kind_words(const Finding& finding);
// "118 times from frame 12".
std::string count_words(const Finding& finding);
// For a site whose call a layer has made. Fit to print.
std::string layer_words(const Site& site);
// The name of a function, from its signature.
std::string_view without_parameters(std::string_view function);

// The innermost frame that has a file, or null.
const SourceFrame* source_of(const Site& site);
// A record that is not a call stands for something that the host did to mapped memory.
const char* name_of(const Command& command);

}  // namespace reprise::analysis
