package leverage

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saddle/saddle/models/internal/robust"
	"github.com/saddle/saddle/models/internal/rowfit"
)

// A trial is a sample of the near rows and then of the far ones, weighted to stand for them all.
type trial struct {
	*rowfit.Problem
	loss rowfit.Loss
	near int // rows

	fit             []float64     // a robust one, of the near rows
	factor          rowfit.Factor // of those
	typical, spread float64       // robust standard deviations of their errors and of their targets
}

// A charge is that the rows beyond some distance decide the fit, with what it takes to prove that.
type charge struct {
	beyond     float64
	doubt      float64 // the standard errors by which a row must miss the fit, and the fit must change
	noticeable float64 // the typical errors by which a coefficient's change must move the predictions
}

// deciding returns the far rows that miss a robust fit of the near ones, if they change the fit much.
func (r regression) deciding(f rowfit.Features, distances []float64) []int {
	const (
		sampledRows, rowsPerLevel = 3000, 5 // which pin a fit to a few hundredths of a typical error
		fewestRows                = 4
	)
	var near, far []int
	for i, distance := range distances {
		if distance > 1 {
			far = append(far, i)
		} else {
			near = append(near, i)
		}
	}
	f, levels := r.affordable(f, far)
	if len(near) < fewestRows {
		return nil
	}
	sample := rowfit.Sample(near, sampledRows+rowsPerLevel*levels)
	rows := slices.Concat(sample, far)
	weights := make([]float64, len(rows))
	for k, i := range rows {
		weights[k] = r.weights[i]
		if k < len(sample) {
			weights[k] *= float64(len(near)) / float64(len(sample))
		}
	}
	t := trial{Problem: rowfit.New(r.Table, r.target, f, rows, weights), loss: r.loss, near: len(sample)}
	t.fitNear()
	for _, c := range charges(distances, far) {
		suspects := t.suspects(func(k int) bool { return distances[rows[k]] > c.beyond }, c.doubt)
		if suspects != nil && t.thinned(sampledRows, suspects).isDecided(c) {
			for k, place := range suspects {
				suspects[k] = rows[place]
			}
			return suspects
		}
	}
	return nil
}

// charges returns what to try: first the rows that a wide gap sets apart, as a wrong unit does, and
// then all far rows. Those may be a long tail that a straight line suits less well, so more must be shown of them.
func charges(distances []float64, far []int) []charge {
	const wideGap = 8
	anyFar, sorted := charge{beyond: 1, doubt: 3.5, noticeable: 0.3}, []float64{1}
	for _, i := range far {
		sorted = append(sorted, distances[i])
	}
	slices.Sort(sorted)
	for k, distance := range sorted[1:] {
		if distance > wideGap*sorted[k] {
			return []charge{{beyond: sorted[k], doubt: 1.5, noticeable: 0.05}, anyFar}
		}
	}
	return []charge{anyFar}
}

// fitNear sets the trial's fit and its measures.
func (t *trial) fitNear() {
	// The least typical error, as a share of the target's spread: where most rows fit exactly, and where that is because most targets are equal.
	const exactShare, tiedShare = 1e-4, 0.5
	near := t.Subset(rowfit.Indices(t.near))
	t.spread = rowfit.PerMedian * robust.Size(near.Y, 0.5)
	least := exactShare * t.spread
	if robust.Median(robust.Distances(near.Y, 0)) == 0 {
		least = tiedShare * rowfit.PerMedian * robust.Size(t.Y, 0.5)
	}
	t.fit = near.Minimise(rowfit.Median, near.Weights, make([]float64, t.Terms()), 0)
	t.typical = max(near.TypicalError(near.Weights, near.Errors(t.fit)), least)
	t.factor = near.Factor(near.Weights)
}

// suspects returns those of some far rows that the fit misses by so many standard errors of a prediction.
func (t trial) suspects(isCharged func(row int) bool, doubt float64) (rows []int) {
	const leastMiss = 3 // typical errors
	errors, x, perRow := t.Errors(t.fit), make([]float64, t.Terms()), weightPerRow(t.Weights[:t.near])
	for i := t.near; i < t.Rows(); i++ {
		miss := math.Abs(errors[i]) / t.typical
		if miss <= leastMiss || !isCharged(i) || t.isAlone(i) {
			continue
		}
		clear(x)
		copy(x[t.Intercept:], t.Dense.Row(i))
		for _, term := range t.LevelTerms(nil, i) {
			x[term] = 1
		}
		if miss > doubt*math.Sqrt(1+perRow*t.factor.Variance(x)) {
			rows = append(rows, i)
		}
	}
	return rows
}

// isAlone reports whether a far row is the only one of its level, whose term then fits it whatever the other terms are.
func (t trial) isAlone(row int) bool {
	for c, level := range t.Levels(row) {
		if level > 0 && t.factor.Determines(t.Categories[c].First+int(level)-1) {
			continue
		}
		alone := true
		for i := 0; i < t.Rows() && alone; i++ {
			alone = i == row || t.Levels(i)[c] != level
		}
		if alone {
			return true
		}
	}
	return false
}

// weightPerRow turns (XᵀWX)⁻¹ into the variance of a fit whose errors have a variance of 1.
func weightPerRow(weights []float64) float64 {
	shares := floats.ScaleTo(make([]float64, len(weights)), 1/floats.Sum(weights), weights)
	return floats.Dot(shares, weights)
}

// A contest is some rows, and their weights with the suspects left out.
type contest struct {
	trial
	without []float64
}

// thinned returns the contest between the suspects and the rest, with about so many of the far rows.
func (t trial) thinned(most int, suspects []int) contest {
	// A row this far out already gets its own way, and a heavier one would drown the others in its rounding.
	const heaviest = 1e5
	reach := make([]float64, t.Rows())
	for i := range reach {
		reach[i] = floats.Norm(t.Dense.Row(i), math.Inf(1))
	}
	far := rowfit.Indices(t.Rows())[t.near:]
	slices.SortFunc(far, func(a, b int) int { return cmp.Compare(reach[b], reach[a]) })
	furthest := min(most/2, len(far)) // which are all kept, since a sample could miss the one that matters
	sample := rowfit.Sample(far[furthest:], most/2)
	rows := slices.Concat(rowfit.Indices(t.near), far[:furthest], sample)
	c := contest{t, make([]float64, len(rows))}
	c.Problem = t.Subset(rows)
	for k, i := range rows {
		if k >= t.near+furthest {
			c.Weights[k] *= float64(len(far)-furthest) / float64(len(sample))
		}
		if excess := reach[i] / heaviest; excess > 1 {
			floats.Scale(1/excess, c.Dense.Row(k))
			c.Y[k] /= excess
		}
		if _, suspect := slices.BinarySearch(suspects, i); !suspect {
			c.without[k] = c.Weights[k]
		}
	}
	return c
}

// isDecided reports whether the suspects change the fit by more than chance would, and by enough to matter.
// Either they move the other rows' predictions by a typical error, or they make a large part of some coefficient.
func (c contest) isDecided(against charge) bool {
	const (
		largeChange = 0.4 // of a coefficient
		// Shares of the target's spread. A fit with hardly any error is not decided by what moves it hardly at all.
		leastShift, leastEffect = 0.05, 1e-3
	)
	without := c.Minimise(c.loss, c.without, c.fit, c.typical)
	with := c.Minimise(c.loss, c.Weights, without, c.typical)
	change := floats.SubTo(make([]float64, len(with)), with, without)
	size, noise := c.errorSizes(c.Errors(without))
	total := floats.Sum(c.without)
	chance := noise * math.Sqrt(weightPerRow(c.without)/total) // by which one coefficient's standard error moves the predictions

	shift := rowfit.RootMeanSquare(c.Predictions(change), c.without)
	if shift > max(size, leastShift*c.spread, (against.doubt+math.Sqrt(float64(len(c.Numbers))))*chance) {
		return true
	}
	factor, unit := c.Factor(c.without), make([]float64, c.Terms())
	for term := c.Intercept + 1; term < c.Terms(); term++ {
		moved := math.Abs(change[term])
		if !factor.Determines(term) || moved <= largeChange*max(math.Abs(with[term]), math.Abs(without[term])) {
			continue
		}
		clear(unit)
		unit[term] = 1
		effect := moved / math.Sqrt(total*factor.Variance(unit)) // on the predictions, that no other term could make up for
		if effect > max(against.noticeable*size, leastEffect*c.spread, against.doubt*chance) {
			return true
		}
	}
	return false
}

// errorSizes returns how large the errors are as the loss sees them, and the standard deviation
// of errors for which least squares would be as precise as the loss is.
func (c contest) errorSizes(errors []float64) (size, noise float64) {
	if math.IsInf(c.loss.Knee, 1) {
		size = max(rowfit.RootMeanSquare(errors, c.without), c.typical)
		return size, size
	}
	tau, normal := c.loss.Tau, distuv.UnitNormal
	return c.typical, c.typical * math.Sqrt(tau*(1-tau)) / normal.Prob(normal.Quantile(tau))
}
