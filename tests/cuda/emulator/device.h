// CUDA's vocabulary for g++, included ahead of an unmodified kernel source.
// It includes no standard header, so that a source which needs one fails here as it would in NVRTC.
#pragma once
#include "runtime.h"

#define __global__
#define __device__
#define __forceinline__ inline
// All fibers run on one host thread, so they share this. It is static in a function and may follow `extern`.
#define __shared__ thread_local

struct alignas(16) int4 {
  int x, y, z, w;
};

// The one name that dynamic shared memory may have.
thread_local int4 dynamic_shared[emulator::MAX_DYNAMIC_BYTES / sizeof(int4)];

#define threadIdx (emulator::position().thread)
#define blockIdx (emulator::position().block)
#define blockDim (emulator::position().block_size)
#define gridDim (emulator::position().grid_size)

template <class T>
T min(T a, T b) {
  return b < a ? b : a;
}

template <class T>
T max(T a, T b) {
  return a < b ? b : a;
}

inline int __popc(unsigned bits) { return __builtin_popcount(bits); }

// Each of the selector's four low nibbles picks a byte of `high:low`.
inline unsigned __byte_perm(unsigned low, unsigned high, unsigned selector) {
  const unsigned long long bytes = static_cast<unsigned long long>(high) << 32 | low;
  const auto picked = [=](int k) { return (bytes >> 8 * (selector >> 4 * k & 7) & 255) << 8 * k; };
  return picked(0) | picked(1) | picked(2) | picked(3);
}

#define EMULATOR_TEXT(token) #token
#define EMULATOR_LINE(line) EMULATOR_TEXT(line)
#define EMULATOR_SITE __FILE__ ":" EMULATOR_LINE(__LINE__)
#define EMULATOR_UNCHECKED __attribute__((no_sanitize("thread", "undefined"), noinline))

#define __syncthreads() emulator::sync_block(EMULATOR_SITE)
#define __syncwarp() emulator::sync_warp(EMULATOR_SITE)
#define __ballot_sync(mask, vote) emulator::ballot(EMULATOR_SITE, mask, vote)
#define __shfl_sync(mask, value, lane) emulator::shuffled(EMULATOR_SITE, mask, value, (lane) & 31)
#define __shfl_xor_sync(mask, value, bits) __shfl_sync(mask, value, threadIdx.x ^ (bits))
#define __shfl_up_sync(mask, value, by) __shfl_sync(mask, value, emulator::lane_below(by))

namespace emulator {

template <class T>
T shuffled(const char* site, unsigned mask, T value, int lane) {
  return static_cast<T>(shuffle(site, mask, static_cast<Word>(value), lane));
}

inline int lane_below(int by) {
  const int lane = threadIdx.x % 32;
  return lane < by ? lane : lane - by;
}

// Fibers switch only when they wait, so any plain code is atomic.
template <class T, class Update>
EMULATOR_UNCHECKED T atomically(T* address, Update update) {
  access(address, sizeof(T), Access::ATOMIC);
  const T old = *address;
  *address = update(old);
  return old;
}

// Calls a kernel with its arguments as the driver gets them: an array of pointers to their bytes.
template <class T>
EMULATOR_UNCHECKED T argument(void** arguments, int index) {
  return *static_cast<T*>(arguments[index]);
}

template <int... INDEX>
struct Indices {};

template <class... Parameters, int... INDEX>
void call(void (*kernel)(Parameters...), void** arguments, Indices<INDEX...>) {
  kernel(argument<Parameters>(arguments, INDEX)...);
}

template <class... Parameters>
void call(void (*kernel)(Parameters...), void** arguments) {
  call(kernel, arguments, Indices<__integer_pack(int{sizeof...(Parameters)})...>{});
}

}  // namespace emulator

template <class T>
T atomicCAS(T* address, T expected, T value) {
  return emulator::atomically(address, [=](T old) { return old == expected ? value : old; });
}

template <class T>
T atomicExch(T* address, T value) {
  return emulator::atomically(address, [=](T) { return value; });
}

template <class T>
T atomicAdd(T* address, T value) {
  return emulator::atomically(address, [=](T old) { return old + value; });
}

template <class T>
T atomicMin(T* address, T value) {
  return emulator::atomically(address, [=](T old) { return min(old, value); });
}

template <class T>
T atomicMax(T* address, T value) {
  return emulator::atomically(address, [=](T old) { return max(old, value); });
}
