package models

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// huberConjugate is the prox of ‖u‖²/2 on the box ±limit.
type huberConjugate struct{ limit float64 }

func (p huberConjugate) String() string { return fmt.Sprintf("huber conjugate(%g)", p.limit) }
func (huberConjugate) Separable()       {}

func (p huberConjugate) Apply(z []float64, step prox.Step) {
	for i, x := range z {
		z[i] = min(max(x/(1+step.At(i)), -p.limit), p.limit)
	}
}

func (p huberConjugate) Residual(f, z []float64, eps float64) float64 {
	return prox.Box(-p.limit, p.limit).(prox.Exact).Residual(floats.AddTo(make([]float64, len(f)), f, z), z, eps)
}

// penalty is the prox of l1·‖w‖₁ + l2·‖w‖₂, where w[i] = weights[i]·z[i] is a
// coefficient in the user's units. The first coordinate, the intercept, is free.
type penalty struct {
	weights, scales []float64
	l1, l2          float64
	shrink          prox.Operator
}

func newPenalty(weights []float64, l1, l2 float64) *penalty {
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

// cvarConjugate is the prox of h(u), the least Σ u[i]²/(2θ[i]) over weights θ
// from 0 to 1/τ with mean 1. It is the conjugate of the largest Σ θ[i]e[i]²/2.
type cvarConjugate struct{ tau float64 }

func (p cvarConjugate) String() string { return fmt.Sprintf("cvar conjugate(%g)", p.tau) }

// Apply sets u[i] = z[i]·θ[i]/(θ[i] + step[i]), with θ[i] = clip(α|z[i]| − step[i])
// for the α that gives them mean 1.
func (p cvarConjugate) Apply(z []float64, step prox.Step) {
	alpha := p.level(z, step)
	for i, x := range z {
		theta := min(max(alpha*math.Abs(x)-step.At(i), 0), 1/p.tau)
		z[i] = x * theta / (theta + step.At(i))
	}
}

// level returns the least α at which the weights have mean 1, or are as large as they can be.
// Their sum is piecewise linear in α, so Newton's method, kept in a bracket, ends exactly.
func (p cvarConjugate) level(z []float64, step prox.Step) float64 {
	n, lo, hi := float64(len(z)), 0.0, math.MaxFloat64
	alpha := min((1+step.At(0))*n/floats.Norm(z, 1), hi)
	for range 200 {
		excess, slope := -n, 0.0
		for i, x := range z {
			if theta := alpha*math.Abs(x) - step.At(i); theta >= 1/p.tau {
				excess += 1 / p.tau
			} else if theta > 0 {
				excess, slope = excess+theta, slope+math.Abs(x)
			}
		}
		if excess < -1e-13*n {
			lo = alpha
		} else {
			hi = alpha
		}
		next := alpha - excess/slope
		if slope > 0 && math.Abs(next-alpha) <= 1e-13*alpha {
			return next
		}
		if !(lo < next && next < hi) { // halve the number of floats in the bracket
			next = math.Float64frombits(math.Float64bits(lo)/2 + math.Float64bits(hi)/2)
		}
		if next <= lo || next >= hi {
			break
		}
		alpha = next
	}
	return hi
}

// Residual uses that ∂h(u) holds ±max(τ|u[i]|, t) where u[i] is not 0, and all of
// ±t where it is, with t the largest level at which min(|u|/t, 1/τ) has mean 1.
func (p cvarConjugate) Residual(f, z []float64, _ float64) float64 {
	t := 1 / p.level(z, prox.Step{})
	shortest := slices.Clone(f)
	for i, u := range z {
		if u == 0 {
			shortest[i] -= min(max(f[i], -t), t)
		} else {
			shortest[i] += math.Copysign(max(p.tau*math.Abs(u), t), u)
		}
	}
	return floats.Norm(shortest, 2)
}
