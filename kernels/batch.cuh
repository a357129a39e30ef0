// The orders that a launch works on.
#pragma once
#include "groups.cuh"

struct Batch {
  const void* jobs;  // the shop's table, which `Shop::open` reads
  int* orders;       // [count][num_jobs]
  int num_jobs;
  int count;

  DEVICE int* order(int row) const { return row_of(orders, row, num_jobs); }
};
