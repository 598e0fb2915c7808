// A capture as an execution, kept so that the state at any command is a quick query. HistoryBuilder fills it in. It
// only grows, so an index stays good; it has no lock of its own. Most of a long one is in a file.
#pragma once

#include <deque>
#include <map>

#include "analysis/findings/finding.h"
#include "analysis/history/paged.h"
#include "analysis/order/dependency_log.h"
#include "state/descriptors.h"

namespace reprise::analysis {

// An index into History::steps. Steps are in the order of the walk, which respects every wait.
using StepIndex = uint32_t;
constexpr uint32_t kNoIndex = UINT32_MAX;

// One execution of a recorded command, the start of a batch, or a call with which the host submits, waits or signals.
struct Step {
  CallIndex call{};
  uint64_t serial = 0;        // as in Command
  uint32_t scope = kNoIndex;  // the innermost that it is in; none for the host's
  uint32_t touches = 0;       // these three are for the queries
  uint32_t place = 0;
  uint32_t first_binding = 0;
};

// A run of steps. Scopes nest, and are listed in the order in which they open.
struct Scope {
  enum class Kind : uint8_t { kBatch, kPrimary, kSecondary, kLabel, kPass };

  Kind kind{};
  uint32_t parent = kNoIndex;
  uint32_t batch = 0;  // in History::batches
  StepIndex begin = 0;
  StepIndex end = 0;
  ObjectId object{};     // a command buffer
  uint32_t subpass = 0;  // a pass has a scope for each
  uint32_t text = 0;     // a label's, in History::texts
};

// One VkSubmitInfo or VkBindSparseInfo. Its first step stands for the submit.
struct BatchRecord {
  CallIndex submit{};
  uint64_t frame = 0;
  ObjectId queue{};
  uint32_t scope = 0;
  CallIndex known_over{};  // the call at which the host learned that; none if it never did
};

// What orders work across queues and the host.
struct Edge {
  enum class Kind : uint8_t { kSemaphore, kHostWait, kPresent, kAcquire };

  Kind kind{};
  StepIndex from = 0;  // the last step of a batch, or the host's
  StepIndex to = 0;    // the first step of a batch, or the host's
  ObjectId semaphore{};
};

struct Touched {
  std::string words() const;  // "fragment shader, sampled read (set 1, binding 4)"
  bool operator==(const Touched& other) const;

  Region region;
  Use use{};
  Role role{};
  Certainty certainty{};
  uint32_t set = 0;
  uint32_t binding = 0;
  bool discards = false;  // a DONT_CARE load or a transition from UNDEFINED, of whole subresources
};

// A barrier, one structure of it, a subpass dependency or a semaphore wait.
struct BarrierRecord {
  enum class Verdict : uint8_t {
    kOrders,         // the pairs below
    kChangesLayout,  // and orders nothing else
    kLink,           // it may be part of a chain, or reach the host or another queue family
    kNeedless,       // in this execution
  };
  struct Ordered {
    StepIndex first;
    StepIndex second;
    Region region;
  };

  Dependency::Source source{};
  Masks masks;
  MaskForm form{};
  StageMask first_scope = 0;
  StageMask second_scope = 0;
  Region region;  // with no resource if it is global
  VkImageLayout old_layout{};
  VkImageLayout new_layout{};
  uint32_t src_family = 0;
  uint32_t dst_family = 0;

  Verdict verdict{};
  PagedVector<Ordered> ordered;  // the first few
  uint64_t ordered_count = 0;
};

struct SubresourceState {
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;  // VK_IMAGE_LAYOUT_MAX_ENUM if it is not known
  uint32_t family = VK_QUEUE_FAMILY_IGNORED;         // that owns it, on a device that uses several
  StepIndex since = kNoIndex;                        // none if it has been so from the start
};

struct ObjectRecord {
  struct Change {
    StepIndex step;
    VkImageSubresourceRange range;  // of one aspect
    VkImageLayout layout;
    uint32_t family;
  };

  bool is_alive_at(CallIndex call) const {
    return created <= call && (destroyed == CallIndex::kNone || call < destroyed);
  }

  ObjectId id{};
  VkObjectType type{};
  std::string name;  // its last, and not escaped
  ObjectId parent{};
  CallIndex created{};
  CallIndex destroyed{};        // none if it never was
  PagedVector<StepIndex> uses;  // its first in each batch

  ObjectId memory{};    // of a buffer or an image
  Range place;          // in that memory
  uint64_t size = 0;    // of a buffer or an allocation
  ObjectId viewed{};    // by a view
  uint32_t family = 0;  // of a queue

  // Of an image.
  VkFormat format{};
  VkExtent3D extent{};
  VkImageSubresourceRange whole{};
  VkImageLayout initial_layout{};
  std::vector<Change> restored;  // by a snapshot, before any step
  PagedVector<Change> changes;
};

// What is bound once a step has run.
struct BoundAt {
  struct Descriptor {
    uint32_t binding;
    uint32_t element;
    state::Descriptor value;
  };
  struct Set {
    ObjectId set{};  // none if it was pushed
    std::vector<Descriptor> descriptors;
    std::vector<uint32_t> dynamic_offsets;
  };
  struct Point {
    ObjectId pipeline{};
    std::map<uint32_t, Set> sets;
  };
  struct Buffer {
    ObjectId buffer{};
    uint64_t offset = 0;
  };
  struct Attachment {
    Region region;  // of one aspect
    VkImageLayout layout;
  };

  std::map<VkPipelineBindPoint, Point> points;
  std::map<uint32_t, Buffer> vertices;
  Buffer indices;
  std::vector<Attachment> attachments;
};

// One of the times that a finding shows.
struct Occurrence {
  std::string finding;  // its id
  Kind kind{};
  StepIndex first = kNoIndex;  // none for a call that is not a step
  StepIndex second = kNoIndex;
  Region region;
};

enum class Relation : uint8_t { kBefore, kAfter, kUnordered, kNone };

class History {
 public:
  struct Call {
    format::RecordId id;
    uint32_t thread;
    StackId stack;
  };

  // These want a call from 1 to `calls.size()`.
  const Call& call(CallIndex index) const { return calls[number(index) - 1]; }
  // A position in `frame_starts`, from 1.
  uint64_t frame_of(CallIndex index) const;
  uint64_t frame_number_of(CallIndex index) const { return frame_numbers[frame_of(index) - 1]; }
  // Of a recorded command: each execution. Of a submit: the host's step, and then each batch's. Most other calls have
  // none.
  std::vector<StepIndex> steps_of(CallIndex index) const;
  // None for a call of the host's that is not a step.
  StepIndex step_of(const Command& command) const;

  // Null for the host's steps.
  const BatchRecord* batch_of(StepIndex step) const;
  // The call at which the objects are as the step finds them.
  CallIndex time_of(StepIndex step) const;

  // Null for an id that no call has made.
  const ObjectRecord* object(ObjectId id) const;
  std::vector<ObjectId> alive_at(CallIndex index) const;

  BoundAt bound_at(StepIndex step) const;
  std::span<const Touched> touches_of(StepIndex step) const;
  // They are known once nothing later can need them.
  std::span<const BarrierRecord> barriers_of(StepIndex step) const;
  // Of one aspect once the step has run, or with kNoIndex before any has: by mip, then by layer.
  std::vector<SubresourceState> subresources_at(const ObjectRecord& image, VkImageAspectFlags aspect,
                                                StepIndex step) const;

  // Whether it does work that could be ordered, as a command that only sets state does not.
  bool can_be_ordered(StepIndex step) const { return steps[step].place != 0; }
  // Where `other` is, seen from `step`. kNone unless both are such steps.
  Relation relation(StepIndex step, StepIndex other) const;

  PagedDeque<Call> calls;
  PagedVector<CallIndex> frame_starts;
  PagedVector<uint64_t> frame_numbers;  // of the same: 1, 2, ..., or 0 for a snapshot and then those of the range
  PagedDeque<Step> steps;
  PagedDeque<Scope> scopes;
  PagedDeque<BatchRecord> batches;
  PagedVector<StepIndex> host_steps;
  PagedDeque<Edge> edges;              // by `to`
  PagedDeque<ObjectRecord> objects;    // as they were made
  std::vector<ObjectId> queues;        // that have been submitted to
  std::vector<std::string> texts;      // not escaped
  std::deque<Occurrence> occurrences;  // the first so many
  bool is_truncated = false;           // there were more steps than memory should hold, and the rest are left out

 private:
  friend class HistoryBuilder;

  // When a step's work runs, and what it comes after.
  struct Place {
    ObjectId device{};
    Point point;  // with all of its stages
    bool is_barrier = false;
    PagedVector<std::array<Tick, kStageCount>> after;  // by lane
  };

  // What one command changes of what is bound.
  struct Binding {
    enum class Kind : uint8_t { kPipeline, kSet, kDynamicOffset, kPushed, kVertices, kIndices };

    Kind kind;
    uint8_t slot;
    VkPipelineBindPoint point;
    uint64_t value;  // an offset, or an index into `pushed_`
    ObjectId object;
    ObjectId buffer;  // that it was recorded in
  };

  struct DescriptorWrite {
    CallIndex call;
    BoundAt::Descriptor descriptor;
  };

  bool precedes(StepIndex first, StepIndex second) const;
  void apply(const Binding& binding, BoundAt& bound) const;
  void fill_in(BoundAt::Set& set, CallIndex submit) const;

  // The steps of each call, as lists from the last to the first.
  PagedDeque<StepIndex> last_step_of_call_;
  PagedDeque<StepIndex> earlier_step_of_call_;

  PagedMap<ObjectId, PagedVector<uint32_t>> batches_by_queue_;
  PagedMap<ObjectId, uint32_t> object_indices_;
  PagedDeque<PagedVector<Touched>> touch_lists_ =
      PagedDeque<PagedVector<Touched>>(1);  // the first of these two stands for none
  PagedDeque<Place> places_ = PagedDeque<Place>(1);
  PagedDeque<Binding> bindings_;
  PagedDeque<BoundAt::Descriptor> pushed_;
  PagedMap<ObjectId, PagedVector<DescriptorWrite>> descriptor_writes_;  // by set
  PagedMap<uint32_t, PagedVector<BoundAt::Attachment>> attachments_;    // by scope
  PagedMap<StepIndex, PagedVector<BarrierRecord>> barriers_;
};

}  // namespace reprise::analysis
