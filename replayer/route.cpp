#include "replayer/route.h"

#include <algorithm>

namespace reprise::replayer {

bool uses(const format::Capture& capture, format::RecordId command) {
  return std::ranges::any_of(capture.requirements(), [&](const format::Requirement& requirement) {
    return requirement.kind == format::RequirementKind::kRecord && requirement.number == static_cast<int64_t>(command);
  });
}

Route::Route(const format::Capture& capture, const format::Capture* shortcut) : rest_(capture, format::Purpose::kCall) {
  if (!shortcut) return;

  shortcut_.emplace(*shortcut, format::Purpose::kCall);
  first_frame_ = shortcut->first_frame();
  rest_.seek(first_frame_);
}

bool Route::read(format::RecordBatch& batch) {
  if (shortcut_ && shortcut_->read(batch)) {
    restore_numbers(batch);
    return true;
  }
  shortcut_.reset();

  while (rest_.read(batch)) {
    if (batch.records.front().frame < first_frame_)
      std::erase_if(batch.records, [&](const format::Record& record) { return record.frame < first_frame_; });
    if (!batch.records.empty()) return true;
  }
  return false;
}

void Route::restore_numbers(format::RecordBatch& batch) {
  for (format::Record& record : batch.records) {
    if (const auto* former = record.get_if<format::FormerCall>()) call_ = CallIndex{former->call};
    record.call = call_;
  }
}

}  // namespace reprise::replayer
