#include "replayer/experiments/diff.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "replayer/driver.h"
#include "replayer/experiments/diff/tolerance.h"

namespace reprise::cli {
namespace {

namespace fs = std::filesystem;
using format::count_of;
using format::printable;
using replayer::Diff;
using replayer::Picture;
using Json = nlohmann::ordered_json;

// Each returns the paths that it has written, which start with `stem`.
Json write_pictures(const fs::path& stem, const std::pair<Picture, Picture>& pictures) {
  const auto& [first, second] = pictures;
  const std::string paths[] = {stem.string() + "-a.png", stem.string() + "-b.png", stem.string() + "-difference.png"};
  first.write_png(paths[0]);
  second.write_png(paths[1]);
  first.difference_from(second).write_png(paths[2]);
  return paths;
}

Json write_bytes(const fs::path& stem, format::Bytes first, format::Bytes second) {
  const std::string paths[] = {stem.string() + "-a.bin", stem.string() + "-b.bin"};
  write_file(paths[0], first);
  write_file(paths[1], second);
  return paths;
}

Json write_output(const fs::path& folder, const Diff::Difference& difference) {
  const auto& [first, second] = difference.outputs;
  Json json{{"frame", first.frame}, {"distance", difference.distance}};
  if (first.is_frame()) {
    json["files"] =
        write_pictures(folder / fmt::format("frame-{:06}", first.frame), {first.picture(), second.picture()});
  } else {
    json["readback"] = first.readback;
    json["resource"] = first.resource;
    json["files"] = write_bytes(folder / fmt::format("readback-{:06}", first.readback), first.bytes, second.bytes);
  }
  return json;
}

Json write_command(const fs::path& folder, const replayer::Culprit& culprit, double tolerance) {
  const auto& [first, second] = culprit.contents;
  const fs::path stem = folder / fmt::format("call-{:06}", number(culprit.moment.call));
  const bool is_image = first.format != VK_FORMAT_UNDEFINED;
  const bool is_in_alpha = is_image && replayer::distance_between(first, second, false) <= tolerance;
  return {
      {"call", number(culprit.moment.call)},
      {"name", culprit.name},
      {"frame", culprit.moment.frame},
      {"submit", number(culprit.moment.submit)},
      {"labels", culprit.labels},
      {"resource", culprit.resource},
      {"distance", culprit.distance},
      {"files", is_image ? write_pictures(stem, replayer::pictures_of(first, second, is_in_alpha))
                         : write_bytes(stem, first.bytes, second.bytes)},
  };
}

void print_line(std::string_view heading, std::string_view text) {
  print(fmt::format("  {:8} {}\n", heading, printable(text)));
}

void print_files(const Json& entry) {
  for (const Json& path : entry.at("files")) print_line("", path.get<std::string>());
}

void print_text(const Diff& diff, const Json& json, double tolerance) {
  print(fmt::format("a: {}\nb: {}\n", diff.devices[0], diff.devices[1]));
  const std::string agreed =
      fmt::format("{} and {}", count_of(diff.frames, "frame"), count_of(diff.readbacks, "readback"));
  if (!diff.difference) {
    return print(fmt::format("no difference above the tolerance of {:g} in {}; the largest is {:.3g}\n", tolerance,
                             agreed, diff.largest_distance));
  }

  const replayer::Output& output = diff.difference->outputs[0];
  const std::string what = output.is_frame() ? fmt::format("frame {}", output.frame)
                                             : fmt::format("readback {} of {}, in frame {},", output.readback,
                                                           output.resource, output.frame);
  print(fmt::format("{} differs by {:.3g}, above the tolerance of {:g}; {} agree before it\n", what,
                    diff.difference->distance, tolerance, agreed));
  print_files(json.at("output"));

  const std::optional<replayer::Culprit>& culprit = diff.difference->culprit;
  if (!culprit) return print(fmt::format("no command was found: {}\n", diff.difference->why_no_culprit));

  print(fmt::format("the first command that differs is call {}, {}, submitted by call {} in frame {}\n",
                    number(culprit->moment.call), culprit->name, number(culprit->moment.submit),
                    culprit->moment.frame));
  if (!culprit->labels.empty()) print_line("in", fmt::format("\"{}\"", fmt::join(culprit->labels, "\" > \"")));
  print_line("writes", fmt::format("{}, which then differs by {:.3g}", culprit->resource, culprit->distance));
  print_files(json.at("command"));
  print_line("next",
             "if 'reprise check' or 'reprise replay --validate' finds a fault there, suspect the program first");
}

}  // namespace

int diff(const DiffOptions& options) {
  if (options.drivers.size() != 2) throw Error("give --driver twice, as in '--driver executor --driver system'");
  for (const std::string& driver : options.drivers) replayer::check_driver(driver);

  const format::Capture capture(options.file);
  warn_if_incomplete(capture);
  const fs::path folder = options.out.empty() ? fs::path(options.file).stem().concat("-diff") : fs::path(options.out);
  if (!options.out.empty()) make_folder(folder, "--out");

  Stages progress(capture.calls());
  const auto on_progress = [&](const char* activity, CallIndex call) { progress.update(activity, number(call)); };
  const Diff diff =
      Diff::of(capture, {options.file, {options.drivers[0], options.drivers[1]}, options.tolerance, on_progress});
  progress.erase();

  for (const std::string& warning : diff.warnings) say("warning: " + warning);
  if (!diff.difference && diff.frames + diff.readbacks == 0)
    throw Error("nothing was compared: '{}' holds no presented image and no readback; record more of the program",
                capture.name());

  Json json{
      {"devices", diff.devices},
      {"tolerance", options.tolerance},
      {"agree", {{"frames", diff.frames}, {"readbacks", diff.readbacks}, {"largest_distance", diff.largest_distance}}},
      {"output", nullptr},
      {"command", nullptr}};
  if (diff.difference) {
    make_folder(folder, "--out");
    json["output"] = write_output(folder, *diff.difference);
    if (diff.difference->culprit) json["command"] = write_command(folder, *diff.difference->culprit, options.tolerance);
    if (!diff.difference->culprit && options.json) say("no command was found: " + diff.difference->why_no_culprit);
  }

  options.json ? print(json.dump(2, ' ', true, Json::error_handler_t::replace) + "\n")
               : print_text(diff, json, options.tolerance);
  return diff.difference ? kMismatch : kFine;
}

}  // namespace reprise::cli
