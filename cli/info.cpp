#include <fmt/format.h>

#include "analysis/report/json.h"
#include "cli/console.h"
#include "cli/subcommands.h"
#include "format/api/catalog.h"
#include "format/file/contents.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"

namespace reprise::cli {
namespace {

using analysis::Json;
using format::Capture;
using format::Contents;
using format::count_of;
using format::or_empty;
using format::Origin;
using format::printable;
using format::size_text;
using state::DeviceLoss;

constexpr size_t kSharesShown = 8;
constexpr size_t kLineWidth = 100;

uint64_t written(const Contents& contents, Origin origin) {
  return contents.written_bytes[static_cast<size_t>(origin)];
}

std::span<const char* const> arguments_of(const Capture& capture) {
  return elements(capture.header().arguments, capture.header().argument_count);
}

Json json_of(const Contents::Device& device) {
  Json json{
      {"name", std::string(device.properties.deviceName)},
      {"driver", device.driver},
      {"api_version", format::version_text(device.properties.apiVersion)},
      {"vendor_id", device.properties.vendorID},
      {"device_id", device.properties.deviceID},
      {"memory_types", Json::array()},
      {"queue_families", Json::array()},
  };
  for (uint32_t i = 0; i < std::min(device.memory.memoryTypeCount, VK_MAX_MEMORY_TYPES); ++i) {
    json["memory_types"].push_back(
        {{"flags", device.memory.memoryTypes[i].propertyFlags}, {"heap", device.memory.memoryTypes[i].heapIndex}});
  }
  for (const VkQueueFamilyProperties& family : device.queue_families) {
    json["queue_families"].push_back({{"flags", family.queueFlags}, {"queues", family.queueCount}});
  }
  return json;
}

void print_json(const Capture& capture, const Contents& contents, std::span<const DeviceLoss> losses) {
  const format::Header& header = capture.header();
  const std::vector<std::string> arguments(arguments_of(capture).begin(), arguments_of(capture).end());
  Json json{
      {"format_version", capture.format_version()},
      {"recorder_version", or_empty(header.recorder_version)},
      {"complete", capture.is_complete()},
      {"frames", capture.frames()},
      {"first_frame", capture.first_frame()},
      {"partial", capture.is_partial()},
      {"calls", capture.calls()},
      {"threads", contents.threads},
      {"readbacks", contents.readbacks},
      {"checksums", header.checksums != VK_FALSE},
      {"program", {{"path", or_empty(header.program)}, {"arguments", arguments}, {"pid", header.process_id}}},
      {"start_time", header.start_time},
      {"devices", Json::array()},
      {"layers", Json::array()},
      {"extensions",
       {{"enabled", contents.enabled_extensions},
        {"used", contents.used_extensions},
        {"hidden", contents.hidden_extensions}}},
      {"orderly_exit", contents.is_orderly ? Json(*contents.is_orderly) : Json()},
      {"interrupted", Json::array()},
      {"losses", contents.losses},
      {"device_losses", analysis::json_of(losses)},
      {"memory_writes",
       {{"host_bytes", written(contents, Origin::kHost)},
        {"ambiguous_bytes", written(contents, Origin::kAmbiguous)},
        {"baseline_bytes", written(contents, Origin::kBaseline)}}},
      {"bytes", {{"file", capture.size()}, {"records", contents.record_bytes}, {"payloads", contents.payload_bytes}}},
      {"records", Json::array()},
  };
  for (const Contents::Device& device : contents.devices) json["devices"].push_back(json_of(device));
  for (const auto& [name, library, is_above] : elements(header.layers, header.layer_count)) {
    json["layers"].push_back(
        {{"name", or_empty(name)}, {"library", or_empty(library)}, {"above", is_above != VK_FALSE}});
  }
  for (const auto& [thread, name] : contents.interrupted)
    json["interrupted"].push_back({{"thread", thread}, {"name", name}});
  for (const Contents::Share& share : contents.shares) {
    json["records"].push_back({{"name", share.type->name()}, {"count", share.count}, {"bytes", share.bytes}});
  }
  print(analysis::text_of(json, 2) + "\n");
}

void print_row(std::string_view label, std::string_view text) {
  print(fmt::format("{:<12}{}\n", label, text));
}

void print_names(std::string_view label, const std::set<std::string>& names) {
  std::string line;
  for (const std::string& name : names) {
    if (!line.empty() && line.size() + name.size() > kLineWidth)
      print_row(std::exchange(label, ""), std::exchange(line, ""));
    line += (line.empty() ? "" : " ") + printable(name);
  }
  if (!line.empty()) print_row(label, line);
}

void print_extensions(const Contents& contents) {
  std::set<std::string> unused = contents.enabled_extensions;
  std::set<std::string> used;
  std::set<std::string> not_enabled;
  for (const std::string& name : contents.used_extensions) (unused.erase(name) != 0 ? used : not_enabled).insert(name);

  print("\n");
  print_row("Extensions", fmt::format("{} enabled, {} of them used", contents.enabled_extensions.size(), used.size()));
  print_names("  used", used);
  print_names("  unused", unused);
  print_names("  unasked", not_enabled);
  for (const std::string& name : contents.hidden_extensions) {
    const char* why = format::why_hidden(name);
    print_row("  hidden", fmt::format("{}: {}", printable(name), why ? why : "the recorder did not know it"));
  }
}

void print_bytes(const Capture& capture, const Contents& contents) {
  print("\n");
  print_row("Size", fmt::format("{}: {} of records, {} of bulk memory contents", size_text(capture.size()),
                                size_text(contents.record_bytes), size_text(contents.payload_bytes)));
  print_row("  memory",
            fmt::format("{} written by the host, {} ambiguous, {} found in place",
                        size_text(written(contents, Origin::kHost)), size_text(written(contents, Origin::kAmbiguous)),
                        size_text(written(contents, Origin::kBaseline))));
  print_row("  records", "the largest kinds, before compression:");
  for (const Contents::Share& share :
       std::span(contents.shares).first(std::min(kSharesShown, contents.shares.size()))) {
    print_row("", fmt::format("{:>9}  {:>9} x {}", size_text(share.bytes), share.count, share.type->name()));
  }
}

void print_text(const Capture& capture, const Contents& contents, std::span<const DeviceLoss> losses) {
  const format::Header& header = capture.header();
  std::string command(or_empty(header.program));
  for (const char* argument : arguments_of(capture)) command.append(" ").append(argument);

  print_row("Capture", fmt::format("{}, format {}, {}", capture.name(), capture.format_version(),
                                   capture.is_complete() ? "complete" : "incomplete"));
  print_row("Program", fmt::format("{} (process {})", printable(command), header.process_id));
  for (const Contents::Device& device : contents.devices) {
    print_row("Device", fmt::format("{}, Vulkan {}{}{}", printable(device.properties.deviceName),
                                    format::version_text(device.properties.apiVersion),
                                    device.driver.empty() ? "" : ", ", printable(device.driver)));
  }
  for (const auto& [name, library, is_above] : elements(header.layers, header.layer_count)) {
    print_row("Layer",
              fmt::format("{}{}{}, {}", printable(or_empty(name)), or_empty(name).empty() ? "" : " in ",
                          printable(or_empty(library)),
                          is_above ? "above the recorder: its own calls are in the capture" : "below the recorder"));
  }
  print_row("Frames", capture.is_partial()
                          ? fmt::format("{}, from frame {}, after a snapshot", capture.frames(), capture.first_frame())
                          : std::to_string(capture.frames()));
  print_row("Calls", fmt::format("{} on {}", capture.calls(), count_of(contents.threads, "thread")));
  print_row("Readbacks", std::to_string(contents.readbacks));
  print_row("Checksums", header.checksums ? "yes" : "no");

  if (contents.is_orderly == false)
    print_row("Ending", "the program was killed, crashed or did not exit in the normal way");
  for (const auto& [thread, name] : contents.interrupted)
    print_row("", fmt::format("thread {} was in {}", thread, printable(name)));
  for (const std::string& loss : contents.losses) print_row("Missing", printable(loss));
  for (const DeviceLoss& loss : losses) {
    for (const char* label = "Lost"; const std::string& line : loss.lines()) print_row(std::exchange(label, ""), line);
  }

  print_extensions(contents);
  print_bytes(capture, contents);
}

}  // namespace

int info(const InfoOptions& options) {
  const Capture capture(options.file);
  warn_if_incomplete(capture);

  Progress progress("reading", capture.calls());
  const Contents contents = Contents::of(capture, [&](uint64_t calls) { progress.update(calls); });
  const auto losses = contents.has_lost_device ? state::find_device_losses(capture) : std::vector<DeviceLoss>();
  if (options.json) {
    print_json(capture, contents, losses);
  } else {
    print_text(capture, contents, losses);
  }
  return kFine;
}

}  // namespace reprise::cli
