package proxtest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// The relative rounding errors of float64 and float32.
const ulp, ulp32 = 0x1p-52, 0x1p-23

func (t trial) residual(f, z []float64, eps float64) float64 {
	return t.Op.(prox.Exact).Residual(f, z, eps)
}

// forwardBackward returns ‖x − J(x − αf)‖/α. At α = 1 it is the natural residual.
func (t trial) forwardBackward(f []float64, alpha float64) float64 {
	return norm(minus(t.x, t.apply(moved(t.x, -alpha, f), prox.Step{Size: alpha}))) / alpha
}

// residualLimit checks that the residual is never below the natural residual, and
// is the limit of the forward-backward residual.
func (t trial) residualLimit() error {
	f := t.normal(1)
	fCopy, xCopy := slices.Clone(f), slices.Clone(t.x)
	r := t.residual(fCopy, xCopy, ulp)
	if !slices.Equal(fCopy, f) || !slices.Equal(xCopy, t.x) {
		return errors.New("an argument of Residual changed")
	}
	if natural := t.forwardBackward(f, 1); !atMost(natural, r+1e-12*(1+norm(t.x))) {
		return fmt.Errorf("for f = %v the residual %g is below the natural residual %g", f, r, natural)
	}
	// A coordinate that rounding left a hair from a kink is off the kink for Residual
	// and on it for any α that float64 can resolve, so the limit says nothing there.
	if slices.ContainsFunc(t.x, func(x float64) bool { return x != 0 && math.Abs(x) < 1e-12 }) {
		return nil
	}
	// Extrapolating to α = 0 takes out the curvature of g.
	limit := 2*t.forwardBackward(f, 1e-8) - t.forwardBackward(f, 2e-8)
	if !atMost(math.Abs(r-limit), 1e-4*(1+r)) {
		return fmt.Errorf("for f = %v the residual is %g, but the forward-backward limit is %g", f, r, limit)
	}
	return nil
}

// residualZero checks that the residual vanishes, to rounding, where x is a solution.
func (t trial) residualZero() error {
	f := t.subgradient()
	floats.Scale(-1, f)
	if r := t.residual(f, t.x, ulp); !atMost(r, 1e-12*(norm(f)+norm(t.z)+norm(t.x))) {
		return fmt.Errorf("the residual of a solution is %g", r)
	}
	return nil
}

// residualRounded checks that storing x as float32 barely moves the residual.
func (t trial) residualRounded() error {
	far := t.apply(t.normal(1e17), t.step)
	for _, x := range [][]float64{t.x, far} {
		rounded := make([]float64, t.Size)
		for i := range x {
			rounded[i] = float64(float32(x[i]))
		}
		f := t.normal(1)
		want, got := t.residual(f, x, ulp), t.residual(f, rounded, ulp32)
		if !atMost(math.Abs(got-want), 1e-4*(1+want)) {
			return fmt.Errorf("for f = %v the residual at %v is %g, but %g in float32", f, x, want, got)
		}
	}
	return nil
}

// residualDomain checks that the residual is +Inf where g is, and only there, both
// at z and just off x.
func (t trial) residualDomain() error {
	for _, y := range [][]float64{t.z, moved(t.x, 1e-6, minus(t.z, t.x))} {
		if distance := norm(minus(y, t.x)); distance > 0 && distance < 1e-10 {
			continue // within Value's slack
		}
		if r, g := t.residual(t.normal(1), y, ulp), t.Value(y); math.IsInf(r, 1) != math.IsInf(g, 1) {
			return fmt.Errorf("at %v the residual is %g, but g is %g", y, r, g)
		}
	}
	return nil
}
