package datasets_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/saddle/saddle/datasets"
)

func TestTrueSamplesScoreAsTheorySays(t *testing.T) {
	for modes, m := range map[int]*datasets.Mixture{8: datasets.Ring(), 25: datasets.Grid()} {
		points := make([]float64, 100_000)
		m.Sample(points, rand.New(rand.NewPCG(1, 1)))
		c := m.Score(points)
		if c.Modes != modes || math.Abs(c.HighQuality-(1-math.Exp(-4.5))) > 0.002 || math.Abs(c.Spread-0.974) > 0.01 || c.ReverseKL > 0.001 {
			t.Errorf("%d modes: %+v", modes, c)
		}
	}
}

func TestScoreOfACollapse(t *testing.T) {
	var points []float64
	for range 49 {
		points = append(points, 2, 0, 2.07, 0) // on a center, and 3.5σ from it
	}
	c := datasets.Ring().Score(append(points, -2, 0, -2, 0)) // under a fifth of a fair share
	want := datasets.Coverage{HighQuality: 0.51, Modes: 1, ReverseKL: 0.98*math.Log(0.98*8) + 0.02*math.Log(0.02*8)}
	if c.HighQuality != want.HighQuality || c.Modes != 1 || c.Spread > 1e-9 || math.Abs(c.ReverseKL-want.ReverseKL) > 1e-12 {
		t.Errorf("got %+v, want %+v", c, want)
	}
}
