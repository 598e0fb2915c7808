// What the environment asks of a device.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace reprise::executor {

enum class Isa : uint8_t { kBaseline, kAvx2, kAvx512 };

struct Settings {
  // Throws Error for a value that is malformed, or that this CPU cannot honour.
  static Settings from_environment();

  uint32_t threads;                       // REPRISE_THREADS
  Isa isa;                                // REPRISE_ISA
  std::chrono::duration<double> timeout;  // REPRISE_TIMEOUT: for one command
  std::string cache_folder;               // REPRISE_CACHE; empty when nothing is kept on disk
};

}  // namespace reprise::executor
