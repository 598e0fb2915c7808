#include "executor/jit/routines.h"

#include <atomic>
#include <unordered_map>

#include "executor/jit/compiler.h"
#include "executor/jit/linker.h"

namespace reprise::executor {
namespace {

struct Loaded {
  std::mutex mutex;  // held while it is made
  std::atomic<void*> code = nullptr;
};

// Code is shared by all devices and never unloaded, so an address stays good in any cache.
Loaded& entry_for(const Digest& key) {
  static std::mutex mutex;
  static auto& entries = *new std::unordered_map<Digest, Loaded, Digest::Hash>;
  const std::lock_guard lock(mutex);
  return entries[key];
}

}  // namespace

Digest Routines::whole_key(std::string_view kind, const Digest& key) const {
  return key.then(isa_).then_bytes(std::as_bytes(std::span(kind)));
}

void* Routines::find_loaded_code(std::string_view kind, const Digest& key) const {
  return entry_for(whole_key(kind, key)).code;
}

void* Routines::find_code(std::string_view kind, const Digest& key, const std::function<void()>& generate) {
  const Digest whole = whole_key(kind, key);
  Loaded& entry = entry_for(whole);
  const std::lock_guard lock(entry.mutex);
  if (entry.code) return entry.code;

  const std::string name = std::string(kind) + "_" + whole.hexadecimal();
  std::optional<std::string> object = disk_.find(whole);
  if (!object) {
    object = jit::compile(name, isa_, generate);
    disk_.keep(whole, *object);
  }
  entry.code = jit::link(name, *object);
  return entry.code;
}

}  // namespace reprise::executor
