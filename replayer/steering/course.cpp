#include "replayer/steering/course.h"

#include <charconv>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::replayer {

void Course::set_schedule(const std::string& text) {
  if (text == "in-order") return order.reset();

  order = text == "reverse" ? Schedule::Kind::kReverse : Schedule::Kind::kSeeded;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (text != "reverse" && (fault != std::errc() || *end != '\0'))
    throw Error("--schedule cannot be '{}'; give 'in-order', 'reverse' or a number as a seed", format::printable(text));
}

void Course::poison_all(const analysis::Nondeterminism& nondeterminism) {
  for (const auto& [call, contents] : nondeterminism.undefined) undefined.emplace(call, &contents);
  host_allocations = &nondeterminism.host_allocations;
}

void Course::provoke(Means means, const std::string& finding, const analysis::Nondeterminism& recorded,
                     const analysis::Nondeterminism& edited) {
  std::set<std::string_view> others;
  for (const analysis::Finding& each : recorded.report.findings) others.insert(each.id);
  if (others.erase(finding) == 0)
    throw Error("no finding has the id '{}'; 'reprise check --json' lists them", format::printable(finding));

  if (means == Means::kOvertaking) {
    order = Schedule::Kind::kOvertaking;
    for (const analysis::Race& race : recorded.races) {
      if (race.finding == finding) overtakes.push_back({race.first, race.second});
    }
    return;
  }

  // An edit that only turns the finding into a new one is no fix.
  for (const auto& [call, contents] : edited.undefined) {
    if (!contents.finding.empty() && !others.contains(contents.finding)) undefined.emplace(call, &contents);
  }
}

}  // namespace reprise::replayer
