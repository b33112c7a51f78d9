package proxtest

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// firmlyNonexpansive checks ‖Δx‖² ≤ ⟨Δx, Δz⟩ in the step's metric.
func (t trial) firmlyNonexpansive() error {
	other := moved(t.z, 1, t.point())
	dz, dx := minus(other, t.z), minus(t.apply(other, t.step), t.x)
	var excess float64
	for i := range dx {
		excess += dx[i] * (dx[i] - dz[i]) / t.step.At(i)
	}
	if !atMost(excess, 1e-11*(1+floats.Dot(dz, dz))) {
		return fmt.Errorf("‖Δx‖² exceeds ⟨Δx, Δz⟩ by %g against %v", excess, other)
	}
	return nil
}

// optimal checks g(y) ≥ g(x) + ⟨(z − x)/step, y − x⟩ at points y near and far.
func (t trial) optimal() error {
	gx, c := t.Value(t.x), t.subgradient()
	if !isFinite(gx) {
		return fmt.Errorf("g(x) = %g", gx)
	}
	for range 8 {
		anywhere := moved(t.x, 1, t.point())
		inDomain := t.apply(anywhere, prox.Step{Size: t.step.Size})
		for _, y := range [][]float64{anywhere, inDomain, moved(t.x, 1e-3, minus(inDomain, t.x)), t.z} {
			bound := gx + floats.Dot(c, minus(y, t.x))
			if gy := t.Value(y); !atMost(bound, gy+1e-10*(1+math.Abs(bound))) {
				return fmt.Errorf("g(%v) = %g is below the tangent at x, %g", y, gy, bound)
			}
		}
	}
	return nil
}

// fixedPoint checks that the naive resolvent, or else Apply, with one step size η
// maps x + η·(z − x)/step back to x. Only the right x has that property.
func (t trial) fixedPoint() error {
	y := moved(t.x, t.step.Size, t.subgradient())
	if t.Naive != nil {
		y = t.Naive(y, t.step.Size)
	} else {
		t.Op.Apply(y, prox.Step{Size: t.step.Size})
	}
	if !atMost(norm(minus(y, t.x)), 1e-12*(1+norm(t.z))) {
		return fmt.Errorf("the resolvent with one step size gives %v", y)
	}
	return nil
}

// insideUnmoved checks that a projection leaves the points of its set alone.
// It takes g for an indicator if it is 0 at several answers.
func (t trial) insideUnmoved() error {
	other := t.apply(t.normal(100), prox.Step{Size: t.step.Size})
	inside := moved(t.x, 0.3, minus(other, t.x))
	if t.Value(t.x) != 0 || t.Value(other) != 0 || t.Value(inside) != 0 {
		return nil
	}
	for _, z := range [][]float64{t.x, inside} {
		if x := t.apply(z, t.step); !atMost(norm(minus(x, z)), 1e-14*(1+norm(z))) {
			return fmt.Errorf("%v is in the set, but moves to %v", z, x)
		}
	}
	return nil
}

// farInput checks that the answer for a huge input is finite and in the domain.
func (t trial) farInput() error {
	for _, z := range t.farPoints() {
		x := t.apply(z, t.step)
		// Value's slack is absolute, so it can judge only answers of ordinary size.
		if length := norm(x); !isFinite(length) || length < 100 && !isFinite(t.Value(x)) {
			return fmt.Errorf("%v maps to %v, outside the domain", z, x)
		}
		if op, ok := t.Op.(prox.Exact); ok {
			if r := op.Residual(t.point(), x, ulp); !isFinite(r) {
				return fmt.Errorf("%v maps to %v, whose residual is %g", z, x, r)
			}
		}
	}
	return nil
}

// notFinite checks that NaN stays visible, and that Inf causes no panic or hang.
func (t trial) notFinite() error {
	for _, bad := range []float64{math.NaN(), inf, -inf} {
		z := slices.Clone(t.z)
		z[t.random.IntN(t.Size)] = bad
		if x := t.apply(z, t.step); math.IsNaN(bad) && !floats.HasNaN(x) {
			return fmt.Errorf("%v maps to %v, which hides the NaN", z, x)
		}
		if op, ok := t.Op.(prox.Exact); ok {
			asField, asPoint := op.Residual(z, t.x, ulp), op.Residual(t.z, z, ulp)
			if math.IsNaN(bad) && (isFinite(asField) || isFinite(asPoint)) {
				return fmt.Errorf("the residual is %g with %v as f, and %g with it as z", asField, z, asPoint)
			}
		}
	}
	return nil
}

func (t trial) noAllocation() error {
	z := make([]float64, t.Size)
	allocations := testing.AllocsPerRun(3, func() {
		copy(z, t.z)
		t.Op.Apply(z, t.step)
	})
	if allocations > 0 {
		return fmt.Errorf("%g allocations in Apply", allocations)
	}
	return nil
}

// separable checks that a coordinate on its own gets the same answer.
func (t trial) separable() error {
	for i, want := range t.x {
		got := t.apply(t.z[i:i+1], prox.Step{Size: t.step.At(i)})[0]
		if !atMost(math.Abs(got-want), 1e-14*(math.Abs(t.z[i])+math.Abs(want))) {
			return fmt.Errorf("coordinate %d alone maps to %g", i, got)
		}
	}
	return nil
}
