// Containers for what grows with a capture. Past the first megabytes their elements lie in a temporary file, of which
// only the pages in use take memory. Where no such file can be made or grow, they stay in memory.
#pragma once

#include <cstddef>
#include <deque>
#include <map>
#include <vector>

namespace reprise::analysis {

// From any thread. They throw std::bad_alloc.
void* allocate_paged(size_t bytes);
void free_paged(void* block, size_t bytes);

template <class T>
struct PagedAllocator {
  using value_type = T;  // NOLINT(readability-identifier-naming): the standard library looks for it.

  PagedAllocator() = default;
  template <class Other>
  PagedAllocator(const PagedAllocator<Other>&) {}
  bool operator==(const PagedAllocator&) const = default;

  // NOLINTBEGIN(bugprone-sizeof-expression): a container also allocates arrays of pointers.
  T* allocate(size_t count) { return static_cast<T*>(allocate_paged(count * sizeof(T))); }
  void deallocate(T* first, size_t count) { free_paged(first, count * sizeof(T)); }
  // NOLINTEND(bugprone-sizeof-expression)
};

template <class T>
using PagedVector = std::vector<T, PagedAllocator<T>>;
template <class T>
using PagedDeque = std::deque<T, PagedAllocator<T>>;
// A hash table would visit every element as it grows.
template <class Key, class T>
using PagedMap = std::map<Key, T, std::less<>, PagedAllocator<std::pair<const Key, T>>>;

}  // namespace reprise::analysis
