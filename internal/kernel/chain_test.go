package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAChainGivesWhatMapDoes(t *testing.T) { eachSet(t, testChain[float32], testChain[float64]) }

func testChain[T Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	ops := []Op{Axpy, AxpyDifference, AxpyProduct, Scale, MeanSquare, InverseRoot, Sub, Mul, Div, Abs}
	for range 200 {
		n := 1 + rng.IntN(300)
		var got, want [5][]T
		var intact [5]func() bool
		for i := range got {
			got[i], intact[i] = fenced[T](rng, n)
			want[i] = slices.Clone(got[i])
		}
		var chain Chain[T]
		for range rng.IntN(3 * longestChain) {
			op, a, b, length := ops[rng.IntN(len(ops))], rng.Float64(), rng.Float64(), n
			if rng.IntN(20) == 0 {
				length = 1 + rng.IntN(n)
			}
			dst, x, y, w := rng.IntN(5), rng.IntN(5), rng.IntN(5), rng.IntN(5)
			chain.Map(op, got[dst][:length], got[x][:length], got[y][:length], got[w][:length], a, b)
			Map(op, want[dst][:length], want[x][:length], want[y][:length], want[w][:length], a, b)
		}
		chain.Run()
		for i := range got {
			if !intact[i]() || !slices.EqualFunc(got[i], want[i], func(a, b T) bool { return near(float64(a), float64(b), 0) }) {
				t.Fatalf("length %d: got %v, want %v", n, got[i], want[i])
			}
		}
	}
}
