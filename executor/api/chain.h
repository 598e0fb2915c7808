#pragma once

#include "format/api/chain.h"

namespace reprise::executor {

using format::find_in_chain;

// In a chain that a query fills in.
template <class T>
T* find_output(void* chain) {
  return const_cast<T*>(find_in_chain<T>(chain));
}

}  // namespace reprise::executor
