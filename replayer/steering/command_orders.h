#pragma once

#include <unordered_map>

#include "format/api/executor_extension.h"
#include "format/codec/record.h"

namespace reprise::replayer {

// Tells from a command's parameters alone how it is ordered. It shares only the table of stages with the analysis, so
// that a schedule and a finding can check each other.
class CommandOrders {
 public:
  // Both want records whose handles still hold ids. Every record that is not a command goes to the first.
  void note(const format::Record& record);
  CommandOrder of(const format::Record& command) const;

 private:
  std::unordered_map<ObjectId, CommandOrder> render_passes_;
};

}  // namespace reprise::replayer
