"""The model of a card's occupancy equals NVIDIA's own calculator, which is a header of the CUDA runtime."""

import ctypes
from importlib.metadata import files
from itertools import product

from tests.cuda.pretend.cards import MODELS
from tests.cuda.tools import build_library, require_tools

CALCULATOR = """
#include "%s"
extern "C" int blocks(int capability, int warps, int shared, int registers, int threads, int bytes) {
  cudaOccDeviceProp card;
  card.computeMajor = capability / 10;
  card.computeMinor = capability %% 10;
  card.maxThreadsPerBlock = 1024;
  card.maxThreadsPerMultiprocessor = 32 * warps;
  card.regsPerBlock = card.regsPerMultiprocessor = 65536;
  card.warpSize = 32;
  card.numSms = 1;
  card.sharedMemPerBlock = 48 * 1024;
  card.sharedMemPerMultiprocessor = shared;
  card.reservedSharedMemPerBlock = capability >= 80 ? 1024 : 0;
  card.sharedMemPerBlockOptin = shared - card.reservedSharedMemPerBlock;
  cudaOccFuncAttributes kernel;
  kernel.maxThreadsPerBlock = 1024;
  kernel.numRegs = registers;
  kernel.shmemLimitConfig = FUNC_SHMEM_LIMIT_OPTIN;
  kernel.maxDynamicSharedSizeBytes = card.sharedMemPerBlockOptin;
  cudaOccDeviceState state;
  cudaOccResult result;
  if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &card, &kernel, &state, threads, bytes)) return -1;
  return result.activeBlocksPerMultiprocessor;
}
"""
MULTIPROCESSORS = {"T4": (75, 32, 64 << 10), "A100": (80, 64, 164 << 10), "RTX 4090": (89, 48, 100 << 10)}


def test_resident_blocks():
    require_tools()
    (header,) = (path.locate() for path in files("nvidia-cuda-runtime") if path.name == "cuda_occupancy.h")
    calculated = ctypes.CDLL(build_library(CALCULATOR % header, ())).blocks
    kernels = list(product((24, 42, 72, 100, 136, 255), (32, 64, 224, 256), (0, 128, 16_128, 33_100, 60_000)))
    for name, card in MODELS.items():
        expected = [calculated(*MULTIPROCESSORS[name], *kernel) for kernel in kernels]
        assert [card.resident_blocks(*kernel) for kernel in kernels] == expected
