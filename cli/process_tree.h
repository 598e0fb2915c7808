#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace reprise::cli {

// The process, and then all below it.
std::vector<uint32_t> family_of(uint32_t process_id);

// The text of its /proc/PID/maps. Empty if it has ended.
std::string mapped_files(uint32_t process_id);

}  // namespace reprise::cli
