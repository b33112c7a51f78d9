package prox_test

import (
	"strings"
	"testing"

	"github.com/saddle/saddle/optim/prox"
)

func TestValidateRejects(t *testing.T) {
	for _, c := range []struct {
		spec string
		size int
		want string
	}{
		{"l1(-1)", 2, "l1(-1): the weight must be finite and not negative"},
		{"l2(nan)", 2, "weight"},
		{"sql2(inf)", 2, "weight"},
		{"elasticnet(-1,1)", 2, "l1 weight"},
		{"elasticnet(1,-1)", 2, "l2 weight"},
		{"groupl1(-1,2)", 2, "weight"},
		{"groupl1(1,0)", 2, "at least 1"},
		{"groupl1(1,2)", 3, "cannot split 3 coordinates"},
		{"logbarrier(0)", 2, "positive"},
		{"logbarrier(nan)", 2, "positive"},
		{"box(2,1)", 2, "exceeds"},
		{"box(nan,1)", 2, "not a number"},
		{"box(inf,inf)", 2, "no finite number"},
		{"l1ball(-1)", 2, "radius"},
		{"l2ball(nan)", 2, "radius"},
		{"simplex", 0, "at least one"},
		{"cappedsimplex(nan)", 2, "cap"},
		{"cappedsimplex(0.3)", 3, "cannot sum to 1"},
		{"halfspace(1,2,3)", 3, "the normal has 2 coordinates"},
		{"halfspace(0,0,3)", 2, "zero"},
		{"hyperplane(1,nan)", 1, "finite"},
		{"hyperplane(1e-300,1e300)", 1, "too large"},
		{"nuclear(-1,2,3)", 6, "weight"},
		{"nuclear(1,-2,-3)", 6, "at least one row"},
		{"spectralball(-1,2,3)", 6, "radius"},
		{"spectralball(1,2,3)", 7, "2×3 matrix does not have 7"},
	} {
		err := mustParse(t, c.spec).(prox.Validator).Validate(c.size)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s at size %d: error %v, want %q", c.spec, c.size, err, c.want)
		}
	}
}

func TestConstructorsCopyTheNormal(t *testing.T) {
	for _, build := range []func([]float64, float64) prox.Operator{prox.HalfSpace, prox.Hyperplane} {
		a, z := vec{1, 0, 7}, vec{3, 3}
		op := build(a[:2], 1)
		a[0], a[1] = 0, 1
		op.Apply(z, prox.Step{Size: 1})
		if z[0] != 1 || z[1] != 3 || a[2] != 7 || !strings.HasSuffix(op.String(), "(1,0,1)") {
			t.Errorf("%v shares memory with its argument %v, and gives %v", op, a, z)
		}
	}
}
