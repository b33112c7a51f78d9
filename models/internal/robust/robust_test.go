package robust

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestNthAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		x, levels := make([]float64, 1+rng.IntN(400)), []int{1, 3, 1000}[rng.IntN(3)]
		for i := range x {
			x[i] = float64(rng.IntN(levels))
		}
		sorted, n := slices.Sorted(slices.Values(x)), rng.IntN(len(x))
		if got := Nth(x, n); got != sorted[n] {
			t.Fatalf("number %d of %v is not %v", n, sorted, got)
		}
		if got := Median(x); got != (sorted[(len(x)-1)/2]+sorted[len(x)/2])/2 {
			t.Fatalf("the median of %v is not %v", sorted, got)
		}
	}
}
