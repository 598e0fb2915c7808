#pragma once

#include <sys/types.h>

#include <csignal>
#include <optional>
#include <string>
#include <vector>

#include "format/file/descriptor.h"

namespace reprise::cli {

// A program that runs in the foreground while this process looks on. Signals that would end this process go to the
// program instead, so that there is always someone left to finish the capture. Make it before starting any thread.
class Child {
 public:
  // Throws Error if it cannot be started.
  explicit Child(const std::vector<std::string>& command);

  // Readable when `handle_signal` has something to do.
  int descriptor() const { return signals_.get(); }
  void handle_signal();

  // As a shell reports it, once the program has ended.
  std::optional<int> status() const { return status_; }
  // Whether the program has ended and left processes running.
  bool has_orphans() const { return has_orphans_; }
  // Whether the user has asked to stop at any time.
  bool was_signaled() const { return was_signaled_; }
  // Whether the user asked to stop after the program had ended.
  bool is_interrupted() const { return is_interrupted_; }

 private:
  void reap();

  Descriptor signals_;
  pid_t process_ = 0;
  std::optional<int> status_;
  bool has_orphans_ = false;
  bool was_signaled_ = false;
  bool is_interrupted_ = false;
};

}  // namespace reprise::cli
