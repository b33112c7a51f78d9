package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/plot"
)

func TestLabelsOfANarrowAxisStayApart(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		size := math.Pow(10, 14*rng.Float64()-6)
		lo := size * (4*rng.Float64() - 2)
		hi := lo + size
		labelled := slices.DeleteFunc(narrowTicks{panelLetters}.Ticks(lo, hi), plot.Tick.IsMinor)
		if len(labelled) < 2 {
			t.Fatalf("from %g to %g the labels are %v", lo, hi, labelled)
		}
		for i, right := range labelled[1:] {
			left := labelled[i]
			if room := panelLetters * (right.Value - left.Value) / size; room < float64(len(left.Label)+len(right.Label))/2+1 {
				t.Fatalf("from %g to %g, %s touches %s", lo, hi, left.Label, right.Label)
			}
		}
	}
}
