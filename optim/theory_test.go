package optim_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// instance is a random affine problem whose constants and solution are known.
type instance struct {
	optim.Problem[float64]
	lipschitz, rho float64
	solution       vec
}

// randomInstance pairs a free block that is exactly ρ-comonotone with a monotone
// block under op. (A constraint on the first block would destroy its comonotonicity.)
func randomInstance(rng *rand.Rand, rhoL float64, op prox.Operator) instance {
	const n = 6
	lipschitz := math.Exp(2 * rng.NormFloat64())
	normal := func() vec {
		v := make(vec, n-2)
		for i := range v {
			v[i] = 2 * rng.NormFloat64()
		}
		return v
	}
	skew, root := mat.NewDense(n-2, n-2, nil), mat.NewVecDense(n-2, normal())
	for i := range n - 2 {
		skew.SetRow(i, normal())
	}
	var monotone mat.Dense
	monotone.Sub(skew, skew.T())
	monotone.RankOne(&monotone, rng.Float64()*float64(rng.IntN(2)), root, root)
	var svd mat.SVD
	svd.Factorize(&monotone, mat.SVDNone)
	monotone.Scale(lipschitz/svd.Values(nil)[0], &monotone)

	b, a := rhoL*lipschitz, lipschitz*math.Sqrt(1-rhoL*rhoL)
	matrix := [][]float64{{b, a, 0, 0, 0, 0}, {-a, b, 0, 0, 0, 0}}
	for i := range n - 2 {
		matrix = append(matrix, append(vec{0, 0}, monotone.RawRowView(i)...))
	}

	// For any x, z = J(x) has x − z in A(z), so an offset can make z a solution.
	x, start := normal(), normal()
	z := append(vec{}, x...)
	op.Apply(z, prox.Step{Size: 1 / lipschitz})
	op.Apply(start, prox.Step{Size: 1 / lipschitz})
	solution, offset := append(vec{rng.NormFloat64(), rng.NormFloat64()}, z...), make(vec, n)
	for i, row := range matrix {
		if offset[i] = -floats.Dot(row, solution); i >= 2 {
			offset[i] -= lipschitz * (x[i-2] - z[i-2])
		}
	}
	return instance{optim.Problem[float64]{
		Field: affineField[float64](matrix, offset), Start: append(vec{rng.NormFloat64(), rng.NormFloat64()}, start...),
		Blocks: []optim.Block{{Size: 2}, {Size: n - 2, Prox: op}},
	}, lipschitz, rhoL / lipschitz, solution}
}

func TestBoundsHoldAtEveryIteration(t *testing.T) {
	sets := []prox.Operator{prox.None(), prox.Box(-1, 1), prox.L2Ball(1), prox.Simplex(), prox.NonNegative()}
	all := append([]prox.Operator{prox.L1(0.5), prox.L2(0.5)}, sets...)
	for _, c := range []struct {
		method    optim.Method
		leastRhoL float64
		proxes    []prox.Operator
		tightness float64 // some residual must come this near its bound, or the bound says nothing
	}{
		{optim.OG(), -0.99 / (12 * math.Sqrt(3)), all, 0.1},
		{optim.ARG(), -1.0 / 60, all, 0.5},
		{optim.RG(), 0, sets, 0.005},
		{optim.FEG(), -0.49, all, 0.5},
		{optim.CEGPlus(), -0.24, all, 0.3},
		{optim.EGPlus(), -0.24, all[2:3], 0.3},
	} {
		rng, nearest := rand.New(rand.NewPCG(1, 2)), 0.0
		for trial := range 60 {
			p := randomInstance(rng, c.leastRhoL*[]float64{0, 1, rng.Float64()}[trial%3], c.proxes[rng.IntN(len(c.proxes))])
			g := must(c.method.Guarantee(p.lipschitz, p.rho))
			step := g.Step
			if other := 1.5 * step * rng.Float64(); trial%2 == 1 && g.Covers(other) {
				step = other
			}
			var start optim.Residual
			distance, best := floats.Distance(p.Start, p.solution, 2), math.Inf(1)
			must(optim.Solve(t.Context(), c.method.With(optim.WithStep(step), optim.WithRho(p.rho)), p.Problem, optim.Control[float64]{
				Iterations: 300, Every: 1, Observe: func(r optim.Result[float64]) {
					residual := r.Residual.Tangent
					if r.Residual.Natural > residual+1e-9 || r.Residual.ForwardBackward > residual+1e-9*p.lipschitz {
						t.Fatalf("the tangent residual is not the largest: %+v", r.Residual)
					}
					if r.Iterations == 0 {
						start = r.Residual
						return
					}
					if best = min(best, residual); g.BestIterate {
						residual = best
					}
					bound := g.Bound(step, distance, start, r.Iterations)
					if nearest = max(nearest, residual/bound); !(residual <= bound*(1+1e-9)) {
						t.Fatalf("%v, trial %d, iteration %d: the residual %v is above the bound %v", c.method, trial, r.Iterations, residual, bound)
					}
				},
			}))
		}
		if nearest < c.tightness {
			t.Errorf("%v: no residual is above %.3g of its bound", c.method, nearest)
		}
	}
}

func TestGuaranteedSteps(t *testing.T) {
	const l = 4
	for _, c := range []struct {
		method      optim.Method
		rhoL, stepL float64 // a step of 0 means none
		tooLarge    float64
	}{
		{optim.ARG(), 0, 1 / math.Sqrt(24), 0.21}, {optim.ARG(), -1.0 / 60, 1.0 / 12, 0.2}, {optim.ARG(), 0.3, 1 / math.Sqrt(24), 0.21}, {optim.ARG(), -0.017, 0, 0},
		{optim.OG(), -0.048, 1 / math.Sqrt(12), 0.3}, {optim.OG(), 0, 1 / math.Sqrt(12), 0.5}, {optim.OG(), -0.049, 0, 0},
		{optim.RG(), 0, 0.4, 0.42}, {optim.RG(), -1e-3, 0, 0}, {optim.EG(), 0, 0.9, 1}, {optim.PEG(), 0, 0.45, 0.5}, {optim.EAG(), 0, 0.5, 0.58},
		{optim.FEG(), -0.49, 1, 1.01}, {optim.FEG(), -0.5, 0, 0},
		{optim.CEGPlus(), -0.24, 1, 1.01}, {optim.CEGPlus(), -0.25, 0, 0}, {optim.CEGPlus(optim.WithRelaxation(0.1)), -0.4, 1, 1.01},
		{optim.OGDAPlus(), -0.16, 1.0 / 3, 0.34}, {optim.OGDAPlus(), -0.17, 0, 0}, {optim.GDA(), 0, 0, 0}, {optim.ExtraAdam(), 0, 0, 0},
	} {
		g, err := c.method.Guarantee(l, c.rhoL/l)
		if (err != nil) != (c.stepL == 0) || math.Abs(g.Step*l-c.stepL) > 1e-12 || g.Covers(c.tooLarge/l) {
			t.Errorf("%v at ρL = %v: got ηL = %v and %v, want %v", c.method, c.rhoL, g.Step*l, err, c.stepL)
		}
	}
}

// With no step and no L, whatever the problem's scale, a method must do as well
// as it does in half the iterations at its guaranteed step.
func TestNoStepIsNeeded(t *testing.T) {
	proxes := []prox.Operator{prox.None(), prox.Box(-1, 1), prox.L2Ball(1), prox.Simplex(), prox.L1(0.5)}
	for _, method := range optim.Methods() {
		traits, rng := method.Traits(), rand.New(rand.NewPCG(3, 4))
		if traits.Betas || traits.Name == "gda" || traits.Alternating { // the last need two players
			continue
		}
		if traits.Restarts {
			method = method.With(optim.WithAdaptiveRestart())
		}
		for trial := range 25 {
			op, scale := proxes[trial%len(proxes)], math.Pow10(4*(trial/len(proxes)-2))
			if !traits.Prox || trial%len(proxes) == 4 && scale != 1 {
				op = prox.None()
			}
			p := randomInstance(rng, 0, op)
			field := p.Field
			p.Field = func(dst, z vec) {
				field(dst, z)
				floats.Scale(scale, dst)
			}
			if traits.Name == "agraal" && scale < 1e-4 { // its published cap on the step, 1e6, binds
				continue
			}
			stop := optim.Control[float64]{Tolerance: 1e-6 * scale * p.lipschitz, Iterations: 5000}
			alone := must(optim.Solve(t.Context(), method, p.Problem, stop))
			if alone.Converged {
				continue
			}
			stop.Iterations /= 2
			informed := must(optim.Solve(t.Context(), method.With(optim.WithLipschitz(scale*p.lipschitz)), p.Problem, stop))
			if alone.Residual.Tangent > informed.Residual.Tangent {
				t.Errorf("%v, %v, scale %g: residual %g, but %g with L", method, op, scale, alone.Residual.Tangent, informed.Residual.Tangent)
			}
		}
	}
}
