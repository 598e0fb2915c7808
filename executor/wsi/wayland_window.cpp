#include "executor/wsi/wayland_window.h"

#include <wayland-client.h>

#include <algorithm>
#include <deque>
#include <string_view>

#include "executor/failure.h"
#include "executor/objects/pages.h"
#include "executor/objects/shared_file.h"

namespace reprise::executor {
namespace {

template <class T, auto kDestroy>
struct DestroyProxy {
  void operator()(T* proxy) const { kDestroy(proxy); }
};
template <class T, auto kDestroy>
using Proxy = std::unique_ptr<T, DestroyProxy<T, kDestroy>>;

// Through wl_shm. Its events go to a queue of its own, so the program's event loop never sees them.
class WaylandPainter final : public Painter {
 public:
  WaylandPainter(const WaylandWindow& window, VkExtent2D size)
      : window_(window), size_(size), events_(wl_display_create_queue(window.display)) {
    static constexpr wl_registry_listener kListener = {note_global, [](void*, wl_registry*, uint32_t) {}};
    const Proxy<void, wl_proxy_wrapper_destroy> display(wl_proxy_create_wrapper(window.display));
    if (!events_ || !display) throw std::bad_alloc();

    wl_proxy_set_queue(static_cast<wl_proxy*>(display.get()), events_.get());
    const Proxy<wl_registry, wl_registry_destroy> registry(
        wl_display_get_registry(static_cast<wl_display*>(display.get())));
    wl_registry_add_listener(registry.get(), &kListener, this);
    if (wl_display_roundtrip_queue(window.display, events_.get()) < 0 || !shm_)
      throw Failure{VK_ERROR_SURFACE_LOST_KHR};
  }

  void show(const Surface& image) override {
    Slate& slate = free_slate();
    pack_rows(image, slate.pixels.data());
    slate.is_held = true;

    wl_surface_attach(window_.surface, slate.buffer.get(), 0, 0);
    wl_surface_damage(window_.surface, 0, 0, INT32_MAX, INT32_MAX);
    wl_surface_commit(window_.surface);
    wl_display_flush(window_.display);
  }

 private:
  struct Slate {
    Pages pixels;
    Proxy<wl_buffer, wl_buffer_destroy> buffer;
    bool is_held = false;  // by the compositor
  };

  static void note_global(void* self, wl_registry* registry, uint32_t name, const char* interface, uint32_t) {
    if (std::string_view(interface) != wl_shm_interface.name) return;
    static_cast<WaylandPainter*>(self)->shm_.reset(
        static_cast<wl_shm*>(wl_registry_bind(registry, name, &wl_shm_interface, 1)));
  }

  Slate& free_slate() {
    constexpr size_t kMostSlates = 4;
    for (int result = wl_display_roundtrip_queue(window_.display, events_.get()); result >= 0;
         result = wl_display_dispatch_queue(window_.display, events_.get())) {
      const auto free = std::ranges::find(slates_, false, &Slate::is_held);
      if (free != slates_.end()) return *free;
      if (slates_.size() < kMostSlates) return add_slate();
    }
    throw Failure{VK_ERROR_SURFACE_LOST_KHR};
  }

  Slate& add_slate() {
    static constexpr wl_buffer_listener kListener = {
        [](void* slate, wl_buffer*) { static_cast<Slate*>(slate)->is_held = false; }};
    const auto pitch = static_cast<int32_t>(size_.width * kPixelBytes);
    const auto bytes = static_cast<int32_t>(pitch * size_.height);
    const SharedFile file(bytes);
    const Proxy<wl_shm_pool, wl_shm_pool_destroy> pool(wl_shm_create_pool(shm_.get(), file.descriptor(), bytes));

    Slate& slate = slates_.emplace_back(Slate{Pages(bytes, file.descriptor())});
    slate.buffer.reset(
        wl_shm_pool_create_buffer(pool.get(), 0, size_.width, size_.height, pitch, WL_SHM_FORMAT_XRGB8888));
    wl_buffer_add_listener(slate.buffer.get(), &kListener, &slate);
    return slate;
  }

  const WaylandWindow window_;
  const VkExtent2D size_;
  const Proxy<wl_event_queue, wl_event_queue_destroy> events_;
  Proxy<wl_shm, wl_shm_destroy> shm_;
  std::deque<Slate> slates_;
};

}  // namespace

std::unique_ptr<Painter> WaylandWindow::make_painter(VkExtent2D size) const {
  return std::make_unique<WaylandPainter>(*this, size);
}

}  // namespace reprise::executor
