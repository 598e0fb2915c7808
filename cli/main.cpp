// The command line. This is the only file that includes CLI11, which is slow to compile.
#include <CLI/CLI.hpp>

#include "cli/console.h"
#include "cli/crash_report.h"
#include "cli/subcommands.h"
#include "format/api/timeout.h"
#include "format/api/vulkan.h"
#include "format/file/layout.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "replayer/experiments/contents.h"
#include "viewer/options.h"

namespace reprise::cli {
namespace {

std::string driver_help(std::string_view by_default) {
  return fmt::format("'executor', 'system', or the path of a driver's manifest (default: {})", by_default);
}

void add_timeout(CLI::App& command) {
  const auto pass_on = [](double seconds) { setenv("REPRISE_TIMEOUT", fmt::format("{}", seconds).c_str(), 1); };
  command
      .add_option_function<double>(
          "--timeout", pass_on,
          fmt::format("Give up when the driver makes no progress for this long (default: {:g})",
                      format::kDefaultTimeout.count()))
      ->type_name("SECONDS")
      ->check(CLI::Range(0.001, 1e6).description(""));
}

CLI::App* add_record(CLI::App& app, RecordOptions& options) {
  CLI::App* command = app.add_subcommand("record", "Run a program and record its Vulkan calls");
  command->add_option("-o,--output", options.output, "The capture to write (default: PROGRAM.rpr)")
      ->type_name("FILE")
      ->envname("REPRISE_OUTPUT");
  command->add_option("--driver", options.driver, driver_help("system"))->type_name("D")->envname("REPRISE_DRIVER");
  command
      ->add_flag("--checksums", options.checksums, "Store a checksum of each frame and readback, for 'replay --verify'")
      ->envname("REPRISE_CHECKSUMS");
  command->add_flag("--stacks", options.stacks, "Store call stacks, so that findings show the program's file and line")
      ->envname("REPRISE_STACKS");
  command
      ->add_flag("--keep-arguments", options.keeps_arguments, "Store the program's arguments, which may hold passwords")
      ->envname("REPRISE_KEEP_ARGUMENTS");
  command
      ->add_option("--frame-on", options.frame_on,
                   "What ends a frame (default: present, or submit without a swapchain)")
      ->check(CLI::IsMember({"present", "submit"}))
      ->envname("REPRISE_FRAME_ON");
  command->add_option("--tracker", options.tracker, "How writes to mapped memory are found (default: auto)")
      ->check(CLI::IsMember({"auto", "kernel", "compare"}))
      ->envname("REPRISE_TRACKER");
  command->add_option("--frames", options.frames, "Capture only these frames; each range of a list gets a file")
      ->type_name("A-B[,C-D...]")
      ->envname("REPRISE_FRAMES");
  command->add_option("--hotkey", options.hotkey, "Wait; this key, such as F12, starts and stops each capture")
      ->type_name("KEY")
      ->envname("REPRISE_HOTKEY");
  command->add_flag("--wait", options.waits, "Wait; 'reprise trigger' starts and stops each capture")
      ->envname("REPRISE_WAIT");
  command->footer(
      "The program and its arguments follow '--'.\n\nExample:\n  reprise record --checksums -o cube.rpr -- vkcube --c "
      "300");
  command->prefix_command();
  return command;
}

CLI::App* add_trigger(CLI::App& app, TriggerOptions& options) {
  CLI::App* command = app.add_subcommand("trigger", "Start or stop a capture in a recording that waits");
  command->add_option("PID", options.process_id, "The program's process, or any that it was started from")
      ->required()
      ->check(CLI::Range(1U, uint32_t{INT32_MAX}).description(""));
  command->footer("Example:\n  reprise record --wait -- vkcube &\n  reprise trigger $!");
  return command;
}

CLI::App* add_trim(CLI::App& app, TrimOptions& options) {
  CLI::App* command = app.add_subcommand("trim", "Write some frames of a capture as a small one of their own");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_option("--frames", options.frames, "The frames to keep")->type_name("A-B")->required();
  command->add_option("-o,--output", options.output, "The capture to write")->type_name("FILE")->required();
  command->add_option("--driver", options.driver, driver_help("the one that recorded, or else executor"))
      ->type_name("D");
  add_timeout(*command);
  command->footer(
      "The driver replays the frames before the range.\n\nExample:\n  reprise trim game.rpr --frames 120-122 -o "
      "bug.rpr");
  return command;
}

CLI::App* add_diff(CLI::App& app, DiffOptions& options) {
  CLI::App* command = app.add_subcommand("diff", "Find the first frame and command in which two drivers differ");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_option("--driver", options.drivers, "Twice: 'executor', 'system', or the path of a driver's manifest")
      ->type_name("D")
      ->allow_extra_args(false);
  command
      ->add_option(
          "--tolerance", options.tolerance,
          fmt::format("The mean difference, out of 255, that a patch may have (default: {:g})", options.tolerance))
      ->type_name("N")
      ->check(CLI::Range(0.0, 255.0).description(""));
  command->add_option("--out", options.out, "The folder for the pictures (default: NAME-diff)")->type_name("DIR");
  command->add_flag("--json", options.json, "Print one JSON object");
  add_timeout(*command);
  command->footer(
      "The exit status is 1 if they differ.\n\nExample:\n  reprise diff game.rpr --driver executor --driver system");
  return command;
}

CLI::App* add_replay(CLI::App& app, ReplayOptions& options) {
  CLI::App* command = app.add_subcommand("replay", "Run a capture again, without the program");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_option("--driver", options.driver, driver_help("executor; with --verify, the one that recorded"))
      ->type_name("D");
  command->add_option("--gpu", options.gpu, "Which device, from 0 (default: the one most like the recorded one)")
      ->type_name("N");
  command->add_option("--threads", options.threads, "How many threads the executor uses (default: one for each core)")
      ->type_name("N")
      ->check(CLI::Range(1U, 256U).description(""));
  command->add_flag("--verify", options.verify, "Compare each frame and readback with its recorded checksum");
  command->add_flag("--hashes", options.hashes, "Print a hash of each frame and readback");
  CLI::Option* screenshots =
      command->add_option("--screenshots", options.screenshots, "Write these frames as PNG files")
          ->type_name("all|A-B");
  command->add_option("--out", options.out, "The folder for screenshots (default: the current one)")
      ->type_name("DIR")
      ->needs(screenshots);
  command->add_flag("--window", options.window, "Show the frames in a window");
  command->add_option("--loop", options.loops, "Replay this many times")
      ->type_name("N")
      ->check(CLI::Range(1U, UINT32_MAX).description(""));
  command->add_option("--apply", options.apply, "Replay with the fixes in this output of 'check --json'")
      ->type_name("FINDINGS.json");
  CLI::Option* validate =
      command->add_flag("--validate", options.validate, "Replay under the Khronos validation layer");
  CLI::Option* schedule =
      command->add_option("--schedule", options.schedule, "Run the work in an order that its synchronization allows")
          ->type_name("in-order|reverse|SEED")
          ->excludes(validate);
  CLI::Option* poison =
      command->add_flag("--poison", options.poison, "Give undefined contents a loud pattern")->excludes(validate);
  command->add_option("--overtake", options.overtake, "Let this finding's second command run before its first")
      ->type_name("ID")
      ->excludes(validate, schedule);
  command->add_option("--poison-finding", options.poison_finding, "Poison only what this finding leaves undefined")
      ->type_name("ID")
      ->excludes(validate, poison);
  add_timeout(*command);
  command->footer(
      "Examples:\n  reprise replay cube.rpr --verify\n  reprise replay cube.rpr --screenshots 10-12 --out frames");
  return command;
}

CLI::App* add_check(CLI::App& app, CheckOptions& options) {
  CLI::App* command = app.add_subcommand("check", "Find a capture's synchronization bugs, and say how to fix them");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_flag("--json", options.json, "Print one JSON object");
  command->add_flag("--exact", options.exact, "Replay on the executor, to learn what each shader really touches");
  command->add_option("--frames", options.frames, "Only what shows in these frames")->type_name("A-B");
  command->add_option("--baseline", options.baseline, "Leave out the findings in this output of --json")
      ->type_name("FINDINGS.json");
  command->add_option("--apply", options.apply, "Check as if the fixes in this output of --json were made")
      ->type_name("FINDINGS.json");
  command->footer(
      "The exit status is 1 if there is an error.\n\nExamples:\n  reprise check game.rpr\n"
      "  reprise check game.rpr --json > known.json\n  reprise check tomorrow.rpr --baseline known.json");
  return command;
}

CLI::App* add_prove(CLI::App& app, ProveOptions& options) {
  CLI::App* command = app.add_subcommand("prove", "Show the two pictures that a finding can produce");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_option("--finding", options.finding, "Only this one, as 'check' numbers them (default: all faults)")
      ->type_name("N");
  command->add_option("--out", options.out, "The folder for the pictures (default: NAME-proofs)")->type_name("DIR");
  command->add_flag("--json", options.json, "Print one JSON object");
  command->footer("The exit status is 1 if something is proved.\n\nExample:\n  reprise prove game.rpr --finding 3");
  return command;
}

CLI::App* add_view(CLI::App& app, ViewOptions& options) {
  CLI::App* command = app.add_subcommand("view", "See lifetimes, barriers, layouts and contents at every command");
  command->add_option("FILE", options.file, "The capture (default: choose one in the window)");
  command->add_option("--driver", options.driver, driver_help("executor, or system where it lacks something"))
      ->type_name("D");
  command->add_option("--select", options.call, "Open at this call (default: at the worst finding)")
      ->type_name("CALL")
      ->check(CLI::Range(uint64_t{1}, uint64_t{INT64_MAX}).description(""));
  command->add_option("--object", options.object, "Select the object with this name or number")->type_name("NAME");
  command->add_option("--pane", options.pane, "The tab to open at")
      ->check(CLI::IsMember(std::vector<std::string>(std::begin(viewer::kPaneNames), std::end(viewer::kPaneNames))));
  command->add_option("--screenshot", options.screenshot, "Draw the window to this file, with no display")
      ->type_name("PNG");
  command->add_option("--size", options.size, "Of the window (default: as last time, or 1600x900)")->type_name("WxH");
  command->footer(
      "The driver is for the replays behind the Contents tab.\n\nExamples:\n  reprise view game.rpr\n"
      "  reprise view game.rpr --select 4215 --pane barriers --screenshot barrier.png");
  return command;
}

CLI::App* add_run(CLI::App& app) {
  CLI::App* command = app.add_subcommand("run", "Run a program on the executor, Reprise's own Vulkan driver");
  command->footer("The program and its arguments follow '--'.\n\nExample:\n  reprise run -- vkcube --c 300");
  command->prefix_command();
  return command;
}

CLI::App* add_info(CLI::App& app, InfoOptions& options) {
  CLI::App* command = app.add_subcommand("info", "Say what a capture holds");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_flag("--json", options.json, "Print one JSON object");
  command->footer("Example:\n  reprise info cube.rpr");
  return command;
}

CLI::App* add_dump(CLI::App& app, DumpOptions& options) {
  CLI::App* command = app.add_subcommand("dump", "Print each call as a line of JSON");
  command->add_option("FILE", options.file, "The capture")->required();
  command->add_option("--frames", options.frames, "Only the calls of these frames")->type_name("A-B");
  command->add_option("--shaders", options.shaders, "Also write each shader's SPIR-V to this folder")->type_name("DIR");
  command->add_flag("--all", options.all,
                    "Also print memory writes, readbacks and the other records that are not calls");
  command->footer("Example:\n  reprise dump cube.rpr --frames 2-2 | grep vkCmdDraw");
  return command;
}

// The program that `subcommand` is to start. `tail` is the last of `all_arguments`, from '--' on.
std::vector<std::string> program_of(const CLI::App& subcommand, std::span<char*> all_arguments, std::span<char*> tail) {
  const std::string& name = subcommand.get_name();
  const std::vector<std::string> extras = subcommand.remaining();
  if (!extras.empty() && extras.front().starts_with('-')) {
    throw Error("{0} has no option {1}; see 'reprise {0} --help'", name, format::printable(extras.front()));
  }
  if (extras.empty() && tail.size() < 2) throw Error("name the program after '--', as in 'reprise {} -- vkcube'", name);

  // Without '--', the first word that is not an option starts the command.
  const std::span<char*> words = extras.empty() ? tail.subspan(1) : all_arguments.last(extras.size() + tail.size());
  return {words.begin(), words.end()};
}

int dispatch(std::span<char*> all_arguments) {
  CLI::App app("Reprise records a Vulkan program and replays it bit for bit.", "reprise");
  app.set_version_flag("--version",
                       fmt::format("reprise {} (capture format {}, Vulkan {})", REPRISE_VERSION, format::kFormatVersion,
                                   format::version_text(VK_HEADER_VERSION_COMPLETE)));
  app.require_subcommand(0, 1);

  RecordOptions record_options;
  ReplayOptions replay_options;
  CheckOptions check_options;
  ProveOptions prove_options;
  ViewOptions view_options;
  InfoOptions info_options;
  DumpOptions dump_options;
  TriggerOptions trigger_options;
  TrimOptions trim_options;
  DiffOptions diff_options;
  const CLI::App* record_command = add_record(app, record_options);
  const CLI::App* trigger_command = add_trigger(app, trigger_options);
  const CLI::App* replay_command = add_replay(app, replay_options);
  const CLI::App* check_command = add_check(app, check_options);
  const CLI::App* prove_command = add_prove(app, prove_options);
  const CLI::App* view_command = add_view(app, view_options);
  const CLI::App* trim_command = add_trim(app, trim_options);
  const CLI::App* diff_command = add_diff(app, diff_options);
  const CLI::App* run_command = add_run(app);
  const CLI::App* info_command = add_info(app, info_options);
  const CLI::App* dump_command = add_dump(app, dump_options);
  app.footer(
      "Example:\n  reprise record --checksums -o cube.rpr -- vkcube --c 300\n  reprise replay cube.rpr --verify");

  // The program's arguments are its own: CLI11 would take those that look like subcommands or lists.
  const std::string_view first = all_arguments.size() > 1 ? all_arguments[1] : "";
  const auto separator = first == "record" || first == "run"
                             ? std::find(all_arguments.begin(), all_arguments.end(), std::string_view("--"))
                             : all_arguments.end();
  const std::span<char*> arguments(all_arguments.begin(), separator);
  const std::span<char*> tail(separator, all_arguments.end());

  try {
    app.parse(static_cast<int>(arguments.size()), arguments.data());
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = app.get_subcommands();
    throw Error("{}; see 'reprise {}--help'", format::printable(error.what()),
                chosen.empty() ? "" : chosen.front()->get_name() + " ");
  }

  if (*record_command) {
    record_options.command = program_of(*record_command, all_arguments, tail);
    return record(record_options);
  }
  if (*run_command) return run({program_of(*run_command, all_arguments, tail)});
  if (*replay_command) return replay(replay_options);
  if (*check_command) return check(check_options);
  if (*prove_command) return prove(prove_options);
  if (*view_command) return view(view_options);
  if (*trigger_command) return trigger(trigger_options);
  if (*trim_command) return trim(trim_options);
  if (*diff_command) return diff(diff_options);
  if (*info_command) return info(info_options);
  if (*dump_command) return dump(dump_options);

  std::fputs(app.help().c_str(), stderr);
  return kCannot;
}

}  // namespace
}  // namespace reprise::cli

int main(int count, char** arguments) {
  reprise::replayer::serve_contents_if_asked(count, arguments);
  reprise::cli::report_crashes();
  reprise::cli::report_stalls();
  try {
    const int status = reprise::cli::dispatch({arguments, static_cast<size_t>(count)});
    reprise::cli::flush_results();
    return status;
  } catch (const std::bad_alloc&) {
    reprise::cli::say("out of memory; close other programs, or raise the limit (ulimit -v)");
  } catch (const std::exception& error) {
    reprise::cli::say(error.what());
  }
  return reprise::cli::kCannot;
}
