#pragma once

#include "viewer/panes/words.h"

namespace reprise::viewer {

// The selected command: its parameters, what is bound, what it touches, its shaders and its call stack.
class CommandPane {
 public:
  explicit CommandPane(Workspace& workspace) : workspace_(workspace) {}

  void draw();

 private:
  void describe_heading();
  void describe_parameters();
  void describe_state();
  void describe_point(const char* name, const analysis::BoundAt::Point& point);
  void describe_accesses();
  void describe_shaders();
  void describe_stack();

  // The bound pipeline that suits the command, or the first pipeline or module that the call names.
  ObjectId owner_of_shaders();

  Workspace& workspace_;
  Page heading_;
  Page page_;
  const Links links_{workspace_, page_};
  int part_ = 0;
  size_t shader_ = 0;
  uint64_t choices_ = 0;  // counts the changes of those two
};

}  // namespace reprise::viewer
