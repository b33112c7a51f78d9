package prox_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

const ulp = 0x1p-52

type vec = []float64

func mustParse(t testing.TB, spec string) prox.Exact {
	t.Helper()
	op, err := prox.Parse(spec)
	if err != nil {
		t.Fatal(err)
	}
	return op.(prox.Exact)
}

func gaussian(random *rand.Rand, size int, deviation float64) vec {
	return mapped(make(vec, size), func(float64) float64 { return deviation * random.NormFloat64() })
}

// scales returns step scales that span the given ratio.
func scales(random *rand.Rand, size int, ratio float64) vec {
	return mapped(make(vec, size), func(float64) float64 { return math.Pow(ratio, random.Float64()-0.5) })
}

func TestKnownAnswers(t *testing.T) {
	for _, c := range []struct {
		spec           string
		z, scale, want vec
		tol            float64 // relative, in each coordinate
	}{
		{"simplex", vec{1e17, 0}, nil, vec{1, 0}, 0},
		{"simplex", vec{1e17, 0}, vec{0.3, 7}, vec{1, 0}, 2 * ulp},
		{"simplex", vec{-1e17, 0.5, 0.25}, nil, vec{0, 0.625, 0.375}, 0},
		{"simplex", vec{1e308, 1e308, -1e308}, nil, vec{0.5, 0.5, 0}, 0},
		{"simplex", vec{0.1, 0.2, 0.7}, vec{1, 2, 3}, vec{0.1, 0.2, 0.7}, 0},
		{"cappedsimplex(0.5)", vec{1e17, 0.25, 0, -1e17}, nil, vec{0.5, 0.375, 0.125, 0}, 0},
		{"cappedsimplex(0.4)", vec{1e300, 1e200, 1e100, 0}, nil, vec{0.4, 0.4, 0.2, 0}, 4 * ulp},
		{"l1ball(1)", vec{-1e17, 0}, nil, vec{-1, 0}, 0},
		{"l1ball(1)", vec{-1e308, 1e308, 3}, nil, vec{-0.5, 0.5, 0}, 0},
		{"l1(0.1)", vec{0.1, -0.03, 1.1}, nil, vec{0, 0, 1}, 0},
		{"box(-0.01,0.01)", vec{3, -inf, 0.005}, nil, vec{0.01, -0.01, 0.005}, 0},
		{"l2ball(5)", vec{1.2e308, 1.6e308}, nil, vec{3, 4}, 4 * ulp},
		{"l2ball(5)", vec{3e300, 8e300}, vec{1e-20, 2e-20}, vec{3, 4}, 4 * ulp},
		{"l2ball(5e-300)", vec{3e-200, 4e-200}, nil, vec{3e-300, 4e-300}, 4 * ulp},
		{"l2(5e-200)", vec{6e-200, 8e-200}, nil, vec{3e-200, 4e-200}, 4 * ulp},
		{"l2(5e200)", vec{6e200, 12e200}, vec{1, 2}, vec{3e200, 4e200}, 4 * ulp},
		{"l2(1)", vec{1.2e308, 1.6e308}, nil, vec{1.2e308, 1.6e308}, 4 * ulp},
		{"logbarrier(1)", vec{-1e200, 1e200, 0}, nil, vec{1e-200, 1e200, 1}, 4 * ulp},
		{"halfspace(3,0,1)", vec{1e17, 5}, nil, vec{1.0 / 3, 5}, 4 * ulp},
		{"hyperplane(1e-200,1e-200,2e-200)", vec{0, 0}, nil, vec{1, 1}, 4 * ulp},
		{"spectralball(9,2,2)", vec{0.1, 0.2, 0.3, 0.4}, vec{1, 2, 3, 4}, vec{0.1, 0.2, 0.3, 0.4}, 0},
	} {
		x := slices.Clone(c.z)
		mustParse(t, c.spec).Apply(x, prox.Step{Size: 1, Scale: c.scale})
		if !floats.EqualFunc(x, c.want, func(a, b float64) bool { return math.Abs(a-b) <= c.tol*math.Abs(b) }) {
			t.Errorf("%s with scale %v maps %v to %v, want %v", c.spec, c.scale, c.z, x, c.want)
		}
	}
}

// Each f is a normal vector of length about 1 plus a tiny tangent one.
func TestTinyResiduals(t *testing.T) {
	const tiny = 0x1p-40
	for _, c := range []struct {
		spec string
		f, z vec
		want float64
	}{
		{"l2(1)", vec{-0.6 + 0.8*tiny, -0.8 - 0.6*tiny}, vec{3, 4}, tiny},
		{"l2ball(5)", vec{-0.6 + 0.8*tiny, -0.8 - 0.6*tiny}, vec{3, 4}, tiny},
		{"simplex", vec{1 + tiny, 1 - tiny, 2}, vec{0.3, 0.7, 0}, math.Sqrt2 * tiny},
		{"cappedsimplex(0.5)", vec{1 + tiny, 1 - tiny, 0}, vec{0.2, 0.3, 0.5}, math.Sqrt2 * tiny},
		{"l1ball(1)", vec{-1 + tiny, 1 + tiny, 0.5}, vec{0.3, -0.7, 0}, math.Sqrt2 * tiny},
		{"halfspace(1,1,1)", vec{-1 + tiny, -1 - tiny}, vec{0.3, 0.7}, math.Sqrt2 * tiny},
		{"nuclear(1,2,2)", vec{-1, tiny, 0, 0.5}, vec{2, 0, 0, 0}, tiny},
		{"spectralball(2,2,2)", vec{-1, tiny, -tiny, -1}, vec{2, 0, 0, 2}, math.Sqrt2 * tiny},
	} {
		if got := mustParse(t, c.spec).Residual(c.f, c.z, ulp); !(math.Abs(got-c.want) < 1e-15) {
			t.Errorf("%s: residual %g, want %g", c.spec, got, c.want)
		}
	}
}

// Rounding errors must not add up with the length of the vector or the spread of the steps.
func TestLargeProblemsAreSolved(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	const long = 20_000
	for _, c := range []struct {
		op    prox.Operator
		size  int
		ratio float64
	}{
		{prox.Simplex(), long, 1e12},
		{prox.CappedSimplex(3.0 / long), long, 1e12},
		{prox.L1Ball(300), long, 1e12},
		{prox.L2Ball(3), long, 1e12},
		{prox.L2(3), long, 1e12},
		{prox.Hyperplane(gaussian(random, long, 1), 2), long, 1e12},
		{prox.Nuclear(3, 12, 8), 96, 1e3},
		{prox.SpectralBall(2, 8, 12), 96, 1e3},
	} {
		for _, scale := range []vec{nil, scales(random, c.size, c.ratio)} {
			step, z := prox.Step{Size: 1, Scale: scale}, gaussian(random, c.size, 1)
			x, f, reach := slices.Clone(z), make(vec, c.size), make(vec, c.size)
			c.op.Apply(x, step)
			for i := range f {
				f[i], reach[i] = (x[i]-z[i])/step.At(i), z[i]/step.At(i)
			}
			rounded := mapped(x, func(x float64) float64 { return float64(float32(x)) })
			exact, size := c.op.(prox.Exact), floats.Norm(reach, 2)+floats.Norm(f, 2)
			r, r32 := exact.Residual(f, x, ulp)/size, exact.Residual(f, rounded, 0x1p-23)/size
			if !(r < 1e-13 && r32 < 1e-6) {
				t.Errorf("%s, scaled %t: relative residual %g, and %g in float32", name(c.op.String()), scale != nil, r, r32)
			}
		}
	}
}

func BenchmarkApply(b *testing.B) {
	const size = 1_000_000
	random := rand.New(rand.NewPCG(5, 6))
	start, z := gaussian(random, size, 1), make(vec, size)
	for _, spec := range []string{
		"l1(0.5)", "box(-1,1)", "elasticnet(0.5,1)", "logbarrier(1)", "l2ball(1)",
		"simplex", "cappedsimplex(1e-5)", "l1ball(1000)",
	} {
		op := mustParse(b, spec)
		for _, c := range []struct {
			name  string
			scale vec
		}{{"uniform", nil}, {"scaled", scales(random, size, 100)}} {
			b.Run(spec+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					copy(z, start)
					op.Apply(z, prox.Step{Size: 1, Scale: c.scale})
				}
			})
		}
	}
}
