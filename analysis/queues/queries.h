// A query's result tells the host that the work before the query has run.
#pragma once

#include <map>

#include "analysis/objects/tracked.h"

namespace reprise::analysis {

// The specification's vkGetQueryPoolResults: until a query's reset has executed, it still has its earlier result.
struct TrackedQueryPool : Tracked {
  struct Result {
    std::optional<Point> reset;  // that removes the result before it
    Point end;
  };
  struct Query {
    // Those that the host can no longer get.
    void drop_old_results(const Clock& host);

    std::vector<Result> results;  // oldest first
    std::optional<Point> reset;   // since the last
  };

  std::map<uint32_t, Query> queries;
};

}  // namespace reprise::analysis
