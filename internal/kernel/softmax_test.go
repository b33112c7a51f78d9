package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSoftmaxMatchesDefinition(t *testing.T) {
	eachSet(t, testSoftmax[float32], testSoftmax[float64])
}

func testSoftmax[T Float](t *testing.T) {
	rng, scratch := rand.New(rand.NewPCG(8, 8)), NewScratch[T]()
	special := []float64{0, 80, -80, 1e9, -1e9, math.Inf(-1), math.Inf(1), math.NaN()}
	for range 200 {
		rows, length := 1+rng.IntN(5), ShortestSoftmax+rng.IntN([]int{20, 1000}[rng.IntN(2)])
		scale := []float64{1, 0.25, -8}[rng.IntN(3)]
		x, _ := fenced[T](rng, rows*length)
		x[rng.IntN(len(x))] = T(special[rng.IntN(len(special))])
		for i := range x[:length] { // far below the zeros that a masked load brings
			x[i] -= 1024
		}
		g, _ := fenced[T](rng, len(x))
		y, intact := fenced[T](rng, len(x))
		slopes, slopesIntact := fenced[T](rng, len(x))
		Softmax(y, x, length, scale, scratch)
		SoftmaxBack(slopes, y, g, length, scale)
		if !intact() || !slopesIntact() {
			t.Fatalf("rows of %d: a kernel wrote past its result", length)
		}
		for start := 0; start < len(x); start += length {
			want, mean := softmaxOf(x[start:][:length], scale), 0.0
			for i, share := range want {
				mean += share * float64(g[start+i])
			}
			for i, share := range want {
				tolerance := 200*Epsilon[T]()*share + 1e-37
				if got := float64(y[start+i]); !near(got, share, tolerance) || share == 0 && got != 0 {
					t.Fatalf("rows of %d at scale %v: got %v, want %v", length, scale, got, share)
				}
				if got, slope := float64(slopes[start+i]), scale*share*(float64(g[start+i])-mean); !near(got, slope, 40*tolerance) {
					t.Fatalf("rows of %d at scale %v: the gradient is %v, want %v", length, scale, got, slope)
				}
			}
		}
	}
}

func softmaxOf[T Float](x []T, scale float64) []float64 {
	shares := make([]float64, len(x))
	for i, v := range x {
		shares[i] = scale * float64(v)
	}
	largest, total := slices.Max(shares), 0.0
	for i := range shares {
		shares[i] = math.Exp(shares[i] - largest)
		total += shares[i]
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}
