#pragma once

#include <string>

#include "viewer/ui/texture.h"

namespace reprise::viewer {

// Without its alpha. Throws Error.
void write_png(const Texture& picture, const std::string& path);

}  // namespace reprise::viewer
