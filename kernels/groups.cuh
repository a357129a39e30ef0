// Basic types, and the two groups of threads that can share a task: a warp and a block.
// No file here includes a standard header, because NVRTC has none.
#pragma once

using Value = long long;         // of the objective
using Key = unsigned long long;  // a random seed, or something to sort by

constexpr int WARP = 32;
constexpr int MAX_WARPS = 8;  // in a block; few enough that a thread may use all 255 registers
constexpr unsigned ALL_LANES = 0xffffffffu;

#define DEVICE __device__ __forceinline__
#define KERNEL __global__ void

struct Block {
  static DEVICE int rank() { return threadIdx.x; }
  static DEVICE int size() { return blockDim.x; }
  static DEVICE int warps() { return blockDim.x / WARP; }
  static DEVICE void sync() { __syncthreads(); }
};

struct Warp {
  static DEVICE int rank() { return threadIdx.x % WARP; }
  static DEVICE int size() { return WARP; }
  static DEVICE void sync() { __syncwarp(); }

  static DEVICE int in_block() { return threadIdx.x / WARP; }
  static DEVICE int in_grid() { return blockIdx.x * Block::warps() + in_block(); }
  static DEVICE int total() { return gridDim.x * Block::warps(); }

  // How many of the lanes before this one voted in a ballot.
  static DEVICE int count_before(unsigned votes) { return __popc(votes & ((1u << rank()) - 1)); }

  // Combines the values of each `lanes` adjacent lanes, a power of two, and gives all of them the result.
  template <class T, class Combine>
  static DEVICE T fold(T value, Combine combine, int lanes = WARP) {
    for (int distance = lanes / 2; distance > 0; distance /= 2)
      value = combine(value, __shfl_xor_sync(ALL_LANES, value, distance));
    return value;
  }

  template <class T>
  static DEVICE T sum(T value, int lanes = WARP) {
    return fold(value, [](T one, T other) { return one + other; }, lanes);
  }

  template <class T>
  static DEVICE T highest(T value, int lanes = WARP) {
    return fold(value, [](T one, T other) { return max(one, other); }, lanes);
  }
};

// The start of a row of a C-ordered table, which may have more than 2^31 cells.
template <class T>
DEVICE T* row_of(T* table, int row, int width) {
  return table + static_cast<long long>(row) * width;
}

template <class Group, class T>
DEVICE void copy(T* to, const T* from, int count) {
  for (int index = Group::rank(); index < count; index += Group::size()) to[index] = from[index];
}

// The block's dynamic shared memory.
DEVICE void* shared_memory() {
  extern __shared__ int4 dynamic_shared[];
  return dynamic_shared;
}

// A copy of the table in that memory if STAGED, and else the table itself. The whole block calls it.
template <bool STAGED>
DEVICE const void* staged_if(const void* table, int quads) {
  if constexpr (STAGED) {
    copy<Block>(static_cast<int4*>(shared_memory()), static_cast<const int4*>(table), quads);
    __syncthreads();
    return shared_memory();
  } else {
    return table;
  }
}
