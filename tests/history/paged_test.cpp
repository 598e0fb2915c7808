#include "analysis/history/paged.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <cstdlib>
#include <filesystem>

#include "tests/support/files.h"

namespace reprise::analysis {
namespace {

constexpr uint64_t kCount = uint64_t{12} << 20;

// The size of the file that this process has open in the folder, or 0.
uint64_t file_size_in(const std::filesystem::path& folder) {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd")) {
    if (std::filesystem::read_symlink(entry, ignored).parent_path() == folder) return entry.file_size();
  }
  return 0;
}

// Returns the size of the file while 96 MiB of numbers are kept, or -1 if one changed.
int64_t keep_numbers(const std::filesystem::path& folder) {
  setenv("TMPDIR", folder.c_str(), 1);
  PagedDeque<uint64_t> numbers;
  for (uint64_t round = 0; round < 2; ++round) {
    numbers.resize(numbers.size() / 100 * 99);
    while (numbers.size() < kCount) numbers.push_back(numbers.size() * 31);
  }

  uint64_t index = 0;
  for (const uint64_t number : numbers) {
    if (number != index++ * 31) return -1;
  }
  return static_cast<int64_t>(file_size_in(folder));
}

TEST(Paged, WhatIsPastTheFirstMegabytesGoesToAFileThatIsGivenBack) {
  const support::ScratchFolder scratch;
  const std::filesystem::path folder = std::filesystem::canonical(scratch.path());

  const int64_t size = keep_numbers(folder);
  EXPECT_GE(size, 64 << 20);
  EXPECT_LE(size, 80 << 20);
  EXPECT_EQ(file_size_in(folder), 0U);
}

TEST(Paged, GoesOnInMemoryWhenTheFileCannotGrow) {
  const support::ScratchFolder scratch;
  const rlimit limit{20 << 20, 20 << 20};
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &limit), 0);
  EXPECT_EQ(keep_numbers(std::filesystem::canonical(scratch.path())), 16 << 20);
}

TEST(Paged, StaysInMemoryWhereNoFileCanBeMade) {
  EXPECT_EQ(keep_numbers("/no/such/folder"), 0);
}

}  // namespace
}  // namespace reprise::analysis
