#include "executor/settings.h"

#include <sched.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "format/api/timeout.h"
#include "format/error.h"

namespace reprise::executor {
namespace {

constexpr uint32_t kMaxThreads = 256;

std::string_view variable(const char* name) {
  const char* value = std::getenv(name);
  return value ? value : "";
}

// Zero unless all of the text is a number.
template <class Number>
Number parse(std::string_view text) {
  Number number = 0;
  const char* end = text.data() + text.size();
  return std::from_chars(text.data(), end, number).ptr == end ? number : 0;
}

uint32_t read_threads() {
  const std::string_view text = variable("REPRISE_THREADS");
  if (text.empty()) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof(cores), &cores) == 0 ? std::min<uint32_t>(CPU_COUNT(&cores), kMaxThreads) : 1;
  }

  const auto threads = parse<uint32_t>(text);
  if (threads == 0 || threads > kMaxThreads) {
    throw Error("REPRISE_THREADS is '{}'; set it to a number from 1 to {}, or unset it", text, kMaxThreads);
  }
  return threads;
}

Isa best_isa() {
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) {
    return Isa::kAvx512;
  }
  const bool has_avx2 =
      __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("fma");
  return has_avx2 ? Isa::kAvx2 : Isa::kBaseline;
}

Isa read_isa() {
  constexpr std::string_view kNames[] = {"baseline", "avx2", "avx512"};
  const std::string_view text = variable("REPRISE_ISA");
  const Isa best = best_isa();
  if (text.empty()) return best;

  const auto* name = std::find(std::begin(kNames), std::end(kNames), text);
  if (name == std::end(kNames))
    throw Error("REPRISE_ISA is '{}'; set it to avx512, avx2 or baseline, or unset it", text);

  const auto isa = static_cast<Isa>(name - kNames);
  if (isa > best) {
    throw Error("REPRISE_ISA asks for {}, which this CPU lacks; set it to {}, or unset it", text,
                kNames[static_cast<size_t>(best)]);
  }
  return isa;
}

std::string read_cache_folder() {
  const std::string_view chosen = variable("REPRISE_CACHE");
  if (chosen == "off") return {};
  if (!chosen.empty()) return std::string(chosen);

  const std::string_view caches = variable("XDG_CACHE_HOME");
  if (!caches.empty()) return fmt::format("{}/reprise", caches);
  const std::string_view home = variable("HOME");
  return home.empty() ? "" : fmt::format("{}/.cache/reprise", home);
}

}  // namespace

Settings Settings::from_environment() {
  return {read_threads(), read_isa(), format::read_timeout(), read_cache_folder()};
}

}  // namespace reprise::executor
