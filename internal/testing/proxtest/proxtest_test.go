package proxtest

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// flawed is the ℓ1 resolvent with one method replaced.
type flawed struct {
	apply    func(z []float64, step prox.Step)
	residual func(f, z []float64, eps float64) float64
}

var sound = prox.L1(0.5).(prox.Exact)

func (flawed) String() string { return "flawed" }
func (flawed) Separable()     {}

func (p flawed) Apply(z []float64, step prox.Step) {
	if p.apply == nil {
		p.apply = sound.Apply
	}
	p.apply(z, step)
}

func (p flawed) Residual(f, z []float64, eps float64) float64 {
	if p.residual == nil {
		p.residual = sound.Residual
	}
	return p.residual(f, z, eps)
}

func eachEntry(to func(float64) float64) flawed {
	return flawed{apply: func(z []float64, _ prox.Step) {
		for i := range z {
			z[i] = to(z[i])
		}
	}}
}

var escaped []float64

func TestEveryCheckCatchesItsFlaw(t *testing.T) {
	box := prox.Box(-0.01, 0.01).(prox.Exact)
	flaws := map[string]flawed{
		"firmly-nonexpansive": eachEntry(func(x float64) float64 { return -x }),
		"optimal":             {apply: prox.L1(0.501).Apply},
		"fixed-point":         {apply: func(z []float64, s prox.Step) { sound.Apply(z, prox.Step{Size: s.Size}) }},
		"inside-unmoved":      eachEntry(func(x float64) float64 { return x / 2 }),
		"far-input":           eachEntry(func(x float64) float64 { return math.Sqrt(x * x) }),
		"not-finite":          {apply: func(z []float64, _ prox.Step) { clear(z) }},
		"no-allocation":       {apply: func(z []float64, _ prox.Step) { escaped = append(z[:0:0], z...) }},
		"separable":           {apply: prox.L2(0.5).Apply},
		"residual-limit":      {residual: func(f, z []float64, eps float64) float64 { return 1.01 * sound.Residual(f, z, eps) }},
		"residual-zero":       {residual: func(f, z []float64, eps float64) float64 { return 1e-9 + sound.Residual(f, z, eps) }},
		"residual-rounded":    {apply: box.Apply, residual: func(f, z []float64, _ float64) float64 { return box.Residual(f, z, ulp) }},
		"residual-domain":     {residual: prox.NonNegative().(prox.Exact).Residual},
	}
	c := Case{Op: flawed{}, Size: 4, Value: func(z []float64) float64 { return 0.5 * floats.Norm(z, 1) }}
	Run(t, c)
	for _, check := range c.checks() {
		c := c
		c.Op = flaws[check.name]
		if check.name == "inside-unmoved" {
			c.Value = func([]float64) float64 { return Indicator() }
		}
		if c.try(check) == nil {
			t.Errorf("%s passes a flawed operator", check.name)
		}
	}
}
