// Where a test finds the `reprise` command, the layers and the programs to record.
//
// Link the CMake target reprise-test-support, which has `reprise` and `reprise-scenario` built first. Then:
//
//   const ScratchFolder scratch;
//   const Capture capture(scratch / "triangle.rpr");
//   capture.record(scenario("triangle"), {"--checksums"});
//   EXPECT_EQ(capture.replay({"--verify"}).status, 0);
#pragma once

#include "tests/support/process.h"

namespace reprise::support {

inline constexpr const char* kCaptureLayer = "VK_LAYER_REPRISE_capture";
inline constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";

// This build's command, unless REPRISE_TEST_COMMAND gives the path of another, such as an installed one.
std::string reprise_path();
Arguments reprise(const Arguments& arguments);

// Holds the manifest of that command's layer.
std::string capture_layer_folder();

// A function of tests/programs/scenarios/.
Arguments scenario(const std::string& name);

// A real program of tests/workloads/run.
Arguments workload(const std::string& name);

// Puts the layer of tests/programs/quirks/ under any program. The names are separated by commas.
Environment with_quirks(const std::string& names);

// Makes the stand-in GPU of tests/programs/stand_in/ the system's driver, with that value of REPRISE_TEST_GPU.
Environment on_stand_in(const std::string& import = "import");
// To add to that. The executor, unlike lavapipe, has queues to spare and can repeat device addresses.
Environment over_executor();
// Has test programs prefer memory with these properties.
Environment with_memory(uint32_t properties);
inline constexpr uint32_t kUncachedMemory = 6;
inline constexpr uint32_t kCachedMemory = 14;
inline constexpr uint32_t kOwnMemoryOfGpu = 7;

// Puts layers of the system, separated by colons, between the program and the capture layer.
Environment with_layers(const std::string& names);

// The values of REPRISE_ISA that this CPU can run.
std::vector<std::string> instruction_sets();

}  // namespace reprise::support
