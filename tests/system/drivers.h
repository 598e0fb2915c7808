// Judgements on one capture under several drivers, or under several settings of the executor.
#pragma once

#include "tests/system/fixture.h"

namespace reprise::system_tests {

inline constexpr const char* kSwiftShader = "/usr/lib/chromium/vk_swiftshader_icd.json";

// The other driver gives each readback, and frames from all through the capture, to 35 dB PSNR of lavapipe's.
AssertionResult drivers_agree(const Capture& capture, const std::string& other = "executor");

// The `--hashes` of a replay on the executor are the expected ones with 1, 2 and 5 threads and with each instruction
// set that this CPU has.
AssertionResult always_hashes_to(const Capture& capture, const std::string& expected,
                                 const Environment& environment = {});

}  // namespace reprise::system_tests
