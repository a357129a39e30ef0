// What the scheduler tells the memory checker.
#pragma once
#include <cstddef>

namespace emulator {

constexpr int WARP = 32;
constexpr int MAX_THREADS = 1024;
constexpr std::size_t STACK_BYTES = 64 * 1024;

extern char stacks[MAX_THREADS][STACK_BYTES];
extern int current_thread;

// `dynamic` is the kernel's dynamic shared memory, of which the launch asked for `dynamic_bytes`.
void begin_launch(int device, char* dynamic, std::size_t dynamic_bytes);
void begin_block();
void order_block();
void order_warp(int warp);

}  // namespace emulator
