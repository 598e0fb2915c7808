// A command buffer, with one short call for each thing that a scenario can do.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tests/sync/scenario/barriers.h"

namespace reprise::sync {

class Scenario;

using Barriers = std::vector<Barrier>;

template <typename T>
uint32_t count(const std::vector<T>& elements) {
  return static_cast<uint32_t>(elements.size());
}

struct Queue {
  VkQueue handle = VK_NULL_HANDLE;
  Family family = kGraphicsFamily;
};

// A wait or a signal. For a binary semaphore, the value is ignored.
struct SemaphoreUse {
  VkSemaphore semaphore = VK_NULL_HANDLE;
  Stages stages = kAllCommands;
  uint64_t value = 0;
};

struct Submission {
  std::vector<SemaphoreUse> waits;
  std::vector<SemaphoreUse> signals;
  VkFence fence = VK_NULL_HANDLE;
  Form form = Form::kSecond;  // the original one signals after all commands, whatever the stages say
};

inline constexpr VkAttachmentLoadOp kLoad = VK_ATTACHMENT_LOAD_OP_LOAD;
inline constexpr VkAttachmentLoadOp kClearOnLoad = VK_ATTACHMENT_LOAD_OP_CLEAR;

struct Attachment {
  Image image;  // in its layout during the pass
  VkAttachmentLoadOp load = kClearOnLoad;
  VkAttachmentStoreOp store = VK_ATTACHMENT_STORE_OP_STORE;
  Image resolve;  // only for dynamic rendering
};

struct Rendering {
  Attachment color;
  Attachment depth;
  Attachment stencil;
  VkRenderingFlags flags = 0;
  VkRect2D area{{0, 0}, {kImageSide, kImageSide}};
  uint32_t layers = 1;
  uint32_t view_mask = 0;
  const void* chain = nullptr;
};

// Of a render pass object. It is cleared and stored.
struct ColorAttachment {
  Image image;  // in its layout during the pass
  VkImageLayout initial_layout = image.layout;
  VkImageLayout final_layout = image.layout;
};

// Numbers of attachments.
struct Subpass {
  uint32_t color = 0;
  uint32_t input = VK_ATTACHMENT_UNUSED;
  uint32_t view_mask = 0;  // only in the second form
};

inline constexpr uint32_t kExternal = VK_SUBPASS_EXTERNAL;

struct SubpassDependency {
  uint32_t from;
  uint32_t to;
  Scope source;
  Scope destination;
  bool is_by_region = from != kExternal && to != kExternal;
};

struct RenderPass {
  std::vector<ColorAttachment> attachments;
  std::vector<Subpass> subpasses{Subpass{}};
  std::vector<SubpassDependency> dependencies;
  Form form = Form::kOriginal;
};

// The fragment shader does at most one of `reads`, `writes`, `samples` and `input`.
struct Draw {
  Buffer vertices;  // all are drawn; each has 16 bytes
  Buffer indices;   // three of 32 bits
  Buffer arguments;
  Buffer draw_count;
  Buffer reads;
  Buffer writes;
  Image samples;
  Image input;  // such a draw writes no colour
  bool blends = false;
  bool ignores_vertices = false;
  std::optional<uint32_t> stencil_mask;  // a dynamic one, for replacing every value
};

// The shader does at most one of `reads`, `uniform` and `picks_from`. Given zeros, it writes zeros.
struct Dispatch {
  Buffer reads;                   // no smaller than `writes`
  Buffer uniform;                 // of which it reads 64 bytes
  std::vector<Image> picks_from;  // two textures, of which a push constant picks one
  uint32_t pick = 0;
  Buffer writes;                     // by default, a buffer that nothing else uses
  std::span<const uint32_t> shader;  // by default, one that does as the others say
};

// It is begun when made and ended at its first submission, and may be pending many times at once.
class Commands {
 public:
  Commands(Scenario& scenario, Queue queue, VkCommandBufferLevel level = VK_COMMAND_BUFFER_LEVEL_PRIMARY);

  VkCommandBuffer handle() const { return handle_; }
  VkCommandPool pool() const { return pool_; }
  bool is_recording() const { return is_recording_; }

  void begin();
  VkCommandBuffer end();
  void submit(const Submission& submission = {});
  void execute(Commands& secondary);

  void begin_label(const std::string& name);
  void end_label();

  // As many bytes as the smaller has.
  void copy(const Buffer& source, const Buffer& destination);
  void copy(const Buffer& source, const Image& destination);
  void copy(const Image& source, const Buffer& destination);
  void blit(const Image& source, const Image& destination);
  void fill(const Buffer& buffer);
  void clear(const Image& image, uint8_t blue = 0);

  void barrier(const Barrier& barrier, Form form = Form::kSecond) { barriers({barrier}, form); }
  // In one call.
  void barriers(const Barriers& barriers, Form form = Form::kSecond);
  void set_event(VkEvent event, const Barriers& barriers, Form form = Form::kSecond);
  void wait_event(VkEvent event, const Barriers& barriers, Form form = Form::kSecond);

  void begin_rendering(const Rendering& rendering);
  void end_rendering();
  void begin_render_pass(const RenderPass& pass);
  void next_subpass();
  void end_render_pass();
  void clear_color_attachment(uint32_t layer = 0);

  // Whole instances, which only load and store.
  void render(const Rendering& rendering);
  void render_pass(const RenderPass& pass);

  // Outside a render pass instance, it makes one without attachments.
  void draw(const Draw& draw = {});
  // Returns the descriptor set that it binds.
  VkDescriptorSet dispatch(const Dispatch& dispatch);
  // With one pushed write that runs on from the first binding into the second.
  void dispatch_pushed(const Buffer& reads, const Buffer& writes);
  // Of a shader that touches no memory.
  void dispatch_indirect(const Buffer& arguments);
  // Copies one word, through device addresses.
  void dispatch_through_pointers(const Buffer& source, const Buffer& destination);

 private:
  // What a graphics pipeline must be made for.
  struct Target {
    bool is_open = false;
    VkRenderPass pass = VK_NULL_HANDLE;
    uint32_t subpass = 0;
    Image color;
    Image depth;
    Image stencil;
  };

  VkPipeline graphics_pipeline(const Draw& draw) const;
  void bind_for_draw(const Draw& draw);

  Scenario& scenario_;
  Queue queue_;
  VkCommandPool pool_ = VK_NULL_HANDLE;
  VkCommandBuffer handle_ = VK_NULL_HANDLE;
  bool is_recording_ = false;
  Target target_;
};

// One batch, which may be empty.
void submit(Queue queue, const std::vector<VkCommandBuffer>& commands, const Submission& submission = {});

}  // namespace reprise::sync
