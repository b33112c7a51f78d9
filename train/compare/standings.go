package compare

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"

	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/report"
)

// shift is added to each count of calls in the geometric mean, so that the easiest problems do not sway it.
const shift = 10

// A standing is how an entry did on a problem of a suite, at its best step.
type standing struct {
	runs series  // nil if it cannot run there
	cost float64 // the median calls or passes to the tolerance, or +Inf
}

func (s standing) solved() bool { return !math.IsInf(s.cost, 1) }

// standings has a row for each problem, and in that a standing for each entry.
type standings [][]standing

func (s *sweeper) standings() (all standings) {
	for _, c := range s.contests {
		row := slices.Repeat([]standing{{cost: math.Inf(1)}}, len(s.Entries))
		unit, _ := c.unit()
		for _, runs := range c.shownAtBest() {
			row[runs[0].entry] = standing{runs, runs.spread(c.cost(unit)).median}
		}
		all = append(all, row)
	}
	return all
}

// cell gives the calls, and how many seeds converged if only some did. A finite sum's budget
// is too short for a method without variance reduction, so there a miss gives the residual that it ended at.
func (s standing) cell(inPasses bool) string {
	if s.runs == nil {
		return "n/a"
	}
	text, converged := fmt.Sprintf("%.0f", s.cost), s.runs.count(train.Converged)
	switch {
	case s.runs.count(train.Diverged) == len(s.runs):
		text = "diverged"
	case !s.solved() && inPasses:
		text = fmt.Sprintf("missed, %.0e", s.runs.spread(finalResidual).median)
	case !s.solved():
		text = "missed"
	}
	if converged > 0 && converged < len(s.runs) {
		text += fmt.Sprintf(" (%d/%d)", converged, len(s.runs))
	}
	return text
}

// totals returns the problems that an entry solved, and the shifted geometric mean of its calls, in which the others count as the budget.
func (s *sweeper) totals(all standings, entry int) (solved int, mean float64) {
	logs := 0.0
	for i, row := range all {
		if row[entry].solved() {
			solved++
		}
		logs += math.Log(min(row[entry].cost, s.contests[i].limit()) + shift)
	}
	return solved, math.Exp(logs/float64(len(all))) - shift
}

func (s *sweeper) suiteTable(all standings) (rows [][]string) {
	heading, counts, means := []string{"problem"}, []string{"solved"}, []string{"shifted geometric mean"}
	for entry, e := range s.Entries {
		solved, mean := s.totals(all, entry)
		heading = append(heading, e.Name)
		counts = append(counts, fmt.Sprintf("%d/%d", solved, len(all)))
		means = append(means, fmt.Sprintf("%.0f", mean))
	}
	rows = append(rows, heading)
	for i, p := range s.Problems {
		row := []string{p.Name}
		for _, standing := range all[i] {
			row = append(row, standing.cell(s.countsPasses()))
		}
		rows = append(rows, row)
	}
	return append(rows, counts, means)
}

// ratios returns, in order, an entry's calls on each problem that it solved, as a multiple of the fewest that any entry took.
func (all standings) ratios(entry int) (ratios []float64) {
	for _, row := range all {
		if row[entry].solved() {
			best := slices.MinFunc(row, func(a, b standing) int { return cmp.Compare(a.cost, b.cost) })
			ratios = append(ratios, max(row[entry].cost, 1)/max(best.cost, 1)) // a problem may be solved at its start
		}
	}
	slices.Sort(ratios)
	return ratios
}

// profile returns the performance profile of Dolan and Moré (2002).
func (all standings) profile(entries []Entry, unit string) report.Chart {
	const beyond = 1.25 // so that the last rise of a curve shows
	end := 2.0
	for entry := range entries {
		for _, ratio := range all.ratios(entry) {
			end = max(end, beyond*ratio)
		}
	}
	chart := report.Chart{XLabel: "τ: " + unit + " as a multiple of the best method's", YLabel: "share of problems solved within τ", LogX: true}
	for entry, e := range entries {
		curve, share := report.Curve{Name: e.Name, Style: report.Style(e.Name), X: []float64{1}, Y: []float64{0}}, 0.0
		for i, ratio := range all.ratios(entry) {
			next := float64(i+1) / float64(len(all))
			if ratio == 1 {
				curve.Y[0] = next
			} else {
				curve.X, curve.Y = append(curve.X, ratio, ratio), append(curve.Y, share, next)
			}
			share = next
		}
		curve.X, curve.Y = append(curve.X, end), append(curve.Y, share)
		chart.Curves = append(chart.Curves, curve)
	}
	corners := report.Curve{Style: draw.LineStyle{Color: color.Transparent}, X: []float64{1, end}, Y: []float64{0, 1}}
	chart.Curves = append(chart.Curves, corners)
	return chart
}
