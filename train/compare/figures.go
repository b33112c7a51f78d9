package compare

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sort"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/internal/report"
)

// A figure is a chart with its file's name and its caption.
type figure struct {
	name, caption string
	report.Figure
}

// traces is a series with the metrics of each of its runs.
type traces struct {
	series
	metrics []report.Metrics
	label   string
	style   draw.LineStyle
}

func (c *contest) figures(outcomes []Outcome) (figures []figure, err error) {
	// Methods are drawn together if they ran to the same tolerance.
	var tolerances []float64
	groups := map[float64][]traces{}
	for _, runs := range c.shown(outcomes) {
		t, err := c.load(runs)
		if err != nil {
			return nil, err
		}
		tolerance := c.tolerance(runs[0].entry)
		if groups[tolerance] == nil {
			tolerances = append(tolerances, tolerance)
		}
		groups[tolerance] = append(groups[tolerance], t)
	}
	unit, label := c.unit()
	for i, tolerance := range tolerances {
		suffix := ""
		if i > 0 {
			suffix = fmt.Sprint("_", i+1)
		}
		group := groups[tolerance]
		over := "The line is the median over seeds, and the band their range."
		if c.stochastic {
			over = "On minibatches the residual is known only within an interval. The line is the median over seeds of the interval's upper end, and the band covers every seed's interval."
		}
		figures = append(figures,
			figure{"residual_" + unit + suffix, "The residual against " + label + ". " + over, residualChart(group, tolerance, unit, label).Figure()},
			figure{"residual_seconds" + suffix, "The residual against seconds of training. " + over, residualChart(group, tolerance, "seconds", "seconds").Figure()})
		if m := group[0].metrics[0]; m["point_x"] != nil && m["point_y"] != nil {
			figures = append(figures, figure{"trajectories" + suffix, "The path of each method on the first seed. A dot marks its end.", paths(group, c.pathLabels)})
		}
	}
	return append(figures, c.sensitivity(outcomes)...), nil
}

func (c *contest) load(runs series) (traces, error) {
	first := runs[0]
	t := traces{series: runs, label: first.Entry, style: report.Style(first.Entry)}
	if c.EveryStep {
		t.label += ", η = " + runs.stepLabel()
		if first.candidate > 0 {
			t.style.Dashes = []vg.Length{vg.Length(first.candidate), 2, 1, 2}
		}
	}
	for _, o := range runs {
		m, err := report.ReadMetrics(filepath.Join(c.Dir, o.Dir))
		if err != nil {
			return t, err
		}
		t.metrics = append(t.metrics, m)
	}
	return t, nil
}

func residualChart(group []traces, tolerance float64, column, label string) report.Chart {
	c := report.Chart{XLabel: label, YLabel: "tangent residual", LogX: true, LogY: true, Floor: tolerance / 10}
	for _, t := range group {
		c.Curves = append(c.Curves, t.band(column))
	}
	if group[0].series[0].sampled {
		c.YLabel = "bound on the tangent residual"
	} else if first := c.Curves[0]; len(first.X) > 0 {
		x, y := first.X[0], first.Y[0]
		c.Curves = append(c.Curves,
			report.Curve{Name: "1/T", Style: report.Guide(5, 2.5), Background: true, X: []float64{x, 1e9 * x}, Y: []float64{y, y / 1e9}},
			report.Curve{Name: "1/√T", Style: report.Guide(1.5, 2), Background: true, X: []float64{x, 1e8 * x}, Y: []float64{y, y / 1e4}})
	}
	return c
}

// band follows the median run to its end. A run that stopped sooner keeps its last residual, unless it diverged.
func (t traces) band(column string) report.Curve {
	c := report.Curve{Name: t.label, Style: t.style}
	order := slices.Clone(t.metrics)
	end := func(m report.Metrics) float64 { return slices.Max(append([]float64{0}, m[column]...)) }
	slices.SortFunc(order, func(a, b report.Metrics) int { return cmp.Compare(end(a), end(b)) })
	middle := order[len(order)/2]
	lows, highs := make([][]float64, len(t.metrics)), make([][]float64, len(t.metrics))
	for i, m := range t.metrics {
		lows[i], highs[i] = m.Interval("", t.series[i].sampled)
		if highs[i] == nil {
			lows[i], highs[i] = m["residual"], m["residual"]
		}
	}
	for row, x := range middle[column] {
		if middle["step"][row] == 0 {
			continue
		}
		var residuals []float64
		least := math.Inf(1)
		for i, m := range t.metrics {
			r := interpolate(m[column], highs[i], x)
			least = min(least, interpolate(m[column], lows[i], x))
			if x > end(m) && t.series[i].Status == train.Diverged {
				r = math.Inf(1)
			}
			residuals = append(residuals, r)
		}
		r := spreadOf(residuals)
		c.X, c.Y, c.Low, c.High = append(c.X, x), append(c.Y, r.median), append(c.Low, least), append(c.High, r.high)
	}
	return c
}

// interpolate joins points on a log scale of y, and is level beyond them.
func interpolate(xs, ys []float64, x float64) float64 {
	i := sort.SearchFloat64s(xs, x)
	switch {
	case len(xs) == 0:
		return math.NaN()
	case i == len(xs):
		return ys[i-1]
	case i == 0 || xs[i] == x:
		return ys[i]
	}
	share := (x - xs[i-1]) / (xs[i] - xs[i-1])
	return math.Pow(ys[i-1], 1-share) * math.Pow(ys[i], share)
}

func paths(group []traces, labels [2]string) report.Figure {
	var panels []report.Chart
	for _, t := range group {
		xs, ys, diverged := t.metrics[0]["point_x"], t.metrics[0]["point_y"], t.series[0].Status == train.Diverged
		t.style.Width, t.style.Dashes = 0.6, nil
		c := report.Chart{Title: t.label + ": " + string(t.series[0].Status), XLabel: cmp.Or(labels[0], "point_x"), YLabel: cmp.Or(labels[1], "point_y")}
		c.Curves = []report.Curve{{Style: t.style, X: xs, Y: ys, Background: diverged && len(group) > 1}}
		if !diverged {
			c.Title += fmt.Sprintf(" in %.0f calls", t.series[0].Numbers["calls"])
			c.Curves = append(c.Curves, report.Curve{Style: t.style, X: xs[len(xs)-1:], Y: ys[len(ys)-1:]})
		}
		panels = append(panels, c)
	}
	return report.Panels(panels)
}

// sensitivity shows how each step fared, if there was a choice.
func (c *contest) sensitivity(outcomes []Outcome) (figures []figure) {
	if !slices.ContainsFunc(c.Entries, func(e Entry) bool { return c.candidates(e) > 1 }) {
		return nil
	}
	chart := func(label string, logY bool, measure func(Outcome) float64) report.Chart {
		drawn := report.Chart{XLabel: "step size η, or its first value if it adapts", YLabel: label, LogX: true, LogY: logY}
		for entry, e := range c.Entries {
			curve := report.Curve{Name: e.Name, Style: report.Style(e.Name), Dots: true}
			steps := bySeries(outcomes, func(o Outcome) bool { return o.entry == entry && !o.Tuning })
			slices.SortStableFunc(steps, func(a, b series) int { return cmp.Compare(a[0].Step, b[0].Step) })
			for _, runs := range steps {
				r := runs.spread(measure)
				step := runs.spread(named("eta")).median
				curve.X = append(curve.X, cmp.Or(step, runs[0].Multiple))
				if step == 0 {
					curve.Name = e.Name + ", as a multiple of its own step size"
				}
				curve.Y, curve.Low, curve.High = append(curve.Y, r.median), append(curve.Low, r.low), append(curve.High, r.high)
			}
			drawn.Curves = append(drawn.Curves, curve)
		}
		return drawn
	}
	switch {
	case c.stochastic && len(c.scores) > 0:
		for i, name := range c.scores[:min(len(c.scores), 2)] {
			figures = append(figures, figure{"sensitivity" + []string{"", "_2"}[i], "The final " + name + " at each step size.", chart(name, false, named(name)).Figure()})
		}
		return figures
	case slices.ContainsFunc(outcomes, func(o Outcome) bool { return o.Status == train.Converged }):
		unit, _ := c.unit()
		capped := func(o Outcome) float64 { return min(c.cost(unit)(o), c.limit()) }
		caption := fmt.Sprintf("The %s to the tolerance at each step size. A run that never reached the tolerance is drawn at the budget of %s.", unit, c.limitText())
		return []figure{{"sensitivity", caption, chart(unit+" to the tolerance", true, capped).Figure()}}
	}
	return []figure{{"sensitivity", "The final residual at each step size. Step sizes that diverged are left out.", chart("final residual", true, finalResidual).Figure()}}
}
