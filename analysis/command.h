#pragma once

#include <memory>
#include <string>

#include "analysis/order/clock.h"
#include "analysis/stacks/call_stacks.h"
#include "format/api/tables.h"

namespace reprise::analysis {

template <class T>
using Ref = std::shared_ptr<T>;

// A debug label, inside those that enclose it.
struct Label {
  std::string text;
  Ref<const Label> outer;
  uint32_t depth = 1;
};

// Labels as they open and close.
class LabelStack {
 public:
  const Ref<const Label>& top() const { return top_; }

  void push(std::string_view text) {
    // A program may open labels and never close them.
    constexpr uint32_t kDeepest = 32;
    if (++depth_ <= kDeepest) top_ = std::make_shared<Label>(Label{std::string(text), top_, depth_});
  }

  void pop() {
    if (top_ && top_->depth == depth_) top_ = top_->outer;
    if (depth_ != 0) --depth_;
  }

 private:
  Ref<const Label> top_;
  uint32_t depth_ = 0;
};

// Where a command is within a render pass instance. Suspending and resuming one does not make another.
struct PassPlace {
  uint64_t instance = 0;  // 0 outside any
  uint32_t subpass = 0;
  CallIndex begin{};
  CallIndex definition{};  // the call that made its render pass object, if it has one
};

// A call of the host's, or one execution of a recorded command.
struct Command {
  // Of a partial capture.
  bool is_of_snapshot() const { return frame == 0; }

  // Outermost first.
  std::vector<std::string_view> labels() const {
    std::vector<std::string_view> texts;
    for (const Label* innermost : {label.get(), queue_label.get()}) {
      for (const Label* each = innermost; each; each = each->outer.get()) texts.insert(texts.begin(), each->text);
    }
    return texts;
  }

  CallIndex call{};
  const format::RecordType* type = nullptr;
  uint64_t frame = 0;  // in which it was submitted
  StackId stack{};
  uint64_t serial = 0;  // its place in the walk, from 1

  // Of an execution.
  CallIndex submit{};
  ObjectId queue{};
  Lane lane = kHostLane;
  Tick batch = 0;  // from 1, on its queue
  ObjectId primary{};
  ObjectId secondary{};
  CallIndex primary_end{};  // its vkEndCommandBuffer
  Ref<const Label> queue_label;
  Ref<const Label> label;
  PassPlace pass;
  uint64_t shader = 0;  // a hash of a dispatch's code
};

}  // namespace reprise::analysis
