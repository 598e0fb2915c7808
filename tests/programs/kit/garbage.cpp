#include "tests/programs/kit/garbage.h"

#include <sys/mman.h>

#include <cstring>

#include "tests/programs/kit/resources.h"

namespace reprise::kit {
namespace {

// Returns the start of a page that cannot be read, with `readable` bytes before it.
uint8_t* map_guard_page(size_t readable) {
  const size_t size = (readable + kPage - 1) / kPage * kPage;
  void* pages = mmap(nullptr, size + kPage, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  require(pages != MAP_FAILED && mprotect(pages, size, PROT_READ | PROT_WRITE) == 0, "pages to be mapped");
  return static_cast<uint8_t*>(pages) + size;
}

}  // namespace

void* Garbage::address() {
  static void* const page = map_guard_page(0);
  return page;
}

void* fence_off(ByteView bytes) {
  return std::memcpy(map_guard_page(bytes.size()) - bytes.size(), bytes.data(), bytes.size());
}

}  // namespace reprise::kit
