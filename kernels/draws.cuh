// The counter-based random numbers of gpusched/backends/draws.py.
#pragma once
#include "groups.cuh"

DEVICE Key derive(Key key, Key counter) {
  key += (counter + 1) * 0x9E3779B97F4A7C15ull;
  key = (key ^ key >> 30) * 0xBF58476D1CE4E5B9ull;
  key = (key ^ key >> 27) * 0x94D049BB133111EBull;
  return key ^ key >> 31;
}

// The key's draw number `slot`, from 0 to `count - 1`. `count` is at most 2^32.
template <class Count>
DEVICE Count below(Key key, int slot, Count count) {
  return static_cast<Count>((derive(key, slot) >> 32) * static_cast<Key>(count) >> 32);
}
