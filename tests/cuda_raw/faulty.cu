// Kernels with the faults that compiled.cpp looks for. They are compiled with fast maths, and never run.

__global__ void inexact(const double* in, double* out, float* single) {
  out[0] = in[0] * in[1];
  single[0] = single[1] / single[2];
  atomicAdd(&out[1], in[2]);
}

__global__ void __launch_bounds__(1024) spilling(volatile double* values) {
  double held[64];  // 128 registers, of the 64 that each of 1024 threads can have
#pragma unroll
  for (int k = 0; k < 64; ++k) held[k] = values[k];
#pragma unroll
  for (int k = 0; k < 64; ++k) values[k] = held[63 - k];
}
