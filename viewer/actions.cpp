#include "viewer/actions.h"

#include <GLFW/glfw3.h>

namespace reprise::viewer {
namespace {

constexpr int kShift = GLFW_MOD_SHIFT;
constexpr int kCtrl = GLFW_MOD_CONTROL;
constexpr int kAlt = GLFW_MOD_ALT;

struct Binding {
  int key;
  int modifiers;
  Action action;
};

constexpr Binding kBindings[] = {
    {GLFW_KEY_UP, 0, Action::kPrevious},
    {GLFW_KEY_DOWN, 0, Action::kNext},
    {GLFW_KEY_D, kShift, Action::kPreviousWork},
    {GLFW_KEY_D, 0, Action::kNextWork},
    {GLFW_KEY_B, kShift, Action::kPreviousBarrier},
    {GLFW_KEY_B, 0, Action::kNextBarrier},
    {GLFW_KEY_PAGE_UP, 0, Action::kPreviousFrame},
    {GLFW_KEY_PAGE_DOWN, 0, Action::kNextFrame},
    {GLFW_KEY_N, kShift, Action::kPreviousFinding},
    {GLFW_KEY_N, 0, Action::kNextFinding},
    {GLFW_KEY_LEFT, kAlt, Action::kBack},
    {GLFW_KEY_RIGHT, kAlt, Action::kForward},
    {GLFW_KEY_F, kCtrl, Action::kSearch},
    {GLFW_KEY_G, kCtrl, Action::kSearch},
    {GLFW_KEY_T, 0, Action::kCallOrder},
    {GLFW_KEY_1, 0, Action::kFindingTab},
    {GLFW_KEY_2, 0, Action::kBarriersTab},
    {GLFW_KEY_3, 0, Action::kLayoutsTab},
    {GLFW_KEY_4, 0, Action::kLifetimesTab},
    {GLFW_KEY_5, 0, Action::kContentsTab},
    {GLFW_KEY_6, 0, Action::kProofTab},
    {GLFW_KEY_F, 0, Action::kFitFrame},
    {GLFW_KEY_F, kShift, Action::kFitAll},
    {GLFW_KEY_C, kCtrl, Action::kCopyFix},
    {GLFW_KEY_ESCAPE, 0, Action::kDismiss},
    {GLFW_KEY_O, kCtrl, Action::kOpen},
    {GLFW_KEY_EQUAL, kCtrl, Action::kLarger},
    {GLFW_KEY_EQUAL, kCtrl | kShift, Action::kLarger},
    {GLFW_KEY_MINUS, kCtrl, Action::kSmaller},
    {GLFW_KEY_F1, 0, Action::kHelp},
    {GLFW_KEY_SLASH, kShift, Action::kHelp},
    {GLFW_KEY_Q, kCtrl, Action::kQuit},
};

constexpr KeyHelp kHelp[] = {
    {"Down, Up", "The next or the previous command"},
    {"D, Shift+D", "The next or the previous draw, dispatch or transfer"},
    {"B, Shift+B", "The next or the previous barrier"},
    {"Page Down, Page Up", "The next or the previous frame"},
    {"N, Shift+N", "The next or the previous finding"},
    {"Alt+Left, Alt+Right", "Back and forward, as do the mouse's side buttons"},
    {"Ctrl+F", "Search the commands, or go to a call by its number"},
    {"T", "Commands as a tree, or in call order"},
    {"1 to 6", "Finding, Barriers, Image layouts, Lifetimes, Contents, Proof"},
    {"F, Shift+F", "Fit the frame, or the whole capture, in the timeline"},
    {"Wheel, drag", "Zoom and pan a timeline or a picture (in a list, Ctrl+wheel zooms)"},
    {"Ctrl+C", "Copy the selected finding's fix"},
    {"Escape", "Let go of the selected object and finding"},
    {"Ctrl+O", "Open a capture; dropping one on the window does too"},
    {"Ctrl+Plus, Ctrl+Minus", "Larger or smaller text"},
    {"F1", "This help"},
    {"Ctrl+Q", "Quit"},
};

}  // namespace

const std::span<const KeyHelp> kKeyHelp = kHelp;

Action action_of(int key, int modifiers) {
  for (const Binding& binding : kBindings) {
    if (binding.key == key && binding.modifiers == (modifiers & (kShift | kCtrl | kAlt))) return binding.action;
  }
  return Action::kNone;
}

bool works_while_typing(Action action) {
  return action == Action::kOpen || action == Action::kQuit || action == Action::kSearch;
}

}  // namespace reprise::viewer
