// What a kernel asks of the emulator's runtime.
#pragma once
#pragma GCC visibility push(default)

namespace emulator {

using Word = unsigned long long;

constexpr unsigned long MAX_DYNAMIC_BYTES = 227 * 1024;  // the most shared memory that any card offers

struct Index {
  unsigned x;  // grids and blocks have one dimension here
};

struct Position {
  Index thread, block, block_size, grid_size;
};

enum class Access { READ, WRITE, ATOMIC };

__attribute__((const)) Position position();

// A site is the file and line of a call. Threads that wait for each other must do so at the same site.
void sync_block(const char* site);
void sync_warp(const char* site);
Word shuffle(const char* site, unsigned mask, Word value, int lane);
unsigned ballot(const char* site, unsigned mask, bool vote);

void access(const void* address, unsigned long bytes, Access kind);

// Ends the launch with a message.
[[noreturn]] __attribute__((format(printf, 1, 2))) void fail(const char* format, ...);

}  // namespace emulator

#pragma GCC visibility pop
