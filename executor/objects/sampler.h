#pragma once

#include "executor/texture/texture.h"

namespace reprise::executor {

struct Sampler : SamplerState {
  explicit Sampler(const VkSamplerCreateInfo& info);
};

}  // namespace reprise::executor
