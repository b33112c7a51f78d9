package optim_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/testing/extent"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// saddle returns the field of a random game of x, which is free or in a box, against multipliers y ≥ 0.
func saddle(rng *rand.Rand, curvature, force float64, box prox.Operator) optim.Problem[float64] {
	n, k := 6+rng.IntN(6), 1+rng.IntN(3)
	matrix, offset := make([][]float64, n+k), make([]float64, n+k)
	for i := range matrix {
		matrix[i], offset[i] = make([]float64, n+k), 0.2*rng.NormFloat64()
	}
	for i := range n {
		matrix[i][i], offset[i] = curvature*(0.5+rng.Float64()), force*rng.NormFloat64()
		for j := n; j < n+k; j++ {
			matrix[i][j] = rng.NormFloat64() / 3
			matrix[j][i] = -matrix[i][j]
		}
	}
	return optim.Problem[float64]{Field: affineField[float64](matrix, offset), Start: make([]float64, n+k), Blocks: []optim.Block{{Size: n, Prox: box}, {Size: k, Prox: prox.NonNegative()}}}
}

func cournot(rng *rand.Rand) optim.Problem[float64] {
	costs := make([]float64, 2+rng.IntN(4))
	for i := range costs {
		costs[i] = 10 * rng.Float64()
	}
	return optim.Problem[float64]{Start: make([]float64, len(costs)), Blocks: slices.Repeat([]optim.Block{{Size: 1, Prox: prox.NonNegative()}}, len(costs)), Field: func(dst, z []float64) {
		for i, cost := range costs {
			dst[i] = floats.Sum(z) + z[i] - 12 + cost
		}
	}}
}

func TestBalancingHelpsOrBacksOff(t *testing.T) {
	for name, c := range map[string]struct {
		problem  func(*rand.Rand) optim.Problem[float64]
		mostMean float64 // of the calls with balancing over those without
	}{
		"Cournot": {cournot, 1.4},
		"Lagrangian": {func(rng *rand.Rand) optim.Problem[float64] {
			return saddle(rng, math.Pow(10, 2*rng.Float64()-1), 1, nil)
		}, 1.1},
		"linear program": {func(rng *rand.Rand) optim.Problem[float64] { return saddle(rng, 0, 0.01, prox.Box(-1, 1)) }, 0.6},
	} {
		for _, method := range []optim.Method{optim.ARG(optim.WithAdaptiveRestart()), optim.FEG(optim.WithAdaptiveRestart()), optim.OG(), optim.RG(), optim.EG()} {
			const seeds = 8
			mean := 1.0
			for seed := range uint64(seeds) {
				calls := func(m optim.Method) float64 {
					return float64(must(optim.Solve(t.Context(), m, c.problem(rand.New(rand.NewPCG(seed, 1))), optim.Control[float64]{Tolerance: 1e-8, Every: 20, Iterations: 20_000})).Calls)
				}
				ratio := calls(method.With(optim.WithBalancing())) / calls(method)
				if mean *= math.Pow(ratio, 1.0/seeds); ratio > 3 {
					t.Errorf("%s %d, %v: balancing takes %.1f times the calls", name, seed, method, ratio)
				}
			}
			if mean > c.mostMean {
				t.Errorf("%s, %v: balancing takes %.2f times the calls on average", name, method, mean)
			}
		}
	}
}

// deviations returns a random ℓ1-regularised fit of least absolute deviations, as a game.
func deviations(rng *rand.Rand, units, start float64) optim.Problem[float64] {
	n := 2 + rng.IntN(6)
	k := n + 1 + rng.IntN(8)
	matrix, offset := make([][]float64, n+k), make([]float64, n+k)
	for i := range matrix {
		matrix[i] = make([]float64, n+k)
	}
	for j := n; j < n+k; j++ {
		offset[j] = units * rng.NormFloat64()
		for i := range n {
			matrix[i][j] = rng.NormFloat64()
			matrix[j][i] = -matrix[i][j]
		}
	}
	return optim.Problem[float64]{Field: affineField[float64](matrix, offset), Start: append(slices.Repeat([]float64{start}, n), make([]float64, k)...),
		Blocks: []optim.Block{{Size: n, Prox: prox.L1(0.5)}, {Size: k, Prox: prox.Box(-1, 1)}}}
}

func TestDefaultsCopeWithUnitsAndFarStarts(t *testing.T) {
	for _, c := range []struct{ units, start float64 }{{1e-6, 0}, {1e-3, 0}, {1e6, 0}, {1, 1e4}} {
		for _, method := range []optim.Method{optim.ARG(), optim.OG(), optim.RG(), optim.EG(), optim.FEG()} {
			for seed := range extent.Of[uint64](2, 5) {
				control := optim.Control[float64]{Tolerance: min(1e-5*c.units, 0.1), Every: 20, Iterations: 20_000}
				result := must(optim.Solve(t.Context(), method.ForExactGradients(), deviations(rand.New(rand.NewPCG(seed, 2)), c.units, c.start), control))
				if result.Residual.Tangent > control.Tolerance {
					t.Errorf("%v, %+v, seed %d: the residual is %g after %d calls", method, c, seed, result.Residual.Tangent, result.Calls)
				}
			}
		}
	}
}
