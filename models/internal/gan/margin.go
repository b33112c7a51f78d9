package gan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saddle/saddle/datasets/column"
)

// A margin is how one column of a table reaches the networks. A number is a normal score, which comes back
// through the training rows' quantiles. Anything else is a choice, as is whether a number is there at all.
type margin struct {
	Quantiles []float64 `json:"quantiles,omitempty"` // evenly spread
	Step      float64   `json:"step,omitempty"`      // every value times Scale is a multiple of it
	Scale     float64   `json:"scale,omitempty"`

	Choices []float64 `json:"choices,omitempty"` // in order
	Gap     bool      `json:"gap,omitempty"`     // one choice more
	// If another column's choice decides this one's, it is looked up and not generated.
	Source int   `json:"source,omitempty"`
	Lookup []int `json:"lookup,omitempty"`
}

// fewValues is the most that a column of numbers may have to be a choice among them.
const fewValues = 10

func newMargin(values []float64, kind column.Kind, quantiles int, mayChoose bool) (m margin) {
	present := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	slices.Sort(present)
	m.Gap = len(present) < len(values)
	if distinct := slices.Compact(slices.Clone(present)); kind.HasLevels() || mayChoose && len(distinct) <= fewValues {
		m.Choices = distinct
		return m
	}
	m.Quantiles = make([]float64, min(quantiles, len(present)))
	for i := range m.Quantiles {
		m.Quantiles[i] = present[int((float64(i)+0.5)*float64(len(present))/float64(len(m.Quantiles)))]
	}
	if m.Step, m.Scale = precision(present, kind); m.Gap {
		m.Choices = []float64{0}
	}
	return m
}

// precision finds the coarsest grid of decimals, or of a date's seconds, on which all the values lie. It is 0 if there is none.
func precision(values []float64, kind column.Kind) (step, scale float64) {
	if scale = 1; kind.Type == column.Date {
		scale = 24 * 60 * 60
	}
	for range 13 {
		onGrid := func(x float64) bool {
			return math.Abs(x*scale) < 1e13 && math.Abs(x*scale-math.Round(x*scale)) <= 1e-15*math.Abs(x*scale)
		}
		if !slices.ContainsFunc(values, func(x float64) bool { return !onGrid(x) }) {
			for _, x := range values {
				for rest := math.Abs(math.Round(x * scale)); rest > 0; {
					step, rest = rest, math.Mod(step, rest)
				}
			}
			return step, scale
		}
		scale *= 10
	}
	return 0, 0
}

// choices is the size of its group of the networks' columns, if it is not looked up.
func (m *margin) choices() int {
	if m.Gap {
		return len(m.Choices) + 1
	}
	return len(m.Choices)
}

// choiceOf is −1 for a value that training has not seen.
func (m *margin) choiceOf(x float64) int {
	if math.IsNaN(x) {
		return len(m.Choices)
	} else if i, found := slices.BinarySearch(m.Choices, x); found || m.Quantiles != nil {
		return min(i, len(m.Choices)-1)
	}
	return -1
}

// sharesOf returns the range of shares of the rows that lie below x, which is wide for a tie, and everything for a gap.
func (m *margin) sharesOf(x float64) (lo, hi float64) {
	q, n := m.Quantiles, float64(len(m.Quantiles))
	if math.IsNaN(x) {
		return 0, 1
	}
	first, _ := slices.BinarySearch(q, x)
	end, _ := slices.BinarySearch(q, math.Nextafter(x, math.Inf(1)))
	if first == end && first > 0 && first < len(q) {
		share := (float64(first) - 0.5 + (x-q[first-1])/(q[first]-q[first-1])) / n
		return share, share
	}
	return float64(min(first, len(q)-1)) / n, float64(max(end, 1)) / n
}

// numberAt interpolates between quantiles, but not beside a tie, where the data may have no values between.
func (m *margin) numberAt(score float64) float64 {
	q := m.Quantiles
	if math.IsNaN(score) {
		return math.Inf(1) // not a gap, so that a diverged run looks it
	}
	place := min(max(distuv.UnitNormal.CDF(score)*float64(len(q))-0.5, 0), float64(len(q)-1))
	i := int(place)
	if i == len(q)-1 || i > 0 && q[i-1] == q[i] || i+2 < len(q) && q[i+1] == q[i+2] {
		return q[int(math.Round(place))]
	}
	x := q[i] + (place-float64(i))*(q[i+1]-q[i])
	if m.Step > 0 {
		x = math.Round(x*m.Scale/m.Step) * m.Step / m.Scale
	}
	return min(max(x, q[i]), q[i+1])
}
