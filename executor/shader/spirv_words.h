#pragma once

#include <cstdint>
#include <span>
#include <spirv/unified1/spirv.hpp>
#include <vector>

namespace reprise::executor {

using SpirvWords = std::vector<uint32_t>;
using SpirvId = uint32_t;

// The SPIR-V specification's "Physical Layout of a SPIR-V Module and Instruction".
inline constexpr size_t kSpirvBoundWord = 3;
inline constexpr size_t kSpirvHeaderWords = 5;

// Gives `visit` the opcode and all the words of each. The module must be valid.
template <class Visit>
void for_each_instruction(std::span<const uint32_t> module, Visit visit) {
  for (auto rest = module.subspan(kSpirvHeaderWords); !rest.empty();) {
    const auto words = rest.first(rest[0] >> spv::WordCountShift);
    rest = rest.subspan(words.size());
    visit(static_cast<spv::Op>(words[0] & spv::OpCodeMask), words);
  }
}

}  // namespace reprise::executor
