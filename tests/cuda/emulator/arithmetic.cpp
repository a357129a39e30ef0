// The handlers that -fsanitize=undefined calls. Each is given a record that starts with a source location.
#include "runtime.h"

struct Location {
  const char* file;
  unsigned line;
};

#define HANDLER(check, fault)                                       \
  extern "C" void __ubsan_handle_##check##_abort(Location* where) { \
    emulator::fail(fault " at %s:%u", where->file, where->line);    \
  }

HANDLER(add_overflow, "signed overflow")
HANDLER(sub_overflow, "signed overflow")
HANDLER(mul_overflow, "signed overflow")
HANDLER(negate_overflow, "signed overflow")
HANDLER(divrem_overflow, "division by zero")
HANDLER(shift_out_of_bounds, "shift out of range")
HANDLER(out_of_bounds, "out of bounds in an array")
HANDLER(type_mismatch_v1, "misaligned access")
