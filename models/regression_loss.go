package models

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/optim/prox"
)

// A regressionLoss is unit · max over u of (uᵀe − h(u)), where e is the errors
// over the design's unit and √rows.
type regressionLoss struct {
	conjugate prox.Operator // the prox of h
	unit      float64
	value     func(errors []float64) float64 // may reorder them
}

var regressionLosses = map[string]func(c *Regression, d *design) regressionLoss{
	"lad":      func(_ *Regression, d *design) regressionLoss { return pinball(d, -1, 1) },
	"quantile": func(c *Regression, d *design) regressionLoss { return pinball(d, c.Tau-1, c.Tau) },
	"squared": func(_ *Regression, d *design) regressionLoss {
		return regressionLoss{prox.SquaredL2(1), d.unit * d.unit, meanOf(func(r float64) float64 { return r * r / 2 })}
	},
	"huber": func(c *Regression, d *design) regressionLoss {
		return regressionLoss{huberConjugate{c.Delta / d.unit / d.rootRows()}, d.unit * d.unit, meanOf(func(r float64) float64 {
			inner := min(math.Abs(r), c.Delta)
			return inner * (math.Abs(r) - inner/2)
		})}
	},
	"worstcase": func(_ *Regression, d *design) regressionLoss {
		return regressionLoss{prox.L2Ball(1), d.unit * d.rootRows(), func(r []float64) float64 { return floats.Norm(r, 2) }}
	},
	"cvar": func(c *Regression, d *design) regressionLoss {
		tau := max(c.Tau, 1/float64(d.q.rows)) // a share below one row is the worst row
		return regressionLoss{cvarConjugate{tau}, d.unit * d.unit, func(r []float64) float64 { return worstShare(r, tau) }}
	},
}

// RegressionLosses lists the values of Regression.Loss.
func RegressionLosses() []string { return slices.Sorted(maps.Keys(regressionLosses)) }

// pinball is the mean of max(lo·r, hi·r).
func pinball(d *design, lo, hi float64) regressionLoss {
	return regressionLoss{prox.Box(lo/d.rootRows(), hi/d.rootRows()), d.unit, meanOf(func(r float64) float64 { return max(lo*r, hi*r) })}
}

func meanOf(f func(float64) float64) func([]float64) float64 {
	return func(errors []float64) (total float64) {
		for _, r := range errors {
			total += f(r)
		}
		return total / float64(len(errors))
	}
}

// worstShare is the mean of r²/2 over the worst τ·n rows, the last of which may count in part.
func worstShare(errors []float64, tau float64) (total float64) {
	floats.Mul(errors, errors)
	slices.Sort(errors)
	count := tau * float64(len(errors))
	for i := 0; float64(i) < count && i < len(errors); i++ {
		total += min(1, count-float64(i)) * errors[len(errors)-1-i]
	}
	return total / (2 * count)
}
