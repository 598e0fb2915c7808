// Each subcommand is a structure of options and a function, in the file of its name. All throw Error.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace reprise::cli {

enum ExitStatus : int { kFine = 0, kMismatch = 1, kCannot = 2 };

struct RecordOptions {
  std::string output;
  std::string driver;
  bool checksums = false;
  bool stacks = false;
  bool keeps_arguments = false;
  std::string frame_on;
  std::string tracker;
  std::string frames;
  std::string hotkey;
  bool waits = false;
  std::vector<std::string> command;
};

struct ReplayOptions {
  std::string file;
  std::string driver;
  std::optional<uint32_t> gpu;
  std::optional<uint32_t> threads;
  bool verify = false;
  bool hashes = false;
  std::string screenshots;
  std::string out;
  bool window = false;
  uint32_t loops = 1;
  bool validate = false;
  std::string apply;
  std::string schedule;
  bool poison = false;
  std::string overtake;
  std::string poison_finding;
};

struct ProveOptions {
  std::string file;
  std::optional<uint64_t> finding;
  std::string out;
  bool json = false;
};

struct RunOptions {
  std::vector<std::string> command;
};

struct CheckOptions {
  std::string file;
  bool json = false;
  std::string frames;
  bool exact = false;
  std::string baseline;
  std::string apply;
};

struct ViewOptions {
  std::string file;
  std::string driver;
  uint64_t call = 0;
  std::string object;
  std::string pane;
  std::string screenshot;
  std::string size;
};

struct InfoOptions {
  std::string file;
  bool json = false;
};

struct DumpOptions {
  std::string file;
  std::string frames;
  std::string shaders;
  bool all = false;
};

struct TriggerOptions {
  uint32_t process_id = 0;
};

struct TrimOptions {
  std::string file;
  std::string frames;
  std::string output;
  std::string driver;
};

struct DiffOptions {
  std::string file;
  std::vector<std::string> drivers;
  double tolerance = 20;
  std::string out;
  bool json = false;
};

// These two return the program's status.
int record(RecordOptions options);
int run(const RunOptions& options);

int replay(const ReplayOptions& options);
int check(const CheckOptions& options);
int prove(const ProveOptions& options);
int view(const ViewOptions& options);
int info(const InfoOptions& options);
int dump(const DumpOptions& options);
int trigger(const TriggerOptions& options);
int trim(const TrimOptions& options);
int diff(const DiffOptions& options);

}  // namespace reprise::cli
