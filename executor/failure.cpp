#include "executor/failure.h"

#include <cstdio>

#include "format/text/escape.h"

namespace reprise::executor {

void report(std::string_view message) {
  // A message may quote a shader's names.
  std::fprintf(stderr, "reprise executor: %s\n", format::printable(message).c_str());
}

VkResult result_of_exception(VkResult for_errors, std::string_view place) {
  try {
    throw;
  } catch (const Failure& failure) {
    return failure.result;
  } catch (const std::bad_alloc&) {
    return VK_ERROR_OUT_OF_HOST_MEMORY;
  } catch (const std::exception& error) {
    report(place.empty() ? error.what() : fmt::format("{}: {}", place, error.what()));
    return for_errors;
  }
}

}  // namespace reprise::executor
