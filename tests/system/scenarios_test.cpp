// The scenarios are right in themselves, so a failure with the layer in place is the layer's.
#include <map>
#include <set>

#include "tests/system/fixture.h"

namespace reprise::system_tests {
namespace {

// These end as their names say, or wait for a test to do something.
const std::map<std::string, int> kEndsBadly = {
    {"crash_in_pipeline_creation", 139}, {"crash_in_recorded_command", 139}, {"crash_in_submit", 139},
    {"killed_between_calls", 137},       {"killed_while_thread_waits", 137}, {"killed_with_queue_blocked", 137},
};
const std::set<std::string> kNeverEnds = {"wait_to_be_killed"};

const std::set<std::string> kNotForTheValidationLayer = {
    // Invalid on purpose.
    "command_of_an_extension_not_enabled",
    "invalid_fill",
    "unknown_structure",
    // Newer than it.
    "newer_driver",
    "unknown_command",
    // The validation layer gives every object a handle of its own.
    "duplicate_handles",
    "reused_handle",
    // Version 1.3.239 follows these ignored pointers, and crashes.
    "ignored_dynamic_blend_attachments",
    "ignored_dynamic_vertex_input",
    "ignored_states_of_libraries",
    "ignored_states_without_attachments",
    // Version 1.3.239 does not take a wait that finds the device lost for the end of the work.
    "loses_its_device",
    // It learns of a signal only when that call returns.
    "wait_returns_before_signal_does",
};

using Scenarios = SystemTest;

TEST_F(Scenarios, PassAndAreValidWithoutReprise) {
  const Environment displays = x_display() + wayland_display();
  scratch.make_folder("elsewhere");
  write_file(scratch / "go", "");

  const std::vector<std::string> names = split_lines(output_of({scenario("--list")}));
  ASSERT_FALSE(names.empty());

  for (const std::string& name : names) {
    if (kNeverEnds.contains(name)) continue;

    const Environment layers = kNotForTheValidationLayer.contains(name) ? Environment{} : with_layers(kValidationLayer);
    // Without line buffering, a program that is killed would take the layer's messages with it.
    const Outcome outcome = run({Arguments{"stdbuf", "-oL"} + scenario(name), displays + layers, scratch.path()});

    EXPECT_TRUE(exited(outcome, kEndsBadly.contains(name) ? kEndsBadly.at(name) : 0));
    EXPECT_EQ(validation_errors(outcome), Arguments{}) << outcome;
  }
}

TEST_F(Scenarios, ValidationLayerIsListening) {
  const Outcome outcome = run({scenario("invalid_fill"), with_layers(kValidationLayer)});
  EXPECT_EQ(validation_errors(outcome), Arguments{"VUID-vkCmdFillBuffer-dstBuffer-00029"});
}

TEST_F(Scenarios, FailWhenTheDriverIsWrong) {
  EXPECT_TRUE(exited(run({scenario("three_submits"), {{"REPRISE_TEST_QUIRKS", "faulty-fill"}}}), 1));
}

}  // namespace
}  // namespace reprise::system_tests
