#pragma once

#include <unordered_map>

#include "executor/texture/texture.h"
#include "format/api/footprint.h"

namespace reprise::executor {

// Which access an instruction makes. Generated code holds it as a constant.
struct AccessSite {
  uint64_t bits() const { return std::bit_cast<uint64_t>(*this); }

  uint64_t binding : 32 = 0;
  uint64_t set : 8 = 0;
  uint64_t stage : 8 = 0;  // a VkShaderStageFlagBits
  uint64_t source : 8 = 0;
  uint64_t action : 8 = 0;
};

constexpr AccessSite site_of(LoggedAccess::Source source, LoggedAccess::Action action = LoggedAccess::Action::kRead) {
  return {.source = static_cast<uint64_t>(source), .action = static_cast<uint64_t>(action)};
}

// What one thread has touched for the command that is running, on a device that is watched.
class AccessLog {
 public:
  struct Entry {
    void mark(uint64_t offset, uint64_t count);
    // Of `texture`, for the lanes in `mask`.
    void mark_texels(const int32_t* offsets, uint32_t mask);

    uint64_t site;
    uint64_t which;  // an element, or an address

    std::vector<uint64_t> marks;  // a bit for each byte
    size_t first_word = SIZE_MAX;
    size_t end_word = 0;

    const Texture* texture = nullptr;
    uint32_t texel_bytes = 0;
    bool has_strayed = false;  // from a fragment's own pixel
    bool is_out_of_bounds = false;
    uint64_t outside_at = 0;
  };

  // It lasts until the next is asked for.
  Entry& entry(uint64_t site, uint64_t which);
  bool follows_texels() const;
  // Both leave their source empty.
  void take_from(AccessLog& other);
  std::vector<LoggedAccess> take_accesses();

 private:
  struct Hash {
    size_t operator()(const std::pair<uint64_t, uint64_t>& key) const {
      return key.first * 0x9e3779b97f4a7c15 + key.second;
    }
  };

  void clear();

  // Those past `used_` keep their memory for the next command.
  std::vector<Entry> entries_;
  size_t used_ = 0;
  std::unordered_map<std::pair<uint64_t, uint64_t>, size_t, Hash> indices_;
};

}  // namespace reprise::executor
