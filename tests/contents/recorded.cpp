#include "tests/contents/recorded.h"

#include "format/file/record_stream.h"
#include "tests/support/capture.h"

namespace reprise::replayer {

using analysis::StepIndex;

support::Arguments scene(const std::string& name) {
  return {REPRISE_SCENE_PROGRAM, name};
}

Recorded::Recorded(const support::Arguments& program, const std::string& recording_driver) {
  support::output_of(support::Capture(path_).record_command(program, {"--driver", recording_driver}));

  const format::Capture capture(path_);
  format::RecordStream(capture, format::Purpose::kInspect, format::Payloads::kSkip)
      .for_each([&](const format::Record& record) { analysis_.add(record); });
  analysis_.finish();
}

ObjectId Recorded::object(const std::string& name) const {
  for (const analysis::ObjectRecord& each : history().objects) {
    if (each.name == name) return each.id;
  }
  throw Error("no object is named {}", name);
}

CallIndex Recorded::call(RecordId command, size_t count) const {
  for (size_t index = 0; index < history().calls.size(); ++index) {
    if (history().calls[index].id == command && count-- == 0) return CallIndex{index + 1};
  }
  throw Error("there are too few calls of {}", format::record_type(command).name());
}

StepIndex Recorded::step(RecordId command, size_t count) const {
  for (StepIndex index = 0; index < history().steps.size(); ++index) {
    if (history().call(history().steps[index].call).id == command && count-- == 0) return index;
  }
  throw Error("there are too few steps of {}", format::record_type(command).name());
}

ContentsRequest Recorded::request(const Subject& subject) const {
  return {.capture = path_, .subject = subject, .validate = true};
}

ContentsRequest Recorded::before(StepIndex step, const Subject& subject) const {
  ContentsRequest made = request(subject);
  aim_at_step(made, history(), step, false);
  return made;
}

ContentsRequest Recorded::after(StepIndex step, const Subject& subject) const {
  ContentsRequest made = request(subject);
  aim_at_step(made, history(), step, true);
  return made;
}

ContentsRequest Recorded::before(CallIndex call, const Subject& subject) const {
  ContentsRequest made = request(subject);
  aim_at_call(made, history(), call, false);
  return made;
}

ContentsRequest Recorded::after(CallIndex call, const Subject& subject) const {
  ContentsRequest made = request(subject);
  aim_at_call(made, history(), call, true);
  return made;
}

Words words_of(const Contents& contents) {
  if (!contents) throw Error("{}", contents.failure);
  Words words(contents.bytes.size() / sizeof(uint32_t));
  std::memcpy(words.data(), contents.bytes.data(), words.size() * sizeof(uint32_t));
  return words;
}

}  // namespace reprise::replayer
