// Package bisquare poses the MM-estimator: Tukey's loss, at the scale of a high-breakdown S-estimate and started from it.
package bisquare

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/models/internal/leverage"
	"github.com/saddle/saddle/models/internal/rowfit"
)

// Tukey's loss is constant beyond a limit, which is one of these times the scale.
const (
	breakdownLimit = 1.54764  // gives the scale a breakdown point of a half, and makes it σ for normal errors
	Limit          = 4.685061 // gives the fit 95% of the efficiency of least squares for normal errors
)

// closeness is 1 − u² for an error u in limits, or 0 beyond them. Its square is the row's weight in a reweighted fit.
func closeness(u float64) float64 {
	if inside := 1 - u*u; inside > 0 {
		return inside
	}
	return 0
}

// rho is Tukey's loss, which rises from 0 to 1 at the limit.
func rho(u float64) float64 {
	inside := closeness(u)
	return 1 - inside*inside*inside
}

func reweighed(weights, errors []float64, limit float64) []float64 {
	own := make([]float64, len(errors))
	for i, r := range errors {
		inside := closeness(r / limit)
		own[i] = weights[i] * inside * inside
	}
	return own
}

// Estimator is a regression with its scale, and a start near the minimum of Tukey's loss that the S-estimate leads to.
type Estimator struct {
	Scale float64
	Exact bool // about half of the rows or more lie on the fit, so the scale is only their rounding

	problem   *rowfit.Problem // of the distinct rows
	places    []int           // of the table's rows in it
	sEstimate []float64
	start     []float64
}

// New finds the scale and the start. Nil weights are all 1. The result does not depend on the order of the rows.
func New(t *datasets.Table, target int, weights []float64, seed uint64) (*Estimator, error) {
	const measuredRows = 2000 // for medians
	rows, counts, places := distinct(t, target, weights)
	sample := rowfit.Sample(rows, measuredRows)
	features := rowfit.FeaturesOf(t, target, sample)
	terms := 1 + len(features.Numbers)
	for _, j := range features.Categories {
		terms += len(t.Kind(j).Levels) - 1
	}
	if len(rows) <= terms {
		return nil, fmt.Errorf("the bisquare loss needs more distinct rows than coefficients, and there are %d for %d", len(rows), terms)
	}
	const copies = 7 // of the rows, as the graph is built, and of a factor
	if err := memory.Check(copies * 8 * (float64(len(rows))*float64(1+len(features.Numbers)+len(features.Categories)) + float64(terms)*float64(terms))); err != nil {
		return nil, err
	}
	p := rowfit.New(t, target, features, rows, counts)

	near := slices.Clone(counts)
	for i, distance := range leverage.Distances(t, features.Numbers, rows, sample) {
		if distance > 1 {
			near[i] = 0
		}
	}
	// As in lmrob, the mean of rho allows for the errors that the coefficients take up.
	s := search{p, (1 - float64(rankOf(p))/floats.Sum(counts)) / 2, p.Resolution()}
	first := p.Minimise(rowfit.Median, near, make([]float64, terms), 0)
	best := s.estimate(s.relevelled(first, Limit*p.TypicalError(near, p.Errors(first))), rand.New(rand.NewPCG(seed, 0)))
	e := &Estimator{Scale: best.scale, Exact: best.scale <= s.floor, problem: p, places: places, sEstimate: best.fit, start: slices.Clone(best.fit)}
	e.approach()
	return e, nil
}

// rankOf counts the terms that the rows determine. It evens out their lengths, so that no far one hides the others.
func rankOf(p *rowfit.Problem) int {
	weights := make([]float64, p.Rows())
	for i := range weights {
		weights[i] = 1 / floats.Dot(p.Dense.Row(i), p.Dense.Row(i))
	}
	return p.Factor(weights).Rank()
}

// distinct returns the table's distinct rows in an order of their own, how many rows each stands for, and the place among them of every row.
func distinct(t *datasets.Table, target int, weights []float64) (rows []int, counts []float64, places []int) {
	targets := make([]float64, t.Rows)
	for i := range targets {
		targets[i] = t.Row(i)[target]
	}
	compare := func(a, b int) int {
		if order := cmp.Compare(targets[a], targets[b]); order != 0 {
			return order
		}
		return slices.Compare(t.Row(a), t.Row(b))
	}
	order := rowfit.Indices(t.Rows)
	slices.SortFunc(order, compare)
	places = make([]int, t.Rows)
	for k, i := range order {
		if k == 0 || compare(order[k-1], i) != 0 {
			rows, counts = append(rows, i), append(counts, 0)
		}
		places[i] = len(rows) - 1
		if weights == nil {
			counts[places[i]]++
		} else {
			counts[places[i]] += weights[i]
		}
	}
	if mean := floats.Sum(counts) / float64(t.Rows); mean < 1 { // such weights are no counts
		floats.Scale(1/mean, counts)
	}
	return rows, counts, places
}

// approach moves the start by reweighted least squares, which never raises the loss, until it is plain which minimum it leads to.
func (e *Estimator) approach() {
	const mostPasses, near = 500, 1e-3 // scales, by which a pass moves the predictions
	for range mostPasses {
		errors := e.problem.Errors(e.start)
		weights := reweighed(e.problem.Weights, errors, Limit*e.Scale)
		step := e.problem.LeastSquares(weights, errors)
		floats.Add(e.start, step)
		if !(rowfit.RootMeanSquare(e.problem.Predictions(step), weights) > near*e.Scale) {
			return
		}
	}
}

// objective is the mean loss of the distinct rows' errors, in units in which it is r²/2 for a small one.
func (e *Estimator) objective(errors []float64) (total float64) {
	limit := Limit * e.Scale
	for i, r := range errors {
		total += e.problem.Weights[i] * rho(r/limit)
	}
	return total / floats.Sum(e.problem.Weights) * limit * limit / 6
}
