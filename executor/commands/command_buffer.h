// Recording resolves handles and checks ranges, so that what a queue runs is only the work itself. A command that
// cannot be recorded is reported at once, and vkEndCommandBuffer then fails.
#pragma once

#include "executor/api/entry.h"
#include "executor/commands/bindings.h"
#include "executor/commands/rendering.h"
#include "executor/queues/execution.h"
#include "executor/queues/recording.h"

namespace reprise::executor {

struct CommandBuffer {
 public:
  void begin();
  VkResult end();
  void reset() { *this = {}; }
  void fail(VkResult result);

  // Throws Error unless it is between its begin and its end.
  Recording& recording();
  // Throws Error unless it has ended well.
  Ref<const Recording> finished() const;

  template <class Function>
  void add(const Function& function) {
    recording().add(function);
  }
  template <class Handle>
  auto& keep(Handle handle) {
    return recording().keep(std::move(handle));
  }

  Bindings bindings;
  PassInProgress pass;

 private:
  Ref<Recording> recording_;
  bool has_ended_ = false;
  VkResult result_ = VK_SUCCESS;
};

}  // namespace reprise::executor
