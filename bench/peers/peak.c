// Prints the GFLOP/s of a loop of independent fused multiply-adds on float32 vectors, which touches no memory.
#include <stdio.h>
#include <time.h>

// There are enough sums to hide the latency of each, and few enough to stay in registers.
#if defined(__AVX512F__)
enum { lanes = 16, sums = 12 };
#elif defined(__AVX2__)
enum { lanes = 8, sums = 12 };
#else
enum { lanes = 4, sums = 24 };
#endif

enum { rounds = 10000000, trials = 5 };

typedef float vector __attribute__((vector_size(lanes * sizeof(float))));

// The compiler may neither foresee nor drop what is volatile.
static volatile vector zero, result;

static double gigaflops(void) {
	vector sum[sums], x = zero - 1e-7f;
	for (int i = 0; i < sums; i++) {
		sum[i] = zero + 1;
	}
	clock_t start = clock();
	for (int round = 0; round < rounds; round++) {
#pragma GCC unroll 24
		for (int i = 0; i < sums; i++) {
			sum[i] += sum[i] * x;
		}
	}
	double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
	for (int i = 0; i < sums; i++) {
		result = sum[i];
	}
	return 2e-9 * lanes * sums * rounds / seconds;
}

int main(void) {
	double best = 0;
	for (int trial = 0; trial < trials; trial++) {
		double rate = gigaflops();
		best = rate > best ? rate : best;
	}
	printf("%f\n", best);
}
