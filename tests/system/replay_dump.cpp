// Replays a capture, and writes each readback and about a dozen of its frames to a file, for comparing drivers.
//
//   reprise-replay-dump FILE DRIVER FOLDER
#include <cstdio>
#include <fstream>

#include "replayer/driver.h"
#include "replayer/output/picture.h"

namespace reprise::system_tests {
namespace {

class Dumper final : public replayer::Observer {
 public:
  Dumper(std::filesystem::path folder, uint64_t frames) : folder_(std::move(folder)), step_(1 + frames / 12) {}

  bool wants_frame(uint64_t number) const override { return number % step_ == 0; }

  void on_frame(const replayer::Frame& frame) override {
    write(fmt::format("frame-{}", frame.number),
          std::as_bytes(std::span<const uint8_t>(replayer::Picture::of(frame).rgb)));
  }

  void on_readback(const replayer::Readback& readback) override {
    write(fmt::format("readback-{}", readback.number), std::as_bytes(readback.bytes));
  }

  void on_warning(const std::string&) override {}
  void on_validation(CallIndex, bool, const std::string&) override {}
  bool on_progress(CallIndex) override { return true; }

 private:
  void write(const std::string& name, std::span<const std::byte> bytes) const {
    std::ofstream file(folder_ / name, std::ios::binary);
    file.write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size())).flush();
    if (!file) throw Error("cannot write {}", name);
  }

  std::filesystem::path folder_;
  uint64_t step_;
};

}  // namespace
}  // namespace reprise::system_tests

int main(int argc, char** argv) try {
  using namespace reprise;
  if (argc != 4) throw Error("usage: reprise-replay-dump FILE DRIVER FOLDER");

  replayer::select_driver(argv[2]);
  const format::Capture capture(argv[1]);
  system_tests::Dumper dumper(argv[3], capture.frames());
  std::puts(replayer::replay(capture, {}, dumper).device.c_str());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
