// The orders that a launch works on.
#pragma once
#include "groups.cuh"

struct Batch {
  const void* jobs;  // Shop::Job [sides][num_jobs]
  int* orders;       // [count][num_jobs]
  int num_jobs;
  int count;

  DEVICE int* order(int row) const { return row_of(orders, row, num_jobs); }
};
