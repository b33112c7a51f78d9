package bisquare

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
	"github.com/saddle/saddle/models/internal/rowfit"
)

// This file finds the S-estimate, which is the fit whose errors have the least robust scale.
// The search is that of Salibián-Barrera and Yohai's fast-S algorithm.

// A candidate is a fit with its errors and their scale.
type candidate struct {
	fit, errors []float64
	scale       float64
}

// A search is some rows, with what the mean of rho is at the scale of their errors.
type search struct {
	*rowfit.Problem
	meanRho float64
	floor   float64 // of the scale
}

// estimate returns the S-estimate, given a fit to begin with.
func (s search) estimate(first []float64, rng *rand.Rand) candidate {
	const (
		screenedRows, rowsPerTerm = 2000, 5 // on which the candidates are compared
		finalists                 = 10
		firstPasses               = 2
		fewestPasses              = 50 // for the winner
	)
	few := s
	few.Problem = s.Subset(rowfit.Sample(rowfit.Indices(s.Rows()), screenedRows+rowsPerTerm*s.Terms()))
	subsets := few.subsets()
	var best []candidate
	for range subsets {
		if c := few.refined(few.through(first, rng), firstPasses); len(best) < finalists || c.scale < best[finalists-1].scale {
			best = append(best, c)
			slices.SortStableFunc(best, byScale)
			best = best[:min(len(best), finalists)]
		}
	}
	for k, c := range best {
		best[k] = few.refined(c.fit, subsets/finalists) // which costs less than the subsets did
	}
	best = append(best, few.refined(first, subsets/finalists+firstPasses))
	passes := max(subsets, fewestPasses)
	winner := s.refined(slices.MinFunc(best, byScale).fit, passes)
	for range s.Categories { // since the levels of one may have to follow those of another
		winner = s.refined(s.relevelled(winner.fit, breakdownLimit*winner.scale), passes)
	}
	return winner
}

func byScale(a, b candidate) int { return cmp.Compare(a.scale, b.scale) }

// subsets is how many to try: twice lmrob's 500, or fewer where they would take over a few seconds.
// With that many terms hardly any subset is free of outliers, and the first fit wins.
func (s search) subsets() int {
	const most, fewest, budget = 1000, 5, 2e9
	width, terms, later := float64(s.Dense.Columns), float64(s.Terms()), float64(s.Terms())
	if len(s.Categories) > 0 {
		later -= float64(s.Categories[0].Levels - 1)
	}
	const perRow, perEntry = 500, 20 // operations that take as long as a row's share of a scale, and as an entry of a factor
	cost := float64(s.Rows())*(width*width+perRow) + terms*(later*later+perEntry*terms)
	return int(min(max(budget/cost, fewest), most))
}

// through returns a fit through random rows, as few as determine it. What they leave open stays as in the first fit.
func (s search) through(first []float64, rng *rand.Rand) []float64 {
	rows := make([]int, 0, s.Terms())
	for len(rows) < min(s.Terms(), s.Rows()) {
		if row := rng.IntN(s.Rows()); !slices.Contains(rows, row) {
			rows = append(rows, row)
		}
	}
	subset := s.Subset(rows)
	step := subset.LeastSquares(dense.Filled(len(rows), 1), subset.Errors(first))
	floats.Add(step, first)
	return step
}

// refined lowers a fit's scale by iteratively reweighted least squares.
func (s search) refined(fit []float64, passes int) candidate {
	const settled = 1e-10 // the scale is flat at its minimum, so the fit is then within about 1e-4 scales
	best := s.judged(fit, 0)
	for range passes {
		step := s.LeastSquares(reweighed(s.Weights, best.errors, breakdownLimit*best.scale), best.errors)
		floats.Add(step, best.fit)
		next, before := s.judged(step, best.scale), best.scale
		if next.scale < before {
			best = next
		}
		if !(next.scale < (1-settled)*before) {
			break
		}
	}
	return best
}

// judged works out a fit's errors and their scale, from a guess at it or from 0.
func (s search) judged(fit []float64, guess float64) candidate {
	c := candidate{fit, s.Errors(fit), math.Inf(1)}
	if !floats.HasNaN(c.errors) {
		c.scale = s.scaleOf(c.errors, guess)
	}
	return c
}

// scaleOf solves for the scale at which rho has its mean, by Newton's method on its logarithm, kept in a bracket.
func (s search) scaleOf(errors []float64, guess float64) float64 {
	const mostSteps, precision = 100, 1e-7        // of the last step, which leaves about its square
	const narrowest = 100 * precision * precision // bracket that the rounding of a logarithm allows
	if guess == 0 {
		guess = rowfit.PerMedian * robust.Median(robust.Distances(errors, 0))
	}
	goal := s.meanRho * floats.Sum(s.Weights)
	lo, hi := math.Log(s.floor), math.Log(math.MaxFloat64/breakdownLimit)
	at := min(max(math.Log(guess), lo), hi)
	for range mostSteps {
		excess, slope, perError := -goal, 0.0, 1/(breakdownLimit*math.Exp(at))
		for i, r := range errors {
			u := r * perError
			inside := closeness(u)
			excess += s.Weights[i] * (1 - inside*inside*inside)
			slope += s.Weights[i] * 6 * (1 - inside) * inside * inside
		}
		if excess > 0 {
			lo = at
		} else {
			hi = at
		}
		next := at + excess/slope
		if math.Abs(next-at) < precision {
			return max(math.Exp(next), s.floor)
		}
		if !(lo < next && next < hi) {
			next = (lo + hi) / 2
		}
		at = next
		if hi-lo < narrowest {
			break
		}
	}
	if lo == math.Log(s.floor) && hi-lo < precision {
		return s.floor
	}
	return math.Exp(hi)
}

// relevelled moves each level of each category to the one of its rows that lowers the loss most, if any does.
// Reweighting cannot do that for a level whose rows are all beyond the limit, and random subsets seldom hold a rare one.
func (s search) relevelled(fit []float64, limit float64) []float64 {
	fit = slices.Clone(fit)
	for c, category := range s.Categories {
		errors, members := s.Errors(fit), make([][]int, category.Levels)
		for i := range errors {
			level := s.Levels(i)[c]
			members[level] = append(members[level], i)
		}
		terms := fit[category.First:][:category.Levels-1]
		for level, rows := range members {
			if shift := s.bestShift(rows, errors, limit); level > 0 {
				terms[level-1] += shift
			} else {
				fit[s.Intercept] += shift
				floats.AddConst(-shift, terms)
			}
		}
	}
	return fit
}

func (s search) bestShift(rows []int, errors []float64, limit float64) (best float64) {
	const tried = 20 // rows, of which one is all but sure to be sound
	lossAt := func(shift float64) (total float64) {
		for _, i := range rows {
			total += s.Weights[i] * rho((errors[i]-shift)/limit)
		}
		return total
	}
	least := lossAt(0)
	for _, i := range rowfit.Sample(rows, tried) {
		if loss := lossAt(errors[i]); loss < least {
			best, least = errors[i], loss
		}
	}
	return best
}
