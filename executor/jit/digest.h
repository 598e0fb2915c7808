#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>

namespace reprise::executor {

// Names a shader or a routine by all that it is made from.
struct Digest {
  static Digest of_bytes(std::span<const std::byte> bytes);

  template <class Key>
  static Digest of(const Key& key) {
    static_assert(std::has_unique_object_representations_v<Key>, "a key has no padding and no floats");
    return of_bytes(std::as_bytes(std::span(&key, 1)));
  }

  // The digest of this one followed by more.
  Digest then_bytes(std::span<const std::byte> bytes) const;
  template <class Key>
  Digest then(const Key& key) const {
    const Digest both[] = {*this, of(key)};
    return of(both);
  }

  std::string hexadecimal() const;
  bool operator==(const Digest&) const = default;

  struct Hash {
    size_t operator()(const Digest& digest) const { return digest.low; }
  };

  uint64_t low = 0;
  uint64_t high = 0;
};

// Of this very build of the driver and of LLVM, since what one build compiled means nothing to another.
const Digest& build_digest();

}  // namespace reprise::executor
