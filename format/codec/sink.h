#pragma once

#include "format/codec/encoder.h"

namespace reprise::format {

// Takes encoded records, in the order of a capture. Each lasts only for the call.
class Sink {
 public:
  virtual void add(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) = 0;

  // For a record of Reprise's own making. Its handles hold ids.
  template <class Args>
  void add_own(const Args& args) {
    add(record_type(Args::kId), Encoder().encode(args), 0, false);
  }

 protected:
  ~Sink() = default;
};

// Keeps records until their turn comes.
class RecordQueue final : public Sink {
 public:
  void add(const RecordType& type, Bytes encoded, uint32_t thread, bool ends_frame) override {
    entries_.push_back({&type, bytes_.append(encoded), encoded.size(), thread, ends_frame});
    bytes_.add_zeros(0, 8);
  }

  size_t size() const { return bytes_.size(); }

  // Leaves this empty.
  void pass_to(Sink& sink) {
    const WireBuffer bytes = std::exchange(bytes_, {});
    for (const Entry& entry : std::exchange(entries_, {}))
      sink.add(*entry.type, bytes.bytes().subspan(entry.position, entry.size), entry.thread, entry.ends_frame);
  }

 private:
  struct Entry {
    const RecordType* type;
    size_t position;
    size_t size;
    uint32_t thread;
    bool ends_frame;
  };

  std::vector<Entry> entries_;
  WireBuffer bytes_;
};

}  // namespace reprise::format
