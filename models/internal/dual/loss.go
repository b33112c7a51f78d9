package dual

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/conjugate"
	"github.com/saddle/saddle/models/internal/design"
	"github.com/saddle/saddle/optim/prox"
)

// A loss is unit·Gain(unit) · max over u of (uᵀe − h(u)), where e is
// the errors over the design's unit and √rows.
type loss struct {
	design.Loss
	conjugate func(unit float64) prox.Exact  // the prox of h
	value     func(errors []float64) float64 // may reorder them
}

var losses = map[string]func(c *Game, rootRows float64) loss{
	"lad":      func(_ *Game, rootRows float64) loss { return pinball(-1, 1, rootRows) },
	"quantile": func(c *Game, rootRows float64) loss { return pinball(c.Tau-1, c.Tau, rootRows) },
	"squared": func(*Game, float64) loss {
		return quadratic(prox.SquaredL2(1), meanOf(func(r float64) float64 { return r * r / 2 }))
	},
	"huber": func(c *Game, rootRows float64) loss {
		gain := func(size float64) float64 { return min(size, c.Delta) }
		return loss{
			design.Loss{Lo: -1, Hi: 1, Delta: c.Delta, Gain: gain},
			func(unit float64) prox.Exact { return conjugate.Huber(c.Delta/gain(unit)/rootRows, gain(unit)/unit) },
			meanOf(func(r float64) float64 {
				inner := min(math.Abs(r), c.Delta)
				return inner * (math.Abs(r) - inner/2)
			}),
		}
	},
	"worstcase": func(_ *Game, rootRows float64) loss {
		l := quadratic(prox.L2Ball(1), func(r []float64) float64 { return floats.Norm(r, 2) })
		l.Gain = func(float64) float64 { return rootRows }
		return l
	},
	"cvar": func(c *Game, _ float64) loss {
		tau := max(c.Tau, 1/float64(c.Rows)) // a share below one row is the worst row
		return quadratic(conjugate.CVaR(tau), func(r []float64) float64 { return worstShare(r, tau) })
	},
}

// Losses lists the values of Objective.Loss.
func Losses() []string { return slices.Sorted(maps.Keys(losses)) }

// pinball is the mean of max(lo·r, hi·r).
func pinball(lo, hi, rootRows float64) loss {
	return loss{
		design.Loss{Lo: lo, Hi: hi, Gain: func(float64) float64 { return 1 }},
		func(float64) prox.Exact { return conjugate.Box(lo/rootRows, hi/rootRows) },
		meanOf(func(r float64) float64 { return max(lo*r, hi*r) }),
	}
}

// quadratic is a loss of the squared errors, for which least squares is a good first fit.
func quadratic(h prox.Operator, value func([]float64) float64) loss {
	return loss{
		design.Loss{Lo: -1, Hi: 1, Delta: math.Inf(1), Gain: func(size float64) float64 { return size }},
		func(float64) prox.Exact { return h.(prox.Exact) }, value,
	}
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
