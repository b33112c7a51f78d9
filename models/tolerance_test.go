package models_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
)

// at returns a model's game with its parameters at z.
func at(m model, z []float64) *models.Game {
	game := must(m.Game())
	for _, p := range game.Players {
		size := p.Params[0].Shape().TotalSize()
		values.Write(p.Params[0].Value(), z[:size])
		z = z[size:]
	}
	return game
}

// withSlack adds coordinates that are coupled to the others, but that a huge constant holds at 0.
func withSlack(rng *rand.Rand, c models.Affine, count int, constant float64, op prox.Operator) models.Affine {
	n := len(c.Offset)
	coupling := mat.NewDense(count, n, normals(rng, count*n))
	c.Matrix = slices.Clone(c.Matrix)
	for j := range n {
		c.Matrix[j] = slices.Concat(c.Matrix[j], mat.Col(nil, j, coupling))
	}
	for i := range count {
		c.Matrix = append(c.Matrix, slices.Concat(scaled(-1, coupling.RawRowView(i)), make([]float64, count)))
	}
	c.Offset = slices.Concat(c.Offset, slices.Repeat([]float64{constant}, count))
	c.Blocks = append(slices.Clip(c.Blocks), models.Block{Size: count, Prox: op})
	return c
}

func TestSlackNumbersDoNotLoosenTheTolerance(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for trial := range 60 {
		c := randomProgram(rng, 5).affine()
		c.Offset, c.Dtype = scaled(1e-3, c.Offset), dtypes[trial%2]
		op := []prox.Operator{prox.NonNegative(), prox.Box(0, 1e20)}[trial/2%2]
		slack := withSlack(rng, c, 1+rng.IntN(200), math.Pow(10, 3+27*rng.Float64()), op)
		if got, want := must(slack.Game()).Tolerance, must(c.Game()).Tolerance; got > want {
			t.Errorf("trial %d: the tolerance rose from %v to %v", trial, want, got)
		}
	}
}

func TestHugeNumbersThatDoNotBind(t *testing.T) {
	for _, huge := range sized([]float64{1e6, 1e18}, []float64{1e6, 1e12, 1e18}) {
		for _, dtype := range dtypes {
			// Each has the part min (a − 0.03)² + 10·(b − 0.01)², which is slow enough to be stopped early.
			beside := func(op prox.Operator, costs ...float64) models.Affine {
				c := models.Affine{Offset: append([]float64{-3e-4, -1e-2}, costs...), Dtype: dtype, Blocks: []models.Block{{Size: 2}, {Size: len(costs), Prox: op}}}
				for range c.Offset {
					c.Matrix = append(c.Matrix, make([]float64, len(c.Offset)))
				}
				c.Matrix[0][0], c.Matrix[1][1] = 1e-2, 1
				return c
			}
			many := slices.Repeat([]float64{huge}, 30)
			for name, c := range map[string]models.Affine{
				"limits": beside(prox.NonNegative(), many...), "rewards": beside(prox.Box(0, 1), scaled(-1, many)...),
				"dominated moves": beside(prox.Simplex(), append(many, 1, 2)...), "a penalty": beside(prox.L1(2*huge), many...),
			} {
				game := must(c.Game())
				r, _ := train.Run(t.Context(), game, tuned, train.Options{Calls: 20_000, Steps: 5, Tolerance: game.Tolerance})
				if r.Status != train.Converged {
					t.Errorf("%s of %g in %v: %s", name, huge, dtype, r.Status)
				} else if z := r.Answer.Vectors[0].Values; math.Abs(z[0]/0.03-1)+math.Abs(z[1]/0.01-1) > 2e-5 {
					t.Errorf("%s of %g in %v: converged at %v", name, huge, dtype, z[:2])
				}
			}
		}
	}
}

// Whatever the units and the residual, the solution is accepted, and a point with one coordinate off in its third digit is not.
func TestEveryCoordinateIsJudgedInItsOwnUnits(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for trial := range 200 {
		p := randomProgram(rng, 5)
		z := slices.Concat(p.x, p.y)
		units := randomUnits(rng, len(z), 6)
		c := inUnits(withSlack(rng, p.affine(), 20, 1e15, prox.NonNegative()), append(units, randomUnits(rng, 20, 0)...), 1)
		c.Dtype = dtypes[trial%2]
		floats.Div(z, units)
		z = append(z, make([]float64, 20)...)
		if !at(c, z).Solved(0) {
			t.Errorf("trial %d: the solution is refused", trial)
		}
		z[[]int{0, len(p.x)}[trial/2%2]] *= 1.005
		if at(c, z).Solved(0) {
			t.Errorf("trial %d: a wrong point is accepted", trial)
		}
	}
}

func TestTheScaleOfAnObjectiveDoesNotMatter(t *testing.T) {
	for weight := 1e-8; weight < 2e5; weight *= 10 {
		for _, dtype := range dtypes {
			c := models.Affine{ // min weight·((a − 5)² + (b − 1)²)/2 with a ≤ b
				Matrix: [][]float64{{weight, 0, 1}, {0, weight, -1}, {-1, 1, 0}}, Offset: []float64{-5 * weight, -weight, 0},
				Blocks: []models.Block{{Size: 2}, {Size: 1, Prox: prox.NonNegative()}}, Dtype: dtype,
			}
			const e = 1e-4
			for z, want := range map[[3]float64]bool{{3, 3, 2}: true, {3 + e, 3 + e, 2}: false, {3 + e, 3 - e, 2 - e}: false, {3, 3, 2 + e}: false} {
				if z[2] *= weight; at(c, z[:]).Solved(0) != want {
					t.Errorf("weight %g in %v: the wrong verdict on %v", weight, dtype, z)
				}
			}
		}
	}
}

// The solutions of min cost·(a − b) with a − b ≥ limit are a ray. However far along it a point is, it must meet the constraint.
func TestDriftAlongARayHidesNoViolation(t *testing.T) {
	rng := rand.New(rand.NewPCG(10, 10))
	for trial := range 100 {
		// Powers of two keep the points exact in either precision.
		limit, cost := math.Ldexp(1, rng.IntN(40)-20), math.Ldexp(1, rng.IntN(40)-20)
		c := models.Affine{
			Matrix: [][]float64{{0, 0, -1}, {0, 0, 1}, {1, -1, 0}}, Offset: []float64{cost, -cost, -limit},
			Blocks: []models.Block{{Size: 3, Prox: prox.NonNegative()}}, Dtype: dtypes[trial%2],
		}
		c = withSlack(rng, c, trial/2%2+1, 1e30, prox.NonNegative())
		digits := map[tensor.Dtype]int{tensor.Float32: 23, tensor.Float64: 52}[c.Dtype]
		drift := math.Ldexp(limit, rng.IntN(digits))
		for share, want := range map[float64]bool{1: true, 0.5: false, 0: false} {
			if at(c, []float64{drift + share*limit, drift, cost, 0, 0}).Solved(0) != want {
				t.Errorf("trial %d: the wrong verdict on a − b = %v·limit, at b = %g·limit", trial, share, drift/limit)
			}
		}
	}
}

// In min cost·x with x ≥ limit, the multiplier must match the cost however large x is.
func TestALargeCoordinateHidesNoErrorInASmallOne(t *testing.T) {
	const cost, limit = 0x1p-10, 0x1p21
	for _, dtype := range dtypes {
		c := models.Affine{
			Matrix: [][]float64{{0, -1}, {1, 0}}, Offset: []float64{cost, -limit},
			Blocks: []models.Block{{Size: 2, Prox: prox.NonNegative()}}, Dtype: dtype,
		}
		for y, want := range map[float64]bool{cost: true, 1.0001 * cost: false} {
			if at(c, []float64{limit, y}).Solved(0) != want {
				t.Errorf("%v: the wrong verdict on y = %v", dtype, y)
			}
		}
	}
}

// Each of the columns that are added would be the best reply to one row, but is ruinous against the others.
func TestHugePayoffsThatDoNotBind(t *testing.T) {
	const huge = 1e15
	c := models.MatrixGame{Payoff: [][]float64{{3, -1}, {-2, 1}}}
	for range 40 {
		c.Payoff[0], c.Payoff[1] = append(c.Payoff[0], huge, -9*huge), append(c.Payoff[1], -9*huge, huge)
	}
	for x, want := range map[float64]bool{3.0 / 7: true, 0.4286: false} {
		if at(c, append([]float64{x, 1 - x, 2.0 / 7, 5.0 / 7}, make([]float64, 80)...)).Solved(0) != want {
			t.Errorf("the wrong verdict on x = %v", x)
		}
	}
}

func TestAProblemThatFloat32RoundsAwayGetsAWarning(t *testing.T) {
	for _, size := range []float64{1, 0.1, 1e-4, 1e-7, 1e-9} {
		for _, dtype := range []tensor.Dtype{tensor.Float32, tensor.Float64} {
			for _, m := range []model{
				models.L1Game{Payoff: [][]float64{{size}}, B: []float64{-1 - 2*size}, C: []float64{-1 + size}, L1: 1, Dtype: dtype},
				models.Affine{Matrix: [][]float64{{size}}, Offset: []float64{-1 - 2*size}, Blocks: []models.Block{{Size: 1, Prox: prox.L1(1)}}, Dtype: dtype},
			} {
				if notes := must(m.Game()).Notes; (len(notes) > 0) != (dtype == tensor.Float32 && size < 1e-3) {
					t.Errorf("%+v has the notes %q", m, notes)
				}
			}
		}
	}
}
