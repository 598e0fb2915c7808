#include "analysis/world.h"

namespace reprise::analysis {

World::World(Range frames, Observer* observer)
    : observer(observer),
      findings(frames, observer),
      model([this](const state::Object& object) { check_destruction(*this, object); }) {}

const Ref<const Command>& World::host_command() {
  if (!made_command)
    made_command = std::make_shared<Command>(Command{record->call, record->type, record->frame, stack, ++serial});
  return made_command;
}

Subject World::subject_of(const state::Object& object) const {
  return {{object.id}, object.type, object.name, Tracked::of(object).shape};
}

Subject World::subject_of(const Region& region) const {
  Subject subject{region, region.is_image() ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER};
  if (const state::Object* object = model.find(region.resource)) {
    subject = subject_of(*object);
  } else if (const Graveyard::Grave* grave = graveyard.find(region.resource)) {
    subject = grave->subject;
  }
  subject.region = region;
  return subject;
}

}  // namespace reprise::analysis
