#pragma once

#include <set>

#include "viewer/model/index.h"

namespace reprise::viewer {

// Frames, scopes and steps as a tree, of which the open part is a list of rows. Its cost follows the number of open
// nodes' scopes: a run of a million frames or steps is one entry.
class Outline {
 public:
  enum class Kind : uint8_t { kFrame, kScope, kStep };

  struct Node {
    auto operator<=>(const Node&) const = default;  // NOLINT(modernize-use-nullptr)

    Kind kind;
    uint64_t index;  // a frame's number, or in History::scopes or History::steps
  };

  struct Row {
    Node node;
    int depth;
  };

  Outline(const History& history, const Index& index) : history_(history), index_(index) {}

  // Call it before the functions below, whenever the history may have grown or a node was toggled.
  void update();
  uint64_t size() const { return size_; }
  Row at(uint64_t row) const;

  bool is_open(Node node) const { return open_.contains(node) || revealed_.contains(node); }
  void toggle(Node node);
  // Opens what holds the step, closes what the last reveal opened, and returns the step's row.
  uint64_t reveal(StepIndex step);
  // Keeps open what is open now.
  void keep();

  // A batch's row stands for its first step, and for the host's step of a submit that runs at once.
  Node node_of(StepIndex step) const;

 private:
  struct Run {
    Row first;
    uint64_t count;
    uint64_t first_row;
  };

  void add(Node first, uint64_t count, int depth);
  void add_frame(uint64_t frame);
  void add_scope(uint32_t index, int depth);

  const History& history_;
  const Index& index_;
  std::set<Node> open_;
  std::set<Node> revealed_;

  std::vector<Run> runs_;
  uint64_t size_ = 0;
  size_t extent_seen_ = SIZE_MAX;
};

}  // namespace reprise::viewer
