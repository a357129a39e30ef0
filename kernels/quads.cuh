// Moves a short array between registers and memory, 128 bits at a time as far as it goes.
// The memory must start on a multiple of 16 bytes, unless the array is shorter than that.
#pragma once
#include "groups.cuh"

template <class T>
struct alignas(16) Quad {
  static constexpr int SIZE = 16 / sizeof(T);
  T words[SIZE];
};

template <class T, int COUNT>
DEVICE void read_words(T (&words)[COUNT], const T* memory) {
  constexpr int SIZE = Quad<T>::SIZE, WHOLE = COUNT / SIZE * SIZE;
#pragma unroll
  for (int start = 0; start < WHOLE; start += SIZE) {
    const Quad<T> quad = *reinterpret_cast<const Quad<T>*>(memory + start);
#pragma unroll
    for (int k = 0; k < SIZE; k++) words[start + k] = quad.words[k];
  }
#pragma unroll
  for (int k = WHOLE; k < COUNT; k++) words[k] = memory[k];
}

template <class T, int COUNT>
DEVICE void write_words(T* memory, const T (&words)[COUNT]) {
  constexpr int SIZE = Quad<T>::SIZE, WHOLE = COUNT / SIZE * SIZE;
#pragma unroll
  for (int start = 0; start < WHOLE; start += SIZE) {
    Quad<T> quad;
#pragma unroll
    for (int k = 0; k < SIZE; k++) quad.words[k] = words[start + k];
    *reinterpret_cast<Quad<T>*>(memory + start) = quad;
  }
#pragma unroll
  for (int k = WHOLE; k < COUNT; k++) memory[k] = words[k];
}

// Reads bytes into wider words. If IN_QUADS, the memory is whole quads. If not, and COUNT is a multiple
// of 4, it must start on one.
template <bool IN_QUADS, class T, int COUNT>
DEVICE void read_bytes(T (&words)[COUNT], const unsigned char* memory) {
  if constexpr (IN_QUADS || COUNT % 4 == 0) {
    const unsigned* fours = reinterpret_cast<const unsigned*>(memory);
    unsigned packed[(COUNT + 3) / 4];
    if constexpr (IN_QUADS) {
      read_words(packed, fours);
    } else {
#pragma unroll
      for (int k = 0; k < COUNT / 4; k++) packed[k] = fours[k];
    }
#pragma unroll
    for (int k = 0; k < COUNT; k++) words[k] = __byte_perm(packed[k / 4], 0, 0x4440 + k % 4);
  } else {
#pragma unroll
    for (int k = 0; k < COUNT; k++) words[k] = memory[k];
  }
}
