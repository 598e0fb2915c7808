#pragma once

#include <functional>

#include "executor/jit/disk_cache.h"
#include "executor/settings.h"

namespace reprise::executor {

// Finds generated code in memory or on disk, or else makes it. Any thread may ask.
class Routines {
 public:
  explicit Routines(const Settings& settings) : isa_(settings.isa), disk_(settings.cache_folder) {}

  // `key` covers all that `generate` reads. Blocks while this routine is compiled, here or on another thread.
  template <class Function>
  Function* find(const char* kind, const Digest& key, const std::function<void()>& generate) {
    return reinterpret_cast<Function*>(find_code(kind, key, generate));
  }

  // Null unless it is in memory.
  template <class Function>
  Function* find_loaded(const char* kind, const Digest& key) const {
    return reinterpret_cast<Function*>(find_loaded_code(kind, key));
  }

  DiskCache& disk() { return disk_; }

 private:
  void* find_code(std::string_view kind, const Digest& key, const std::function<void()>& generate);
  void* find_loaded_code(std::string_view kind, const Digest& key) const;
  Digest whole_key(std::string_view kind, const Digest& key) const;

  const Isa isa_;
  DiskCache disk_;
};

}  // namespace reprise::executor
