#include "tests/system/picture.h"

#include <png.h>

#include <algorithm>
#include <stdexcept>

#include "tests/support/files.h"

namespace reprise::system_tests {

using support::field_at;

Picture Picture::read_png(const std::string& path) {
  png_image image{.version = PNG_IMAGE_VERSION};
  if (png_image_begin_read_from_file(&image, path.c_str()) == 0) throw std::runtime_error(path + ": " + image.message);

  // Asked for RGB, libpng would blend with a background.
  image.format = PNG_FORMAT_RGBA;
  std::vector<uint8_t> bytes(PNG_IMAGE_SIZE(image));
  if (png_image_finish_read(&image, nullptr, bytes.data(), 0, nullptr) == 0) {
    throw std::runtime_error(path + ": " + image.message);
  }

  Picture picture{image.width, image.height};
  for (size_t i = 0; i < bytes.size(); i += 4) picture.pixels.push_back({bytes[i], bytes[i + 1], bytes[i + 2]});
  return picture;
}

Picture Picture::read_bmp(const std::string& path) {
  const std::string file = support::read_file(path);
  if (!file.starts_with("BM")) throw std::runtime_error(path + " is not a BMP file");

  // The offsets are those of BITMAPFILEHEADER and BITMAPINFOHEADER.
  const size_t first_row = field_at<uint32_t>(file, 10);
  Picture picture{field_at<uint32_t>(file, 18), field_at<uint32_t>(file, 22)};
  const size_t pixel_size = field_at<uint16_t>(file, 28) / 8;
  const size_t pitch = (picture.width * pixel_size + 3) / 4 * 4;

  // Rows run from the bottom, and pixels start with blue.
  for (size_t row = picture.height; row-- > 0;) {
    for (size_t x = 0; x < picture.width; ++x) {
      const auto stored = field_at<Pixel>(file, first_row + row * pitch + x * pixel_size);
      picture.pixels.push_back({stored[2], stored[1], stored[0]});
    }
  }
  return picture;
}

bool Picture::is_one_color() const {
  return std::adjacent_find(pixels.begin(), pixels.end(), std::not_equal_to()) == pixels.end();
}

bool Picture::operator==(const Picture& other) const = default;

std::string screenshot_name(uint64_t frame) {
  const std::string number = std::to_string(frame);
  return "frame-" + std::string(6 - std::min<size_t>(6, number.size()), '0') + number + ".png";
}

}  // namespace reprise::system_tests
