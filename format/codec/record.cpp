#include "format/codec/record.h"

#include "format/records.h"

namespace reprise::format {

bool Record::reports_device_loss() const {
  const auto* late = get_if<LateResult>();
  return (late ? late->result : result()) == VK_ERROR_DEVICE_LOST;
}

}  // namespace reprise::format
