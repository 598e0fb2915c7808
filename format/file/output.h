#pragma once

#include <filesystem>

#include "format/codec/wire_buffer.h"
#include "format/file/descriptor.h"

namespace reprise::format {

// A capture file being written. Until `keep`, it has replaced nothing, and its destructor leaves nothing behind.
class Output {
 public:
  // Will take the place of whatever is at `path`, and get its permissions. A pipe or a device is written to instead.
  static Output replacing(const std::filesystem::path& path);
  // Takes `path` if that is free, and otherwise a name like it with the process id.
  static Output fresh(const std::filesystem::path& path, uint32_t process_id);
  // Takes a name like `path` with the process id.
  static Output beside(const std::filesystem::path& path, uint32_t process_id);

  // Writes from the start of a file that is open already, such as one in memory.
  static Output into(const Descriptor& file);

  Output(Output&& other) noexcept = default;
  ~Output();

  void write(Bytes bytes) { write({&bytes, 1}); }
  void write(std::span<const Bytes> parts);
  void keep();

  // Whether it is a pipe or a device. Its reader takes the closing of it for the end.
  bool is_stream() const { return kind_ == Kind::kStream; }
  const std::filesystem::path& path() const { return path_; }
  uint64_t size() const { return size_; }

 private:
  enum class Kind {
    kStream,
    kUnnamed,      // until `keep`, so that not even a kill leaves it behind
    kProvisional,  // it has the name `provisional_` until `keep`
    kKept,
  };

  Output(Kind kind, std::filesystem::path path, Descriptor file, std::filesystem::path provisional = {});

  Kind kind_;
  std::filesystem::path path_;
  std::filesystem::path provisional_;
  Descriptor file_;
  uint64_t size_ = 0;
};

// The name of one of several captures of a run: "game.rpr" for the first, then "game-2.rpr".
std::filesystem::path numbered(const std::filesystem::path& path, uint32_t number);

}  // namespace reprise::format
