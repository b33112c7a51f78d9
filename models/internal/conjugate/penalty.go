package conjugate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

type penalty struct {
	weights, scales []float64
	l1, l2          float64
	shrink          prox.Operator
}

// Penalty returns the prox of l1·‖w‖₁ + l2·‖w‖₂, where w[i] = weights[i]·z[i] is a
// coefficient in the user's units. The first coordinate, the intercept, is free.
func Penalty(weights []float64, l1, l2 float64) prox.Exact {
	return &penalty{weights[1:], make([]float64, len(weights)-1), l1, l2, prox.L2(l2)}
}

func (p *penalty) String() string { return fmt.Sprintf("l1(%g) + l2(%g)", p.l1, p.l2) }

func (p *penalty) Apply(z []float64, step prox.Step) {
	z = z[1:]
	for i, weight := range p.weights {
		threshold := step.At(i+1) * p.l1 * weight
		z[i] -= min(max(z[i], -threshold), threshold)
		p.scales[i] = step.At(i+1) * weight * weight
	}
	if p.l2 > 0 {
		floats.Mul(z, p.weights)
		p.shrink.Apply(z, prox.Step{Size: 1, Scale: p.scales})
		floats.Div(z, p.weights)
	}
}

func (p *penalty) Residual(f, z []float64, _ float64) float64 {
	shortest := slices.Clone(f)
	shortest[0] += 0 * z[0] // a NaN must show
	length := floats.Norm(floats.MulTo(make([]float64, len(p.weights)), p.weights, z[1:]), 2)
	if length == 0 { // the prox of a norm takes away the nearest of its subgradients at 0
		p.Apply(shortest, prox.Step{Size: 1})
		return floats.Norm(shortest, 2)
	}
	for i, weight := range p.weights {
		if x, s, slope := z[i+1], &shortest[i+1], p.l1*weight; x == 0 {
			*s -= min(max(*s, -slope), slope)
		} else {
			*s += math.Copysign(slope, x) + p.l2*weight*(weight*x/length)
		}
	}
	return floats.Norm(shortest, 2)
}
