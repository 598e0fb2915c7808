#include "viewer/ui/png.h"

#include <png.h>

#include <algorithm>

#include "format/error.h"
#include "format/text/escape.h"

namespace reprise::viewer {

void write_png(const Texture& picture, const std::string& path) {
  std::vector<uint8_t> rgb(picture.rgba.size() / 4 * 3);
  for (size_t i = 0; i < rgb.size() / 3; ++i) std::copy_n(&picture.rgba[4 * i], 3, &rgb[3 * i]);

  png_image image{
      .version = PNG_IMAGE_VERSION, .width = picture.width, .height = picture.height, .format = PNG_FORMAT_RGB};
  if (png_image_write_to_file(&image, path.c_str(), 0, rgb.data(), 0, nullptr) == 0)
    throw Error("cannot write '{}': {}; name a file that you can write to", format::printable(path), image.message);
}

}  // namespace reprise::viewer
