#include "cli/proof_report.h"

#include <fmt/format.h>

#include <cstring>
#include <nlohmann/json.hpp>

#include "analysis/report/report.h"
#include "cli/console.h"
#include "format/error.h"
#include "format/text/escape.h"
#include "format/text/quantities.h"
#include "replayer/output/picture.h"

namespace reprise::cli {
namespace {

namespace fs = std::filesystem;
using analysis::Finding;
using format::count_of;
using format::printable;
using replayer::Means;
using replayer::Output;
using replayer::Proof;
using Json = nlohmann::ordered_json;

std::string for_shell(const std::string& word) {
  const auto is_plain = [](unsigned char letter) { return std::isalnum(letter) || std::strchr("/._-+:", letter); };
  if (!word.empty() && std::ranges::all_of(word, is_plain)) return word;

  std::string text = "'";
  for (const char letter : word) text += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return text + "'";
}

// The first few runs of bytes that differ.
Json differences_of(const Output& usual, const Output& other, uint64_t& count) {
  constexpr size_t kMostRuns = 8;
  constexpr size_t kLongestRun = 16;
  const auto hexadecimal = [](const Output& output, size_t begin, size_t end) {
    const auto* bytes = reinterpret_cast<const uint8_t*>(output.bytes.data());
    return fmt::format("{:02x}", fmt::join(bytes + begin, bytes + end, ""));
  };

  Json runs = Json::array();
  const size_t size = std::min(usual.bytes.size(), other.bytes.size());
  for (size_t at = 0, listed = 0; at < size; ++at) {
    if (usual.bytes[at] == other.bytes[at]) continue;
    ++count;
    if (at < listed || runs.size() == kMostRuns) continue;

    const size_t begin = at / 4 * 4;
    listed = std::min(begin + kLongestRun, size);
    runs.push_back({{"offset", begin},
                    {"usual", hexadecimal(usual, begin, listed)},
                    {"other", hexadecimal(other, begin, listed)}});
  }
  return runs;
}

std::string words_for_other(const Proof& proof) {
  if (proof.means == Means::kPoison) return "the undefined contents are garbage";
  if (proof.race.second.submit == CallIndex::kNone)
    return fmt::format("call {} runs only after the host has passed call {}", number(proof.race.first.call),
                       number(proof.race.second.call));
  return fmt::format("call {} runs before call {}", number(proof.race.second.call), number(proof.race.first.call));
}

void print_line(std::string_view heading, std::string_view text) {
  print(fmt::format("  {:10} {}\n", heading, printable(text)));
}

void print_evidence(const Json& entry) {
  const Json& output = entry.at("output");
  const auto text = [](const Json& value) { return value.get<std::string>(); };
  if (output.contains("readback")) {
    print_line("proved", fmt::format("readback {} of {}, in frame {}, differs in {}", output.at("readback").dump(),
                                     text(output.at("resource")), output.at("frame").dump(),
                                     count_of(output.at("bytes"), "byte")));
  } else {
    print_line("proved", fmt::format("frame {} differs in {}", output.at("frame").dump(),
                                     count_of(output.at("pixels"), "pixel")));
  }

  for (const char* side : {"usual", "other"}) {
    const Json& outcome = entry.at(side);
    print_line(side, fmt::format("{}: {}", text(outcome.at("file")), text(outcome.at("how"))));
    print_line("", text(outcome.at("command")));
  }
  if (entry.contains("difference")) print_line("difference", text(entry.at("difference")));
  for (const Json& run : output.value("differences", Json::array())) {
    print_line("byte " + run.at("offset").dump(),
               fmt::format("{} or {}", text(run.at("usual")), text(run.at("other"))));
  }

  const Json& fix = entry.at("fix");
  print_line("fix", text(fix.at("text")));
  if (fix.at("agree").is_null()) return print_line("", "It cannot be made in the capture: make it, and record again.");
  print_line(
      "", fix.at("agree") ? "With it, both outcomes agree:" : "With it they still differ; fix the other findings too:");
  print_line("", text(fix.at("command")));
}

}  // namespace

ProofReport::ProofReport(const ProveOptions& options)
    : options_(options),
      folder_(options.out.empty() ? fs::path(options.file).stem().concat("-proofs") : fs::path(options.out)) {
  if (!options.out.empty()) make_folder(folder_, "--out");
}

Json ProofReport::write_evidence(const Finding& finding, const Proof& proof) const {
  make_folder(folder_, "--out");
  const auto path = [&](std::string_view ending) {
    return (folder_ / fmt::format("finding-{}-{}", finding.number, ending)).string();
  };

  const Output& usual = proof.usual;
  const std::string extension = usual.is_frame() ? ".png" : ".bin";
  const auto command = [&](const std::string& options, const char* side) {
    const std::string shows = usual.is_frame()
                                  ? fmt::format("--screenshots {0}-{0} --out {1}", usual.frame, for_shell(path(side)))
                                  : "--hashes";
    return fmt::format("reprise replay {} {} {}", for_shell(options_.file), options, shows);
  };
  const auto outcome = [&](const char* side, const Output& output, const std::string& how, const std::string& options) {
    if (output.is_frame()) {
      output.picture().write_png(path(side + extension));
    } else {
      write_file(path(side + extension), output.bytes);
    }
    return Json{{"how", how},
                {"file", path(side + extension)},
                {"hash", fmt::format("{:016x}", output.hash)},
                {"command", command(options, side)}};
  };

  const bool overtakes = proof.means == Means::kOvertaking;
  const std::string provocation = (overtakes ? "--overtake " : "--poison-finding ") + finding.id;
  Json entry = {{"means", overtakes ? "overtaking" : "poison"},
                {"output", {{"frame", usual.frame}}},
                {"usual", outcome("usual", usual, "all runs in order", "--schedule in-order")},
                {"other", outcome("other", proof.other, words_for_other(proof), provocation)}};

  if (proof.first_frame != 0) entry["replayed_from"] = proof.first_frame;

  uint64_t count = 0;
  if (usual.is_frame()) {
    count = usual.picture().count_pixels_unlike(proof.other.picture());
    usual.picture().difference_from(proof.other.picture()).write_png(path("difference.png"));
    entry["output"]["pixels"] = count;
    entry["difference"] = path("difference.png");
  } else {
    const Json runs = differences_of(usual, proof.other, count);
    entry["output"].update(
        {{"readback", usual.readback}, {"resource", usual.resource}, {"bytes", count}, {"differences", runs}});
  }

  entry["fix"] = {{"text", finding.explanation.fix}, {"agree", nullptr}};
  if (proof.cure != Proof::Cure::kNoEdits) {
    const std::string fix = as_json(analysis::Report{{finding}});
    write_file(path("fix.json"), std::as_bytes(std::span(fix)));
    entry["fix"].update({{"agree", proof.cure == Proof::Cure::kOutcomesAgree},
                         {"file", path("fix.json")},
                         {"command", command(provocation + " --apply " + for_shell(path("fix.json")), "fixed")}});
  }

  const auto pair_of = [](ExecutedCall each) { return Json::array({number(each.submit), number(each.call)}); };
  if (overtakes) entry["race"] = {pair_of(proof.race.first), pair_of(proof.race.second)};
  for (const ExecutedCall each : proof.order) entry["order"].push_back(pair_of(each));
  return entry;
}

void ProofReport::add(const Finding& finding, const Proof& proof) {
  constexpr const char* kVerdicts[] = {"proved", "no-visible-effect", "nothing-to-force", "failed"};
  Json entry = {{"number", finding.number},
                {"id", finding.id},
                {"kind", name_of(finding.kind)},
                {"verdict", kVerdicts[static_cast<size_t>(proof.verdict)]}};
  if (proof.verdict == Proof::Verdict::kFailed) entry["failure"] = proof.failure;
  if (proof.verdict == Proof::Verdict::kProved) {
    entry.update(write_evidence(finding, proof));
    ++proved_;
  }
  entries_.push_back(entry.dump(-1, ' ', false, Json::error_handler_t::replace));
  if (options_.json) return;

  print(fmt::format("{}[{}]: {}{}\n", name_of(finding.severity), finding.number, kind_words(finding),
                    finding.subject ? " on " + printable(finding.subject->words()) : ""));
  switch (proof.verdict) {
    case Proof::Verdict::kProved: print_evidence(entry); break;
    case Proof::Verdict::kNoVisibleEffect: print("  no visible effect in this capture\n"); break;
    case Proof::Verdict::kNothingToForce:
      print("  not tried: it has no second outcome that a replay can force\n");
      break;
    case Proof::Verdict::kFailed: print_line("failed", "the other outcome did not finish: " + proof.failure); break;
  }
  print("\n");
  flush_results();
}

void ProofReport::finish(bool is_complete) const {
  if (options_.json) {
    print(fmt::format("{{\"proofs\":[{}],\n\"proved\":{},\"complete\":{}}}\n", fmt::join(entries_, ",\n"), proved_,
                      is_complete));
  } else if (entries_.empty() && is_complete) {
    print("there is no finding to prove\n");
  } else {
    print(fmt::format("proved {} of {}\n", proved_, count_of(entries_.size(), "finding")));
  }
}

}  // namespace reprise::cli
