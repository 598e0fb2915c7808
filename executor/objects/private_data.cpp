#include "executor/api/device.h"

namespace reprise::executor {

struct PrivateDataSlot {
  explicit PrivateDataSlot(const VkPrivateDataSlotCreateInfo&) {}

  static inline std::atomic<uint64_t> made = 0;
  const uint64_t number = ++made;
};

namespace {

std::mutex private_data_mutex;

uint64_t& value_of(uint64_t handle, const PrivateDataSlot& slot) {
  if (handle == 0) fail_on_null();
  auto& values = reinterpret_cast<HandleRecord*>(handle)->private_data;
  for (auto& [number, value] : values) {
    if (number == slot.number) return value;
  }
  return values.emplace_back(slot.number, 0).second;
}

void set_private_data(VkDevice, VkObjectType, uint64_t handle, const PrivateDataSlot& slot, uint64_t value) {
  const std::lock_guard lock(private_data_mutex);
  value_of(handle, slot) = value;
}

void get_private_data(VkDevice, VkObjectType, uint64_t handle, const PrivateDataSlot& slot, uint64_t& value) {
  const std::lock_guard lock(private_data_mutex);
  value = value_of(handle, slot);
}

}  // namespace

const Entries kPrivateDataEntries = {
    REPRISE_LIFETIME_ENTRIES(PrivateDataSlot),
    REPRISE_ENTRY(vkSetPrivateData, set_private_data),
    REPRISE_ENTRY(vkGetPrivateData, get_private_data),
};

}  // namespace reprise::executor
