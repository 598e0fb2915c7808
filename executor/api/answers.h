#pragma once

#include <initializer_list>
#include <span>
#include <string_view>
#include <vector>

#include "format/api/tables.h"

namespace reprise::executor {

// Features and properties are written once, in the structures that gather them for each version of Vulkan. The many
// smaller structures repeat their members, under the same names.
class Answers {
 public:
  // Each structure has its sType. `truths` names further members that are VK_TRUE. All last for good.
  Answers(std::initializer_list<const void*> structures, std::span<const std::string_view> truths)
      : structures_(structures), truths_(truths) {}

  // Fills in those structures of a chain that belong to a version or an extension of ours.
  void fill(void* chain) const;
  // Whether each member that is true in those structures is true here.
  bool has_all(const void* chain) const;

 private:
  // Null if no structure has it.
  const std::byte* find(const format::Member& member) const;

  std::vector<const void*> structures_;
  std::span<const std::string_view> truths_;
};

}  // namespace reprise::executor
