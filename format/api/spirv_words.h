#pragma once

#include <cstdint>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <vector>

namespace reprise {

using SpirvWords = std::vector<uint32_t>;
using SpirvId = uint32_t;

// The SPIR-V specification's "Physical Layout of a SPIR-V Module and Instruction".
inline constexpr size_t kSpirvBoundWord = 3;
inline constexpr size_t kSpirvHeaderWords = 5;

inline bool has_spirv_header(std::span<const uint32_t> module) {
  return module.size() >= kSpirvHeaderWords && module[0] == spv::MagicNumber;
}

// Gives `visit` the opcode and all the words of each. Returns false, perhaps after some visits, if the words are not
// a header and then whole instructions.
template <class Visit>
bool for_each_instruction(std::span<const uint32_t> module, Visit visit) {
  if (!has_spirv_header(module)) return false;

  for (auto rest = module.subspan(kSpirvHeaderWords); !rest.empty();) {
    const size_t length = rest[0] >> spv::WordCountShift;
    if (length == 0 || length > rest.size()) return false;
    visit(static_cast<spv::Op>(rest[0] & spv::OpCodeMask), rest.first(length));
    rest = rest.subspan(length);
  }
  return true;
}

}  // namespace reprise
