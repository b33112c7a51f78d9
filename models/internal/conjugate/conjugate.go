// Package conjugate holds the proxes of a regression's game: the conjugates of
// its losses for the adversary, and the penalty on its coefficients.
package conjugate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// Box returns the conjugate of max(lo·r, hi·r).
func Box(lo, hi float64) prox.Exact { return prox.Box(lo, hi).(prox.Exact) }

// Huber returns the prox of curvature·‖u‖²/2 on the box ±limit.
func Huber(limit, curvature float64) prox.Exact { return huber{limit, curvature} }

type huber struct{ limit, curvature float64 }

func (p huber) String() string { return fmt.Sprintf("huber conjugate(%g)", p.limit) }
func (huber) Separable()       {}

func (p huber) Apply(z []float64, step prox.Step) {
	for i, x := range z {
		z[i] = min(max(x/(1+p.curvature*step.At(i)), -p.limit), p.limit)
	}
}

func (p huber) Residual(f, z []float64, eps float64) float64 {
	return Box(-p.limit, p.limit).Residual(floats.AddScaledTo(make([]float64, len(f)), f, p.curvature, z), z, eps)
}

// Bounds is the projection onto |u[i]| ≤ Bounds[i], the conjugate of a weighted ℓ1 norm.
type Bounds []float64

func (Bounds) String() string { return "l1 conjugate" }

// Apply clips each coordinate.
func (p Bounds) Apply(z []float64, _ prox.Step) {
	for i, limit := range p {
		z[i] = min(max(z[i], -limit), limit)
	}
}

// Residual is that of each coordinate's own box.
func (p Bounds) Residual(f, z []float64, eps float64) float64 {
	parts := make([]float64, len(p))
	for i, limit := range p {
		parts[i] = Box(-limit, limit).Residual(f[i:i+1], z[i:i+1], eps)
	}
	return floats.Norm(parts, 2)
}

// Tilted returns the prox of h(u) − slopes·u, given that of h. A term that moves
// here from the field changes neither the solution nor the tangent residual, and
// however large it is, the methods' own sums never meet it.
func Tilted(h prox.Exact, slopes []float64) prox.Exact {
	if floats.Norm(slopes, 1) == 0 {
		return h
	}
	return tilted{h, slopes}
}

type tilted struct {
	prox.Exact
	slopes []float64
}

func (p tilted) Apply(z []float64, step prox.Step) {
	for i, slope := range p.slopes {
		z[i] += step.At(i) * slope
	}
	p.Exact.Apply(z, step)
}

func (p tilted) Residual(f, z []float64, eps float64) float64 {
	return p.Exact.Residual(floats.SubTo(make([]float64, len(f)), f, p.slopes), z, eps)
}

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
