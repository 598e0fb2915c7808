#include "capture_layer/memory/staged_watch.h"

#include "capture_layer/memory/watches.h"

namespace reprise::layer {
namespace {

using state::Range;
using state::RangeSet;

}  // namespace

StagedWatch::StagedWatch(Watches& owner, state::Memory& memory, const state::HostMemory::Allocation& allocation,
                         uint32_t type, TransferQueue* transfer)
    : Watch(owner, memory), allocation_(allocation), type_(type), transfer_(transfer), untouched_(whole()) {}

const DriverMapping* StagedWatch::driver() {
  if (!driver_) driver_.emplace(allocation_, type_, transfer_);
  return driver_->memory.bytes() ? &*driver_ : nullptr;
}

void StagedWatch::clear_untouched(const RangeSet& ranges) {
  const RangeSet untouched = untouched_ & ranges;
  untouched_ -= untouched;

  // An optimal image may be at work in its bytes.
  const RangeSet cleared = (untouched - memory_.newly_opaque) - unknown_;
  if (!cleared.empty() && driver()) driver_->memory.clear(cleared);
}

std::byte* StagedWatch::map() {
  if (is_open()) return pages_->bytes();
  if (!driver()) return nullptr;

  try {
    pages_.emplace(owner_.program_pages(), memory_.size);
    open({pages_->bytes()}, &*pages_);
  } catch (const std::bad_alloc&) {
    pages_.reset();
    return driver_->memory.bytes();
  }
  pages_->owner = memory_.id;
  clear_untouched(whole());
  return pages_->bytes();
}

void StagedWatch::before_device_writes(const state::WrittenRanges& written) {
  untouched_ -= written.every_byte;
  clear_untouched(written.some_bytes);
}

RangeSet StagedWatch::upload(ThreadLog& log, const RangeSet& ranges, Grain grain) {
  using Precision = WriteBuilder::Precision;
  if (!owner_.is_storing()) return copier().upload(ranges, grain, nullptr);

  WriteBuilder builder(*shadow_, format::Origin::kHost,
                       grain == Grain::kBytes ? Precision::kExact : Precision::kBridged, emitter(log));
  return copier().upload(ranges, grain, &builder);
}

void StagedWatch::collect(ThreadLog& log, const RangeSet& suspects) {
  const RangeSet wanted = (suspects & whole()) - unknown_;
  if (wanted.empty()) return;

  const RangeSet shared = (wanted & device_written_) | (wanted & aliased_);
  RangeSet changed = upload(log, wanted - shared, Grain::kLines);
  changed |= upload(log, shared, Grain::kBytes);
  pages_->note_changed(changed);
}

void StagedWatch::refresh(const RangeSet& ranges) {
  copier().download(ranges, Grain::kLines);
}

void StagedWatch::reconcile(ThreadLog&, const RangeSet& ranges) {
  owner_.mention_large_download(ranges);
  copier().download(ranges, Grain::kBytes);
}

// What an image leaves is undefined, so the program's bytes can take its place. It may have written them already, and a
// comparison would miss those that equal what was there before the image.
void StagedWatch::reveal(ThreadLog& log, const RangeSet& revealed, const RangeSet& newly_aliased) {
  const RangeSet from_device = (revealed & stale_) | (revealed & pending_.contested());
  copier().replace(revealed - from_device);
  copier().upload(from_device, Grain::kBytes, nullptr);
  upload(log, newly_aliased, Grain::kBytes);
  copier().download(from_device | newly_aliased, Grain::kBytes);
}

RangeSet StagedWatch::pollable() const {
  return is_open() ? pending_.all() & memory_.mapped : RangeSet();
}

void StagedWatch::doubt(ThreadLog& log) {
  if (!is_open()) return;
  reconcile(log, pollable() | (aliased_ & memory_.mapped));
  // It may yet be mapped before the work is waited for.
  stale_ |= pending_.all() - memory_.mapped;
}

RangeSet StagedWatch::wake(ThreadLog& log) {
  follow_bindings(log);
  unread_ = {};

  // The device is idle, so all that is pending has been written, or cannot be until later.
  RangeSet only_in_driver = stale_ | pending_.all() | aliased_;
  if (is_open()) {
    copier().download(only_in_driver & memory_.mapped, Grain::kBytes);
    only_in_driver.remove(memory_.mapped);
    emit_shadow(log, (RangeSet(whole()) - only_in_driver) - unknown_);
  }

  const auto [linear, opaque] = memory_.coverage_of(only_in_driver);
  only_in_driver -= opaque - linear;
  if (only_in_driver.empty()) return {};
  if (!driver()) return whole();

  std::vector<std::byte> bytes(256 << 10);
  driver_->read(only_in_driver, [&](const ByteSource& source, const RangeSet& part) {
    for (Range rest : part) {
      for (; !rest.empty(); rest.begin += bytes.size()) {
        const Range piece = rest & Range::of(rest.begin, bytes.size());
        source.read(bytes.data(), piece);
        state::for_each_baseline_write(memory_.id, piece.begin, {bytes.data(), piece.size()},
                                       [&](const format::MemoryWrite& write) { log.add_write(write); });
      }
    }
  });
  return {};
}

}  // namespace reprise::layer
