#pragma once

#include <optional>

#include "analysis/memory/access.h"
#include "state/device_loss.h"

namespace reprise::analysis {

// Within a severity and a call, findings are listed in this order.
enum class Kind : uint8_t {
  kDeadlock,
  kUsedAfterDestroy,
  kDestroyedInUse,
  kReusedWhilePending,
  kPresentSemaphoreReuse,
  kLayoutMismatch,
  kOwnership,
  kReadAfterWrite,
  kWriteAfterRead,
  kWriteAfterWrite,
  kHostRace,
  kMissingFlush,
  kTimelineOrder,
  kEventRace,
  kOutOfBounds,
  kUnorderedPasses,
  kUninitializedRead,
  kLeak,
  kNeedlessBarrier,
  kWideBarrier,
  kNeedlessIdle,
};

enum class Severity : uint8_t { kError, kWarning, kAdvice };

// As the output spells them.
const char* name_of(Kind kind);
const char* name_of(Severity severity);
const char* name_of(Certainty certainty);
// "image view".
std::string name_of(VkObjectType type);
// "depth". Nothing for colour, or for several.
const char* aspect_words(VkImageAspectFlags aspects);
// "depth, mip 0, layers 2-3", or "bytes 0-255".
std::string part_words(const Region& region);

// The object that a finding is about.
struct Subject {
  // `image "shadow map" (mip 0, layer 2)`. The name is not escaped.
  std::string words() const;

  Region region;  // of which only the id, for what is not a buffer or an image
  VkObjectType type{};
  std::string name;
  uint64_t shape = 0;  // a hash of how it was made, to know one that has no name again
};

// One of the two commands of a finding.
struct Site {
  static Site of(const Access& access);

  Command command;
  std::string verb;  // "written"
  std::string what;  // "late fragment tests, depth write"

  // Of the access, where it is one.
  std::optional<Use> use;
  Role role = Role::kPlain;
  Certainty certainty = Certainty::kCertain;
  Box box;
  ObjectId resource{};  // which may be an alias of the subject

  std::vector<SourceFrame> stack;  // innermost first, if it was recorded
  std::string layer;               // the library of an overlay or another layer that made the call for itself
};

// A change to one recorded call.
struct Edit {
  struct Insertion {
    Masks masks;  // of the original form
    // With these, it is a dependency that is added to the render pass that the call makes.
    std::optional<std::pair<uint32_t, uint32_t>> subpasses;
  };

  CallIndex call{};
  std::string member;  // "pDependencyInfo.pMemoryBarriers[0].srcStageMask"
  std::string value;
  std::optional<Insertion> insertion;  // a barrier before the call, instead
};

struct Explanation {
  std::string why;
  std::string fix;
  std::vector<Edit> edits;
};

struct Finding {
  Kind kind{};
  Certainty certainty = Certainty::kCertain;
  std::optional<Subject> subject;
  std::optional<Site> first;
  Site second;  // where it shows
  Explanation explanation;
  bool is_mild = false;  // a warning, however certain

  // Findings fills in the rest.
  Severity severity{};
  std::string id;
  uint64_t count = 0;
  uint64_t number = 0;  // its place in the whole report, from 1
};

struct Report {
  std::vector<Finding> findings;  // worst first
  std::vector<std::string> unchecked;

  // The walk only notices that there is one. state::find_device_losses tells the rest.
  bool has_lost_device = false;
  std::vector<state::DeviceLoss> device_losses;
};

}  // namespace reprise::analysis
