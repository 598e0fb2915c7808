#include "format/file/contents.h"

#include <algorithm>
#include <map>

#include "format/api/catalog.h"
#include "format/api/dispatch_table.h"
#include "format/codec/encoder.h"
#include "format/file/record_stream.h"
#include "format/text/escape.h"

namespace reprise::format {
namespace {

class Gatherer {
 public:
  void add(const Record& record);
  Contents finish(const Capture& capture);

  static void describe_device(Gatherer& self, DeviceDescription& description) {
    const auto families = elements(description.queue_families, description.queue_family_count);
    const auto hidden = elements(description.hidden_extensions, description.hidden_extension_count);
    self.described_[description.physical_device] = {description.physical_device,
                                                    description.properties,
                                                    description.memory,
                                                    {families.begin(), families.end()},
                                                    std::string(or_empty(description.driver)),
                                                    {hidden.begin(), hidden.end()}};
  }

  static void create_instance(Gatherer& self, args::vkCreateInstance& call) {
    if (call.pCreateInfo) self.enable(Enabled::of(*call.pCreateInfo));
  }

  static void create_device(Gatherer& self, args::vkCreateDevice& call) {
    if (call.pCreateInfo) self.enable(Enabled().with(*call.pCreateInfo, 0));

    const auto described = self.described_.find(id_of(call.physicalDevice));
    if (described == self.described_.end()) return;
    const Contents::Device& device = described->second;
    std::vector<Contents::Device>& devices = self.contents_.devices;
    const bool is_listed = std::any_of(devices.begin(), devices.end(), [&](const Contents::Device& other) {
      return std::string_view(other.properties.deviceName) == device.properties.deviceName &&
             other.driver == device.driver;
    });
    if (!is_listed) devices.push_back(device);
    self.contents_.hidden_extensions.insert(device.hidden_extensions.begin(), device.hidden_extensions.end());
  }

  static void write_memory(Gatherer& self, MemoryWrite& write) {
    const size_t origin = std::min(static_cast<size_t>(write.origin), std::size(self.contents_.written_bytes) - 1);
    self.contents_.written_bytes[origin] += write.origin == Origin::kAmbiguous ? write.data_size / 2 : write.data_size;
  }

  static void read_back(Gatherer& self, Readback&) { ++self.contents_.readbacks; }

  static void lose(Gatherer& self, Loss& loss) {
    std::vector<std::string>& losses = self.contents_.losses;
    if (std::count(losses.begin(), losses.end(), or_empty(loss.what)) == 0) losses.emplace_back(or_empty(loss.what));
  }

  static void end(Gatherer& self, Ending& ending) {
    self.contents_.is_orderly = ending.orderly != VK_FALSE;
    for (const InterruptedCall& call : elements(ending.interrupted, ending.interrupted_count)) {
      self.contents_.interrupted.push_back({call.thread, std::string(or_empty(call.name))});
    }
  }

 private:
  void enable(const Enabled& more) {
    enabled_.version = std::max(enabled_.version, more.version);
    enabled_.extensions.insert(more.extensions.begin(), more.extensions.end());
  }

  void note_use(const Requirement& requirement);

  Contents contents_;
  Enabled enabled_;
  std::map<ObjectId, Contents::Device> described_;
  std::vector<Contents::Share> shares_{kRecordIdCount};
  Encoder encoder_;
};

constexpr auto kHandlers =
    Handlers<Gatherer>::of<Gatherer::describe_device, Gatherer::create_instance, Gatherer::create_device,
                           Gatherer::write_memory, Gatherer::read_back, Gatherer::lose, Gatherer::end>();

void Gatherer::add(const Record& record) {
  if (record.result() >= 0) kHandlers(*this, record);
  contents_.has_lost_device |= record.reports_device_loss();
  contents_.threads = std::max(contents_.threads, record.thread);

  Contents::Share& share = shares_[static_cast<size_t>(record.id())];
  const Struct& stored = *record.type->structure;
  share.type = record.type;
  share.count += 1;
  share.bytes += stored.form == Form::kTable ? encoder_.encode(*record.type, record.args).size() : stored.wire_size;
}

void Gatherer::note_use(const Requirement& requirement) {
  const std::vector<std::string_view> providers = split_providers(or_empty(requirement.providers));
  bool is_provided = false;
  for (const std::string_view provider : providers) {
    if (!enabled_.has(provider)) continue;
    is_provided = true;
    if (core_version(provider) == 0) contents_.used_extensions.emplace(provider);
  }
  if (!is_provided && !providers.empty() && core_version(providers.back()) == 0) {
    contents_.used_extensions.emplace(providers.back());
  }
}

Contents Gatherer::finish(const Capture& capture) {
  contents_.enabled_extensions.insert(enabled_.extensions.begin(), enabled_.extensions.end());
  for (const Requirement& requirement : capture.requirements()) {
    if (requirement.needed) note_use(requirement);
  }
  for (const ChunkEntry& chunk : capture.chunks()) {
    (chunk.kind == ChunkKind::kRecords ? contents_.record_bytes : contents_.payload_bytes) += chunk.size;
  }

  std::erase_if(shares_, [](const Contents::Share& share) { return share.count == 0; });
  std::stable_sort(shares_.begin(), shares_.end(),
                   [](const auto& left, const auto& right) { return left.bytes > right.bytes; });
  contents_.shares = std::move(shares_);
  return std::move(contents_);
}

}  // namespace

Contents Contents::of(const Capture& capture, const std::function<void(uint64_t)>& progress) {
  // Loading a chunk checks it, so that damage anywhere in the file is reported.
  for (const ChunkEntry& chunk : capture.chunks()) {
    if (chunk.kind == ChunkKind::kPayloads && capture.is_complete()) capture.load(chunk);
  }

  Gatherer gatherer;
  RecordStream stream(capture, Purpose::kInspect, Payloads::kSkip);
  for (RecordBatch batch; stream.read(batch);) {
    for (const Record& record : batch.records) gatherer.add(record);
    progress(number(batch.records.back().call));
  }
  return gatherer.finish(capture);
}

}  // namespace reprise::format
