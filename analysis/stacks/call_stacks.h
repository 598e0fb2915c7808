// The call stacks of a capture that was made with `record --stacks`, and the source lines that they stand for.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace reprise::format {
struct Record;
}

namespace reprise::analysis {

enum class StackId : uint32_t { kNone = 0 };

// The strings come from the capture and the program's files: escape them before they are printed.
struct SourceFrame {
  std::string module;  // empty for code that is in no file
  uint64_t offset = 0;
  std::string function;  // empty where unknown
  std::string file;      // empty where unknown
  uint32_t line = 0;     // 0 where unknown
};

// For one thread at a time: even the const functions fill caches.
class CallStacks {
 public:
  CallStacks();
  CallStacks(CallStacks&&) noexcept;
  CallStacks& operator=(CallStacks&&) noexcept;
  ~CallStacks();

  // Give it every record, in order. For a call it returns the call's stack, or kNone.
  StackId note(const format::Record& record);

  // Innermost first, with a frame for each inlined function. Innermost wrappers that are marked `artificial` are left
  // out. Reads the program's files when it first needs them.
  std::vector<SourceFrame> resolve(StackId stack) const;

  // The library of a layer above the capture layer that made the call for itself. Empty for the program's.
  std::string layer_of(StackId stack) const;

  // A sentence, with the remedy, for each module that is missing, has been rebuilt or has no line information. The C
  // and C++ libraries do not count: they are in every stack, and nobody needs their lines.
  std::vector<std::string> problems() const;

 private:
  struct Tables;

  std::unique_ptr<Tables> tables_;
};

}  // namespace reprise::analysis
