package optim_test

import (
	"math"
	"math/rand/v2"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// The field is a given vector plus noise, so its true residual is known.
func TestIntervalsCoverTheTrueResidual(t *testing.T) {
	const size, trials = 60, 200
	for n, noise := range []struct {
		name string
		at   func(i int) float64
	}{
		{"even", func(int) float64 { return 1 / math.Sqrt(size) }},
		{"one direction", func(i int) float64 { return float64(1 - min(i, 1)) }},
		{"few directions", func(i int) float64 { return 0.7 / float64(i+1) }},
	} {
		for o, op := range []prox.Operator{prox.None(), prox.NonNegative(), prox.L1(0.01), prox.Simplex()} {
			z := make(vec, size)
			for i := range z {
				z[i] = float64(i%3/2) * 3 / size
			}
			g := G.NewGraph()
			x := G.NewVector(g, G.Float64, G.WithName("x"), G.WithValue(tensor.New(tensor.WithBacking(z))))
			sample := make(vec, size)
			G.SetDerivOf(G.NewVector(g, G.Float64, G.WithName("f"), G.WithValue(tensor.New(tensor.WithBacking(sample)))), x)
			solver := must(optim.NewSolver(optim.OG(), optim.Minimize(x).With(op)))
			for k, c := range []struct {
				batches  int
				strength float64 // over the noise of the mean
				along    int     // the coordinates that the field has
			}{{8, 0, size}, {50, 0.5, size}, {3, 2, size}, {20, 1.5, 1}, {8, 3, 1}, {50, 10, size}} {
				if extent.Skips(3, n, o, k) {
					continue
				}
				rng, field := rand.New(rand.NewPCG(uint64(4*n+o), uint64(k))), make(vec, size)
				for i := range c.along {
					field[i] = math.Copysign(c.strength, float64(i%2)-0.5) / math.Sqrt(float64(c.along*c.batches))
				}
				truth, covered, width := op.(prox.Exact).Residual(field, z, 0x1p-52), 0, 0.0
				for range trials {
					r := must(solver.SampledResidual(c.batches, func() error {
						for i, f := range field {
							sample[i] = f + noise.at(i)*rng.NormFloat64()
						}
						return nil
					}))
					if width += (r.High - r.Low) / r.Noise / trials; r.Low <= truth && truth <= r.High && r.PlayersHigh[0] == r.High {
						covered++
					}
				}
				if covered < trials*85/100 || width > 6 || noise.name == "even" && c.batches == 50 && width > 1.3 {
					t.Errorf("%s noise, %v, %+v: %d of %d intervals cover, and are %.2f of the noise wide", noise.name, op, c, covered, trials, width)
				}
			}
		}
	}
}
