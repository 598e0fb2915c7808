#pragma once

#include "viewer/workspace.h"

namespace reprise::viewer {

// One allocation from left to right, with what is bound to it. Resources that alias are stacked.
class MemoryMap {
 public:
  explicit MemoryMap(Workspace& workspace) : workspace_(workspace) {}

  // Whether it is an allocation, or is bound to one.
  static bool shows(const ObjectRecord& object, const History& history);
  void draw(const ObjectRecord& object, Rect rect);

 private:
  struct Block {
    const ObjectRecord* resource;
    size_t row;
  };

  void arrange(const ObjectRecord& object, const ObjectRecord& memory);

  Workspace& workspace_;
  uint64_t version_ = 0;
  ObjectId memory_{};
  Axis axis_;

  CallIndex time_{};
  std::vector<Block> blocks_;
  std::vector<state::Range> shared_;  // by two resources or more
  size_t rows_ = 0;
};

}  // namespace reprise::viewer
