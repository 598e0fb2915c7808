#include "replayer/output/png.h"

#include <png.h>

#include "format/error.h"
#include "format/file/capture.h"
#include "format/text/escape.h"

namespace reprise::replayer {

void write_png(const std::filesystem::path& path, VkExtent2D extent, std::span<const uint8_t> pixels,
               std::string_view remedy) {
  format::refuse_to_replace_capture(path);
  const bool has_alpha = pixels.size() == size_t{4} * extent.width * extent.height;
  png_image image{.version = PNG_IMAGE_VERSION,
                  .width = extent.width,
                  .height = extent.height,
                  .format = has_alpha ? PNG_FORMAT_RGBA : PNG_FORMAT_RGB,
                  .flags = PNG_IMAGE_FLAG_FAST};
  if (png_image_write_to_file(&image, path.c_str(), 0, pixels.data(), 0, nullptr) == 0)
    throw Error("cannot write '{}': {}; {}", format::printable(path.string()), image.message, remedy);
}

}  // namespace reprise::replayer
