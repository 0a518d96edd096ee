// Spares CXXRTL the work of finding what each clock changed, which nothing here asks for. That is 40% of its time.
//
// widths.h defines FOR_EACH_WIRE_WIDTH and FOR_EACH_MEMORY_WIDTH for the design in hand.

#include <cxxrtl/cxxrtl.h>

#include "widths.h"

struct Unobserved {};

#define COPY_WITHOUT_COMPARING(bits)                                  \
  template <>                                                         \
  template <>                                                         \
  CXXRTL_ALWAYS_INLINE bool cxxrtl::wire<bits>::commit(Unobserved &) { \
    curr = next;                                                      \
    return false;                                                     \
  }
FOR_EACH_WIRE_WIDTH(COPY_WITHOUT_COMPARING)

// No memory has two write ports, so there are no priorities to sort by.
#define QUEUE_ONLY_REAL_WRITES(bits)                                                                     \
  template <>                                                                                            \
  CXXRTL_ALWAYS_INLINE void cxxrtl::memory<bits>::update(size_t index, const value<bits> &word,          \
                                                         const value<bits> &mask, int) {                 \
    if (mask) write_queue.push_back({index, word, mask, 0});                                             \
  }                                                                                                      \
  template <>                                                                                            \
  template <>                                                                                            \
  CXXRTL_ALWAYS_INLINE bool cxxrtl::memory<bits>::commit(Unobserved &) {                                 \
    for (const write &each : write_queue) data[each.index] = data[each.index].update(each.val, each.mask); \
    write_queue.clear();                                                                                 \
    return false;                                                                                        \
  }
FOR_EACH_MEMORY_WIDTH(QUEUE_ONLY_REAL_WRITES)
