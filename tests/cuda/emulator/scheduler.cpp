// Runs a grid: one block at a time, with a fiber for each thread, in an order shuffled by a seed.
// A fiber runs until it waits for its warp or its block, which is where divergence shows.
#include <ucontext.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <numeric>
#include <random>
#include <vector>

#include "memory.h"
#include "runtime.h"

namespace emulator {

alignas(64) char stacks[MAX_THREADS][STACK_BYTES];
int current_thread;

namespace {

enum class Wait { FOR_WARP, FOR_WARP_MEMORY, FOR_BLOCK, FINISHED };

using Continuation = void* [5];  // for __builtin_setjmp, which unlike swapcontext makes no system call

struct Fiber {
  Continuation continuation;
  bool started;
  Wait wait;
  const char* site;
  Word offered;
};

Fiber fibers[MAX_THREADS];
Word exchanged[WARP];  // what each lane of the running warp offered when they last met
Continuation scheduler, launcher;
Position launch_position;
void (*kernel)(void**);
void** kernel_arguments;
char message[512];
std::minstd_rand randomness;
std::vector<int> blocks, warps, lanes;

// noipa, or a caller would trust registers to survive that these functions themselves do not touch.
[[noreturn]] __attribute__((noipa)) void jump(Continuation target) { __builtin_longjmp(target, 1); }

__attribute__((noipa)) void wait_for(Wait wait, const char* site) {
  Fiber& fiber = fibers[current_thread];
  fiber.wait = wait;
  fiber.site = site;
  if (!__builtin_setjmp(fiber.continuation)) jump(scheduler);
}

// A fiber outlives its thread, and is used again for the next block.
void run_threads() {
  for (;;) {
    kernel(kernel_arguments);
    wait_for(Wait::FINISHED, "the end of the kernel");
  }
}

__attribute__((noipa)) void resume(int thread) {
  current_thread = thread;
  if (__builtin_setjmp(scheduler)) return;
  if (fibers[thread].started) jump(fibers[thread].continuation);
  fibers[thread].started = true;
  static ucontext_t context;
  getcontext(&context);
  context.uc_stack = {stacks[thread], 0, STACK_BYTES};
  makecontext(&context, run_threads, 0);
  setcontext(&context);
}

void require_together(int first, int count, const char* group) {
  const Fiber& leader = fibers[first];
  for (current_thread = first; current_thread < first + count; current_thread++) {
    const Fiber& fiber = fibers[current_thread];
    if (fiber.wait != leader.wait || (fiber.site != leader.site && std::strcmp(fiber.site, leader.site))) {
      fail("divergent %s: one thread waits at %s and another at %s", group, leader.site, fiber.site);
    }
  }
}

// Until the warp reaches a barrier or the end.
void run_warp(int warp) {
  const Fiber* members = &fibers[warp * WARP];
  for (;;) {
    for (int lane : lanes) resume(warp * WARP + lane);
    require_together(warp * WARP, WARP, "warp");
    if (members->wait == Wait::FOR_BLOCK || members->wait == Wait::FINISHED) return;
    if (members->wait == Wait::FOR_WARP_MEMORY) order_warp(warp);
    for (int lane = 0; lane < WARP; lane++) exchanged[lane] = members[lane].offered;
  }
}

void shuffle_numbers(std::vector<int>& numbers, int count) {
  numbers.resize(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  std::shuffle(numbers.begin(), numbers.end(), randomness);
}

void run_block(int threads) {
  begin_block();
  do {
    shuffle_numbers(warps, threads / WARP);
    shuffle_numbers(lanes, WARP);
    for (int warp : warps) run_warp(warp);
    require_together(0, threads, "barrier");
    order_block();
  } while (fibers[0].wait != Wait::FINISHED);
}

void meet_warp(const char* site, unsigned mask, Word value) {
  if (mask != ~0u) fail("a partial mask at %s, which the emulator does not model", site);
  fibers[current_thread].offered = value;
  wait_for(Wait::FOR_WARP, site);
}

}  // namespace

Position position() {
  Position position = launch_position;
  position.thread.x = current_thread;
  return position;
}

void sync_block(const char* site) { wait_for(Wait::FOR_BLOCK, site); }

void sync_warp(const char* site) { wait_for(Wait::FOR_WARP_MEMORY, site); }

Word shuffle(const char* site, unsigned mask, Word value, int lane) {
  meet_warp(site, mask, value);
  return exchanged[lane];
}

unsigned ballot(const char* site, unsigned mask, bool vote) {
  meet_warp(site, mask, vote);
  unsigned votes = 0;
  for (int lane = 0; lane < WARP; lane++) votes |= exchanged[lane] << lane;
  return votes;
}

void fail(const char* format, ...) {
  char cause[400];
  va_list values;
  va_start(values, format);
  std::vsnprintf(cause, sizeof cause, format, values);
  va_end(values);
  std::snprintf(message, sizeof message, "%s (block %u, thread %d)", cause, launch_position.block.x,
                current_thread);
  for (Fiber& fiber : fibers) fiber.started = false;  // they are stranded inside the kernel
  jump(launcher);
}

// Returns null, or the message of the first fault.
extern "C" const char* emulator_launch(void (*entry)(void**), void** arguments, unsigned grid_size,
                                       unsigned block_size, char* dynamic, std::size_t dynamic_bytes,
                                       int device, unsigned seed) {
  if (block_size % WARP || block_size > MAX_THREADS) return "a block must be 1 to 32 whole warps";
  kernel = entry;
  kernel_arguments = arguments;
  launch_position = {{0}, {0}, {block_size}, {grid_size}};
  randomness.seed(seed + 1);
  shuffle_numbers(blocks, grid_size);
  begin_launch(device, dynamic, dynamic_bytes);
  if (__builtin_setjmp(launcher)) return message;
  for (int block : blocks) {
    launch_position.block.x = block;
    run_block(block_size);
  }
  return nullptr;
}

}  // namespace emulator
