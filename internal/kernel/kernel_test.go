package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// eachSet runs a test in both precisions on every instruction set of this processor.
func eachSet(t *testing.T, single, double func(*testing.T)) {
	defer func(best [2]*instructionSet) { active = best }(active)
	for _, active = range supported() {
		t.Run(InstructionSet()+"/float32", single)
		t.Run(InstructionSet()+"/float64", double)
	}
}

const fence = 12345

// fenced returns n random numbers at a random alignment, and a check that their
// neighbours are untouched.
func fenced[T Float](rng *rand.Rand, n int) (values []T, intact func() bool) {
	offset := 1 + rng.IntN(16)
	all := make([]T, offset+n+16)
	for i := range all {
		all[i] = fence
	}
	values = all[offset : offset+n : offset+n]
	for i := range values {
		values[i] = T(rng.NormFloat64())
	}
	return values, func() bool { return all[offset-1] == fence && all[offset+n] == fence }
}

func near(got, want, tolerance float64) bool {
	if math.IsNaN(want) || math.IsInf(want, 0) {
		return got == want || math.IsNaN(got) && math.IsNaN(want)
	}
	return math.Abs(got-want) <= tolerance
}
