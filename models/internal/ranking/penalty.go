package ranking

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/robust"
	"github.com/saddle/saddle/optim/prox"
)

// A Penalty is the prox of l1·‖w‖₁, for coefficients w in the data's units, as it acts on the game's weights.
type Penalty interface {
	prox.Exact
	// standardised returns the weights of the standardised features, with exact zeros, for weights that were stored with some relative error.
	standardised(weights []float64, epsilon float64) []float64
}

func (d *Design) penalty(l1 float64) Penalty {
	const steepest = 1e30 // holds any weight at 0, and keeps a product with a step size finite
	p := weightedL1{l1: l1}
	for _, f := range d.features {
		p.slopes = append(p.slopes, min(l1/f.spread, steepest))
	}
	if d.basis != nil {
		return newWhitenedL1(p, *d.basis)
	}
	return p
}

// ChoosingSlope returns the slope of a penalty that alone chooses among many perfect scores, or +Inf
// if the features are too few for that. It is the one up to which there are enough of them.
func (d *Design) ChoosingSlope(l1 float64) float64 {
	conditions := len(d.Of) - 1 // of a score that is constant in each class, and higher by 1 in the positive one
	if l1 == 0 || len(d.features) <= conditions {
		return math.Inf(1)
	}
	slopes := make([]float64, len(d.features))
	for k, f := range d.features {
		slopes[k] = l1 / f.spread
	}
	return robust.Nth(slopes, conditions-1)
}

// weightedL1 is the penalty where the weights are those of the standardised features: Σ slopes[j]·|z[j]|.
type weightedL1 struct {
	l1     float64
	slopes []float64
}

func (weightedL1) standardised(weights []float64, _ float64) []float64 { return weights }

func (p weightedL1) String() string { return fmt.Sprintf("l1(%g)", p.l1) }

func (p weightedL1) Apply(z []float64, step prox.Step) {
	for i, slope := range p.slopes {
		z[i] = shrink(z[i], slope*step.At(i))
	}
}

func (p weightedL1) Residual(f, z []float64, _ float64) float64 {
	shortest := make([]float64, len(f))
	for i, slope := range p.slopes {
		if z[i] == 0 {
			shortest[i] = shrink(f[i], slope)
		} else {
			shortest[i] = f[i] + slope*(z[i]/math.Abs(z[i])) // unlike Copysign, this lets a NaN show
		}
	}
	return floats.Norm(shortest, 2)
}

func shrink(x, by float64) float64 { return x - min(max(x, -by), by) }
