// BC6H and BC7, which partition a block into subsets with two endpoints each. The contract is `decode_block`'s.
#pragma once

#include <cstddef>

namespace reprise::executor {

// Writes R16G16B16A16_SFLOAT. A reserved mode gives opaque black.
void decode_bc6h(const std::byte* block, bool is_signed, std::byte* texels, size_t row_pitch);

// Writes R8G8B8A8. The reserved mode gives transparent black.
void decode_bc7(const std::byte* block, std::byte* texels, size_t row_pitch);

}  // namespace reprise::executor
