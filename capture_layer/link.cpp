#include "capture_layer/link.h"

#include <atomic>
#include <cstdio>
#include <cstdlib>

namespace reprise::layer {
namespace {

// Nodes are reused and never freed, so a reader is always on safe ground.
struct Node {
  std::atomic<bool> is_taken = true;
  std::atomic<const void*> key = nullptr;
  std::unique_ptr<Link> link;
  Node* next = nullptr;
};

std::atomic<Node*> first_node = nullptr;

// The loader starts every dispatchable object with a pointer to its instance's or device's table.
const void* key_of(const void* dispatchable) {
  return *static_cast<const void* const*>(dispatchable);
}

inline Node& node_of(const void* dispatchable) {
  const void* key = key_of(dispatchable);
  for (Node* node = first_node.load(std::memory_order_acquire); node; node = node->next) {
    if (node->key.load(std::memory_order_acquire) == key) return *node;
  }
  std::fputs("reprise: the program called Vulkan on a handle that is not valid; run it with the validation layers\n",
             stderr);
  std::abort();
}

Node& take_node() {
  for (Node* node = first_node; node; node = node->next) {
    if (!node->is_taken.exchange(true)) return *node;
  }
  auto* node = new Node{.next = first_node};
  while (!first_node.compare_exchange_weak(node->next, node)) {
  }
  return *node;
}

}  // namespace

state::DeviceAccess DeviceLink::access() const {
  return {&next, device, memory, [this](VkCommandBuffer buffer) { set_loader_data(device, buffer); }};
}

Link& link_of(const void* dispatchable) {
  return *node_of(dispatchable).link;
}

void add_link(const void* dispatchable, std::unique_ptr<Link> link) {
  Node& node = take_node();
  node.link = std::move(link);
  node.key = key_of(dispatchable);
}

std::unique_ptr<Link> remove_link(const void* dispatchable) {
  Node& node = node_of(dispatchable);
  node.key = nullptr;
  std::unique_ptr<Link> link = std::move(node.link);
  node.is_taken = false;
  return link;
}

}  // namespace reprise::layer
