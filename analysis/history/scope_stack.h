#pragma once

#include "analysis/history/history.h"

namespace reprise::analysis {

// Puts steps into scopes. Labels, passes and command buffers need not nest in a program, so a scope that another one
// cuts through is closed and opened again.
class ScopeStack {
 public:
  // What a command is inside.
  struct Position {
    uint32_t depth() const { return (label ? label->depth : 0) + (pass.instance != 0 ? 1 : 0); }

    ObjectId primary;
    ObjectId secondary;
    Ref<const Label> label;
    PassPlace pass;
  };

  explicit ScopeStack(History& history) : history_(history) {}

  static Position position_of(const Command& command, const Ref<const Label>& label) {
    return {command.primary, command.secondary, label, command.pass};
  }

  // For the last step and the last batch of the history.
  void begin_batch();
  void begin_command_buffer(bool is_secondary);
  // Gives the scope of a pass if it has opened one.
  std::optional<uint32_t> place_last_step(const Position& position);

 private:
  struct Open {
    bool is_same(const Open& other) const {
      return kind == other.kind && key == other.key && subpass == other.subpass && label == other.label;
    }

    Scope::Kind kind;
    uint64_t key = 0;  // a pass's instance, or a command buffer's run
    uint32_t subpass = 0;
    ObjectId object{};
    Ref<const Label> label;
    uint32_t scope = 0;
  };

  std::vector<Open> path_to(const Position& position);
  void open(Open entry);
  void extend();

  History& history_;
  std::vector<Open> open_;  // outermost first
  std::unordered_map<std::string, uint32_t> texts_;
  std::optional<Position> last_;

  uint64_t primary_run_ = 0;
  uint64_t secondary_run_ = 0;
  // How many labels were open as these began.
  uint32_t secondary_depth_ = 0;
  uint32_t pass_depth_ = 0;
  uint64_t pass_ = 0;
  bool is_pass_in_secondary_ = false;
};

}  // namespace reprise::analysis
