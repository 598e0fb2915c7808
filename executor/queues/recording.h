#pragma once

#include <algorithm>
#include <memory_resource>
#include <utility>

#include "executor/api/handle.h"
#include "format/api/executor_extension.h"

namespace reprise::executor {

struct Execution;

// Commands that are ready to run, with all that they need. Nothing in it changes once it can be submitted.
class Recording {
 public:
  struct Command {
    bool (*run)(const void* closure, Execution& execution);
    const void* closure;
  };

  // What one call has added, in a replay that has a schedule.
  struct Step {
    CommandOrder order;
    size_t first_command;
  };

  void begin_step(const CommandOrder& order) { steps_.push_back({order, commands_.size()}); }

  // The function takes an `Execution&`. It may return false for "not yet", and is then called again later.
  template <class Function>
  void add(const Function& function) {
    const auto run = [](const void* closure, Execution& execution) {
      const Function& stored = *static_cast<const Function*>(closure);
      if constexpr (std::is_void_v<decltype(stored(execution))>) {
        stored(execution);
        return true;
      } else {
        return stored(execution);
      }
    };
    commands_.push_back({run, store(function)});
  }

  // The second removes the latest command if the first has marked it, unless a schedule counts on its place.
  void make_tentative() { tentative_end_ = commands_.size(); }
  void withdraw_tentative() {
    if (std::exchange(tentative_end_, SIZE_MAX) == commands_.size() && steps_.empty()) commands_.pop_back();
  }

  // The commands of a secondary command buffer.
  void add_all(const Ref<const Recording>& other) {
    for (const Step& step : other->steps_) steps_.push_back({step.order, commands_.size() + step.first_command});
    commands_.insert(commands_.end(), other->commands_.begin(), other->commands_.end());
    keep(other);
  }

  // These two make copies that last as long as the recording.
  template <class T>
  const T* store(const T& value) {
    return store_all(std::span(&value, 1)).data();
  }
  template <class T>
  std::span<const T> store_all(std::span<const T> values) {
    static_assert(std::is_trivially_destructible_v<T>);
    auto* first = static_cast<T*>(memory_.allocate(std::max<size_t>(values.size_bytes(), 1), alignof(T)));
    std::uninitialized_copy(values.begin(), values.end(), first);
    return {first, values.size()};
  }

  // Makes an object last as long as the recording.
  template <class T>
  T& keep(Ref<T> object) {
    T& result = *object;
    kept_.push_back(std::move(object));
    return result;
  }
  template <class Handle>
  Object<Handle*>& keep(Handle* handle) {
    return keep(share(handle));
  }

  std::span<const Command> commands() const { return commands_; }
  std::span<const Step> steps() const { return steps_; }

 private:
  std::pmr::monotonic_buffer_resource memory_;
  std::vector<Command> commands_;
  size_t tentative_end_ = SIZE_MAX;
  std::vector<Step> steps_;
  std::vector<Ref<const void>> kept_;
};

}  // namespace reprise::executor
