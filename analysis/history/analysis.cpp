#include "analysis/history/analysis.h"

#include "analysis/history/history_builder.h"

namespace reprise::analysis {

Analysis::Analysis()
    : builder_(std::make_unique<HistoryBuilder>(history_)), analyzer_({0, UINT64_MAX}, builder_.get()) {}

Analysis::~Analysis() = default;

}  // namespace reprise::analysis
