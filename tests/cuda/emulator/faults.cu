// Kernels with one seeded fault each, and sound ones that resemble them.
// Each is launched as 2 blocks of 64 threads with 256 bytes of dynamic shared memory. `data` holds 128 zeros,
// and `blank` has room for 128 integers but was never written.
#define KERNEL(name) __global__ void name(int* data, int* blank)
#define THREAD static_cast<int>(threadIdx.x)
#define CELL static_cast<int>(blockIdx.x * 64 + threadIdx.x)

__device__ int* dynamic_integers() {
  extern __shared__ int4 dynamic_shared[];
  return reinterpret_cast<int*>(dynamic_shared);
}

KERNEL(reverse_in_block) {
  int* held = dynamic_integers();
  held[THREAD] = CELL;
  __syncthreads();
  data[CELL] = held[63 - THREAD];
}

KERNEL(swap_in_warp) {
  __shared__ int held[64];
  held[THREAD] = CELL;
  __syncwarp();
  data[CELL] = held[THREAD ^ 1];
}

KERNEL(shift_in_warp) { data[CELL] = __shfl_up_sync(~0u, CELL, 1); }

KERNEL(count_odd_lanes) { data[CELL] = __popc(__ballot_sync(~0u, THREAD % 2)); }

KERNEL(atomic_maximum) { atomicMax(&data[THREAD % 2], CELL); }

KERNEL(no_barrier_after_write) {
  __shared__ int held[64];
  held[THREAD] = 0;
  __syncthreads();
  held[THREAD] = CELL;
  data[CELL] = held[63 - THREAD];
}

KERNEL(no_barrier_after_read) {
  reverse_in_block(data, blank);
  dynamic_integers()[THREAD] = 0;
}

KERNEL(no_warp_barrier) { data[CELL] = data[CELL ^ 1] + 1; }

KERNEL(warp_barrier_between_warps) {
  data[CELL] = CELL;
  __syncwarp();
  blank[CELL] = data[CELL ^ 32];
}

KERNEL(shuffle_as_barrier) {
  data[CELL] = CELL;
  blank[CELL] = data[__shfl_xor_sync(~0u, CELL, 1)];
}

KERNEL(barrier_between_blocks) {
  data[CELL] = CELL;
  __syncthreads();
  blank[CELL] = data[CELL ^ 64];
}

KERNEL(lost_update) {
  if (THREAD == 0) data[0] += CELL + 1;
}

KERNEL(read_beside_atomic) {
  atomicMax(data, CELL);
  if (CELL == 5) blank[0] = data[0];
}

KERNEL(barrier_in_branch) {
  if (THREAD < 32) __syncthreads();
}

KERNEL(two_barriers) {
  if (THREAD < 32) {
    __syncthreads();
  } else {
    __syncthreads();
  }
}

KERNEL(shuffle_in_branch) {
  if (THREAD % 2) data[CELL] = __shfl_sync(~0u, CELL, 1);
}

KERNEL(past_global_array) { data[CELL + 1] = 1; }

KERNEL(before_global_array) { blank[CELL] = data[CELL - 1]; }

KERNEL(past_static_shared) {
  __shared__ int held[64];
  held[THREAD + 1] = 1;
  __syncthreads();
  data[CELL] = held[1];
}

KERNEL(past_dynamic_shared) { dynamic_integers()[THREAD + 1] = 1; }

KERNEL(blank_global) { data[CELL] = blank[CELL]; }

KERNEL(shared_left_by_another_block) {
  if (blockIdx.x == 0) dynamic_integers()[THREAD] = 1;
  data[CELL] = dynamic_integers()[THREAD];
}

KERNEL(misaligned_quad) {
  if (CELL == 0) reinterpret_cast<int4*>(data + 1 + data[0])->x = 1;
}

KERNEL(overflowing_sum) {
  const int nearly_full = data[CELL] + 2147483600;
  data[CELL] = nearly_full + THREAD;
}

KERNEL(overflowing_product) { data[CELL] = (data[CELL] + 65536) * (CELL * 1024); }

KERNEL(division_by_zero) { blank[CELL] = 7 / data[CELL]; }
