#include "state/transfers.h"

#include "analysis/commands/execution.h"

namespace reprise::analysis {
namespace {

using format::CommandKind;

void touch(Execution& execution, const state::TransferAccess& access, Stage stage) {
  const Touch how{stage, access.is_write ? VK_ACCESS_2_TRANSFER_WRITE_BIT : VK_ACCESS_2_TRANSFER_READ_BIT, Role::kPlain,
                  access.has_gaps ? Certainty::kLikely : Certainty::kCertain};
  if (!access.is_of_image()) return execution.touch_buffer(access.resource, access.bytes, how);

  const auto* image = execution.world.model.find<state::Image>(access.resource);
  if (!image) return;
  const Box box = tracked<TrackedImage>(*image).box_of(access.subresources.baseMipLevel, access.offset, access.extent);
  execution.touch_image(access.resource, access.subresources, box, access.layout, how);
}

}  // namespace

bool touch_transferred(Execution& execution, const format::Record& command) {
  const format::RecordType& type = *command.type;
  if (!state::is_transfer(type) || type.is(CommandKind::kWriteMarker)) return false;

  const Stage stage = type.is(CommandKind::kBlit)      ? Stage::kBlit
                      : type.is(CommandKind::kResolve) ? Stage::kResolve
                      : type.is(CommandKind::kClear)   ? Stage::kClear
                                                       : Stage::kCopy;
  state::for_each_transfer_access(execution.world.model, command,
                                  [&execution, stage](const auto& access) { touch(execution, access, stage); });
  return true;
}

}  // namespace reprise::analysis
