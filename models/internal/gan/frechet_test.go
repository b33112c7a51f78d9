package gan

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestFrechetSeesGrain(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	waves := func(grain float64) (rows []float64) {
		for range 500 {
			phase := 7 * rng.Float64()
			for pixel := range 9 * 12 {
				rows = append(rows, 0.8*math.Sin(phase+float64(pixel/12+pixel%12)/3)+grain*rng.NormFloat64())
			}
		}
		return rows
	}
	data := waves(0)
	f := newFrechet(data, [3]int{1, 9, 12})
	if same, floor, fine, coarse := f.distance(data), f.distance(waves(0)), f.distance(waves(0.2)), f.distance(waves(0.4)); same > 1e-5 || fine < 3*floor || coarse < 2*fine {
		t.Errorf("the data itself scores %v, more of it %v, and grainy images %v and %v", same, floor, fine, coarse)
	}
}
