#pragma once

#include <optional>

#include "executor/wsi/x_window.h"

namespace reprise::executor {

struct WindowSurface {
  std::optional<XWindow> window;  // none if it is headless
};

}  // namespace reprise::executor
