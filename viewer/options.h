#pragma once

#include <cstdint>
#include <string>

namespace reprise::viewer {

// The values of --pane, in the order of the tabs.
inline constexpr const char* kPaneNames[] = {"finding", "barriers", "layouts", "lifetimes", "contents", "proof"};

// Those of `reprise view`, which has checked them.
struct Options {
  std::string file;
  uint64_t call = 0;   // 0 for the worst finding
  std::string object;  // a name or a number
  std::string pane;
  std::string driver;
  std::string screenshot;
  uint32_t width = 0;  // 0 for the remembered size
  uint32_t height = 0;
};

}  // namespace reprise::viewer
