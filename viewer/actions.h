// What the keyboard can ask for.
#pragma once

#include <span>

namespace reprise::viewer {

enum class Action {
  kNone,
  kPrevious,
  kNext,
  kPreviousWork,
  kNextWork,
  kPreviousBarrier,
  kNextBarrier,
  kPreviousFrame,
  kNextFrame,
  kPreviousFinding,
  kNextFinding,
  kBack,
  kForward,
  kSearch,
  kCallOrder,
  kFindingTab,
  kBarriersTab,
  kLayoutsTab,
  kLifetimesTab,
  kContentsTab,
  kProofTab,
  kFitFrame,
  kFitAll,
  kCopyFix,
  kDismiss,
  kOpen,
  kLarger,
  kSmaller,
  kHelp,
  kQuit,
};

// From GLFW's key and modifier codes.
Action action_of(int key, int modifiers);
// Whether its keys do not type or edit text.
bool works_while_typing(Action action);

struct KeyHelp {
  const char* keys;
  const char* meaning;
};
extern const std::span<const KeyHelp> kKeyHelp;

}  // namespace reprise::viewer
