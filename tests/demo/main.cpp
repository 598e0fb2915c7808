// reprise-demo: a small engine for Reprise to record. Start reading at renderer.h.
#include <png.h>
#include <xxhash.h>

#include <chrono>
#include <cinttypes>
#include <cstdio>

#include "tests/demo/options.h"
#include "tests/demo/renderer.h"

namespace reprise::demo {
namespace {

// What the host keeps of the pictures that it reads back.
struct Pictures {
  uint64_t digest = 0;
  std::vector<std::byte> last;

  void add(std::span<const std::byte> picture) {
    last.assign(picture.begin(), picture.end());
    digest = XXH3_64bits_withSeed(last.data(), last.size(), digest);
  }
};

void save_png(const std::string& path, VkExtent2D size, std::span<const std::byte> rgba) {
  png_image image{.version = PNG_IMAGE_VERSION, .width = size.width, .height = size.height, .format = PNG_FORMAT_RGBA};
  if (png_image_write_to_file(&image, path.c_str(), 0, rgba.data(), 0, nullptr) == 0) {
    throw std::runtime_error("cannot write " + path + ": " + image.message);
  }
}

// Draws at least one frame, and returns how many.
uint32_t draw_frames(Renderer& renderer, Window* window, const Options& options) {
  uint32_t frames = 0;
  do {
    if (options.bug && frames + 1 == options.first_frame_of_bug) plant(options.bug->bug);
    renderer.draw_frame();
    ++frames;
  } while (frames != options.frames && (window == nullptr || !window->close_requested()));

  renderer.finish();
  return frames;
}

void warn_if_harmless(const BugDescription& bug, const Device& device) {
  const QueueFamilies& families = device.families();
  const bool lacks_compute = bug.needs == Needs::kComputeFamily && families.compute == families.graphics;
  const bool lacks_transfer = bug.needs == Needs::kTransferFamily && families.transfer == families.graphics;
  if (!lacks_compute && !lacks_transfer) return;

  std::fprintf(stderr, "reprise-demo: %s is no bug on %s, which has no separate %s queue; use the executor\n", bug.name,
               device.properties().deviceName, lacks_compute ? "compute" : "transfer");
}

void run(const Options& options) {
  const std::unique_ptr<Window> window = options.offscreen ? nullptr : std::make_unique<Window>(options.size);
  const Instance instance(window.get());
  const Device device(instance);
  if (options.bug) {
    if (options.first_frame_of_bug == 1) plant(options.bug->bug);
    warn_if_harmless(*options.bug, device);
  }

  Pictures pictures;
  Outputs outputs{.surface = instance.surface()};
  if (options.offscreen || !options.png.empty()) {
    outputs.on_picture = [&](std::span<const std::byte> picture) { pictures.add(picture); };
  }
  BarrierFault fault(options.weakened_barrier);
  Renderer renderer(device, options.size, outputs, fault);

  const auto start = std::chrono::steady_clock::now();
  const uint32_t frames = draw_frames(renderer, window.get(), options);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;

  if (!options.weakened_barrier.empty() && !fault.was_applied()) {
    throw std::runtime_error("no barrier is named " + options.weakened_barrier +
                             "; the names are in tests/demo/passes");
  }
  if (!options.png.empty()) save_png(options.png, options.size, pictures.last);

  std::fprintf(stderr, "reprise-demo: %u frames at %.1f a second on %s, queue families: %zu\n", frames,
               frames / elapsed.count(), device.properties().deviceName, device.families().distinct().size());
  if (outputs.on_picture) std::printf("digest %016" PRIx64 "\n", pictures.digest);
}

}  // namespace
}  // namespace reprise::demo

int main(int argc, char** argv) {
  namespace demo = reprise::demo;
  try {
    const demo::Options options = demo::parse_options(argc, argv);
    if (options.help) {
      demo::print_usage();
    } else {
      demo::run(options);
    }
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "reprise-demo: %s\n", error.what());
    return 2;
  }
}
