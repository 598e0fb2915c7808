// Makes the edits of findings in decoded records, so that a replay or a check sees the program as if it had been fixed.
#pragma once

#include <map>

#include "analysis/findings/finding.h"
#include "format/file/record_stream.h"

namespace reprise::analysis {

class Edits {
 public:
  explicit Edits(const std::vector<Edit>& edits);

  // Throws Error for an edit that its call cannot take. A barrier that is inserted has the number of the call after it.
  void apply(format::RecordBatch& batch) const;
  // Throws Error if one is for a call that the capture lacks.
  void check_within(const format::Capture& capture) const;

 private:
  std::multimap<CallIndex, Edit> by_call_;
};

// From names such as "A|B", for that member of an original barrier. Throws Error for a name that it has not.
VkFlags original_mask(std::string_view member, std::string_view names);

}  // namespace reprise::analysis
