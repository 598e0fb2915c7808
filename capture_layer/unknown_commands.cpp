#include "capture_layer/unknown_commands.h"

#include "capture_layer/link.h"
#include "capture_layer/thread_log.h"
#include "format/text/escape.h"

namespace reprise::layer {
namespace {

// Passed by value, it is copied from the caller's stack to the callee's.
struct StackWords {
  uint64_t words[16];
};

// In the System V ABI for x86-64, this takes every register that a command can have a parameter in, and then the stack.
using Word = uint64_t;
using AnyCommand = Word (*)(const void* dispatchable, Word, Word, Word, Word, Word, double, double, double, double,
                            double, double, double, double, StackWords);

struct UnknownCommand {
  PFN_vkVoidFunction next = nullptr;
  char name[VK_MAX_EXTENSION_NAME_SIZE / 2] = {};
  std::atomic<bool> is_reported = false;
};

constexpr size_t kMostUnknown = 512;
constinit std::mutex unknown_mutex;
constinit UnknownCommand unknown_commands[kMostUnknown];

[[gnu::noinline]] void report_call(UnknownCommand& command, const void* dispatchable) {
  Recorder* recorder = link_of(dispatchable).recorder;
  ThreadLog* log = recorder ? recorder->log() : nullptr;
  if (!log || command.is_reported.exchange(true)) return;

  recorder->guard([&] {
    const std::lock_guard lock(recorder->mutex);
    log->add_loss(
        fmt::format("the program calls {}, which the layer cannot record; make it keep to the device's "
                    "apiVersion and extensions",
                    format::printable(command.name)));
  });
}

template <size_t kIndex, class... Rest>
Word pass_on(const void* dispatchable, Rest... rest) {
  UnknownCommand& command = unknown_commands[kIndex];
  report_call(command, dispatchable);
  return format::load<AnyCommand>(&command.next)(dispatchable, rest...);
}

template <size_t... kIndices>
constexpr std::array<AnyCommand, kMostUnknown> stand_ins(std::index_sequence<kIndices...>) {
  return {pass_on<kIndices>...};
}

}  // namespace

PFN_vkVoidFunction in_front_of_unknown(PFN_vkVoidFunction next, const char* name) {
  static constexpr auto kStandIns = stand_ins(std::make_index_sequence<kMostUnknown>());
  const std::string_view kept = std::string_view(name).substr(0, sizeof(UnknownCommand::name) - 1);

  const std::lock_guard lock(unknown_mutex);
  for (size_t index = 0; index < kMostUnknown; ++index) {
    UnknownCommand& command = unknown_commands[index];
    if (!command.next) {
      command.next = next;
      kept.copy(command.name, kept.size());
    }
    if (command.next == next && command.name == kept) return format::load<PFN_vkVoidFunction>(&kStandIns[index]);
  }
  return nullptr;
}

}  // namespace reprise::layer
