package report

import (
	"cmp"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
)

// This file draws a table's samples against its data.

const mostColumns, mostBars = 64, 8

// panelLetters is the number of digits that fit along the axis of one column's panel.
const panelLetters = 28

func marginals(samples, data *datasets.Table) Figure {
	var panels []Figure
	for j, name := range data.Columns[:min(data.Width(), mostColumns)] {
		p, seen, made := newPlot(label(name), "", ""), columnOf(data, j), columnOf(samples, j)
		var backdrop, outline *plotter.Line
		if all := slices.Compact(slices.Sorted(slices.Values(withoutGaps(seen)))); data.Kind(j).HasLevels() || len(all) < mostBars && data.Kinds != nil {
			backdrop, outline = bars(p, seen, made, data.Kind(j))
		} else {
			backdrop, outline = histograms(p, seen, made, data.Kind(j))
		}
		backdrop.FillColor, outline.LineStyle = faded(blue, 80), Style("arg")
		p.Add(backdrop, outline)
		if p.Y.Min, p.Y.Max = 0, 1.4*p.Y.Max; j == 0 {
			p.Legend.Left, p.Legend.Padding = false, 0
			p.Legend.Add("real", &plotter.Polygon{Color: backdrop.FillColor})
			p.Legend.Add("generated", outline)
		}
		panels = append(panels, Figure{215, 170, p.Draw})
	}
	return tiled(panels, 4)
}

func columnOf(t *datasets.Table, j int) []float64 {
	values := make([]float64, t.Rows)
	for i := range values {
		values[i] = t.Row(i)[j]
	}
	return values
}

func withoutGaps(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), notFinite)
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func histograms(p *plot.Plot, seen, made []float64, kind column.Kind) (backdrop, outline *plotter.Line) {
	both := withoutGaps(slices.Concat(seen, made))
	lo, hi, bins := slices.Min(both), slices.Max(both), min(max(int(math.Sqrt(float64(len(seen)))), 5), 40)
	if lo == hi {
		lo, hi = lo-1, hi+1
	} else if kind.Type == column.Whole { // so that every bin has as many whole numbers
		width := math.Ceil((hi - lo + 1) / float64(bins))
		bins = int(math.Ceil((hi - lo + 1) / width))
		lo, hi = lo-0.5, lo-0.5+width*float64(bins)
	}
	histogram := func(values []float64) *plotter.Line {
		steps := make(plotter.XYs, bins+1)
		for i := range steps {
			steps[i].X = lo + (hi-lo)*float64(i)/float64(bins)
		}
		for _, x := range withoutGaps(values) {
			steps[min(max(int((x-lo)/(hi-lo)*float64(bins)), 0), bins-1)].Y += 1 / float64(len(values))
		}
		return &plotter.Line{XYs: steps, StepStyle: plotter.PostStep}
	}
	p.X.Min, p.X.Max, p.X.Tick.Marker = lo, hi, narrowTicks{panelLetters}
	if fit(&p.X, false); kind.Type == column.Date {
		if hi-lo > 3 {
			kind.Layout = "2006-01-02"
		}
		left, right := 0.8*lo+0.2*hi, 0.2*lo+0.8*hi
		p.X.Tick.Marker = plot.ConstantTicks{{Value: left, Label: label(kind.Format(left))}, {Value: right, Label: label(kind.Format(right))}}
	}
	percent := func(values []float64) string {
		return Number(math.Round(100-100*float64(len(withoutGaps(values)))/float64(len(values)))) + "%"
	}
	if len(both) < len(seen)+len(made) {
		p.X.Label.Text = "gaps: " + percent(seen) + " real, " + percent(made) + " generated"
	}
	return histogram(seen), histogram(made)
}

// commonest returns up to so many of the values that are most frequent, in order. A gap is one of them, and comes first.
func commonest(values []float64, most int) []float64 {
	sorted := slices.Sorted(slices.Values(values))
	count := func(x float64) int {
		first, _ := slices.BinarySearch(sorted, x)
		end, _ := slices.BinarySearchFunc(sorted, x, func(a, b float64) int { return cmp.Or(cmp.Compare(a, b), -1) })
		return end - first
	}
	distinct := slices.CompactFunc(slices.Clone(sorted), func(a, b float64) bool { return cmp.Compare(a, b) == 0 })
	slices.SortStableFunc(distinct, func(a, b float64) int { return cmp.Compare(count(b), count(a)) })
	return slices.Sorted(slices.Values(distinct[:min(len(distinct), most)]))
}

// classOf returns a value's place among the common ones, or their number if it is another.
func classOf(common []float64, x float64) int {
	if i, found := slices.BinarySearch(common, x); found {
		return i
	}
	return len(common)
}

func bars(p *plot.Plot, seen, made []float64, kind column.Kind) (backdrop, outline *plotter.Line) {
	common := commonest(seen, mostBars)
	classes := len(common)
	if slices.ContainsFunc(slices.Concat(seen, made), func(x float64) bool { return classOf(common, x) == len(common) }) {
		classes++
	}
	var ticks plot.ConstantTicks
	letters := 0
	for i := range classes {
		name := "(others)"
		if i < len(common) {
			name = cmp.Or(shortened(kind.Format(common[i]), 11), "(gap)")
		}
		ticks, letters = append(ticks, plot.Tick{Value: float64(i), Label: name}), max(letters, len([]rune(name)))
	}
	if p.X.Tick.Marker, p.X.Min, p.X.Max = ticks, -0.6, float64(classes)-0.4; letters*classes > 24 {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, draw.XRight, draw.YCenter
	}
	shares := func(values []float64) *plotter.Line {
		steps := make(plotter.XYs, 2*classes+1)
		for i := range classes {
			steps[2*i+1].X, steps[2*i+2].X = float64(i)-0.35, float64(i)+0.35
		}
		steps[0].X = steps[1].X
		for _, x := range values {
			steps[2*classOf(common, x)+1].Y += 1 / float64(len(values))
		}
		return &plotter.Line{XYs: steps, StepStyle: plotter.PostStep}
	}
	return shares(seen), shares(made)
}

// classify puts a column's values into a few classes: the data's commonest levels, or its quintiles and gaps.
func classify(values, seen []float64, kind column.Kind) (classes []int) {
	common, sorted := commonest(seen, mostBars), slices.Sorted(slices.Values(withoutGaps(seen)))
	for _, x := range values {
		if below, _ := slices.BinarySearch(sorted, x); kind.HasLevels() || len(common) < mostBars {
			classes = append(classes, classOf(common, x))
		} else if math.IsNaN(x) {
			classes = append(classes, mostBars)
		} else {
			classes = append(classes, 5*below/(len(sorted)+1))
		}
	}
	return classes
}

// cramersV is from 0 for independent classes to 1, less what chance gives so many rows.
func cramersV(a, b []int, rows int) float64 {
	var joint [mostBars + 1][mostBars + 1]float64
	left, right := map[int]float64{}, map[int]float64{}
	for i := range a {
		joint[a[i]][b[i]], left[a[i]], right[b[i]] = joint[a[i]][b[i]]+1, left[a[i]]+1, right[b[i]]+1
	}
	phi := -1 - float64((len(left)-1)*(len(right)-1))/float64(rows)
	for i, counts := range joint {
		for j, count := range counts {
			phi += count * count / max(left[i]*right[j], 1)
		}
	}
	return math.Sqrt(min(max(phi, 0)/float64(max(min(len(left), len(right))-1, 1)), 1))
}

// associations draws Cramér's V of each pair of the first columns, for the data and for the samples.
func associations(samples, data *datasets.Table) Figure {
	n := min(data.Width(), 30)
	var panels []Figure
	for i, t := range []*datasets.Table{data, samples} {
		p, classes := newPlot([]string{"real", "generated"}[i], "", ""), make([][]int, n)
		var across, down plot.ConstantTicks
		for j := range n {
			classes[j] = classify(columnOf(t, j), columnOf(data, j), data.Kind(j))
			across, down = append(across, plot.Tick{Value: float64(j), Label: label(data.Columns[j])}), append(down, plot.Tick{Value: -float64(j), Label: label(data.Columns[j])})
		}
		for cell := range n * n {
			x, y, v := float64(cell%n), -float64(cell/n), cramersV(classes[cell/n], classes[cell%n], t.Rows)
			mix := func(to uint8) uint8 { return uint8(255 - v*float64(255-to)) }
			r, g, b, _ := blue.RGBA()
			p.Add(&plotter.Polygon{
				XYs:   []plotter.XYs{{{X: x - 0.5, Y: y - 0.5}, {X: x + 0.5, Y: y - 0.5}, {X: x + 0.5, Y: y + 0.5}, {X: x - 0.5, Y: y + 0.5}}},
				Color: color.RGBA{mix(uint8(r >> 8)), mix(uint8(g >> 8)), mix(uint8(b >> 8)), 255},
			})
		}
		p.X.Tick.Marker, p.Y.Tick.Marker = across, down
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, draw.XRight, draw.YCenter
		panels = append(panels, Figure{430, 440, p.Draw})
	}
	return tiled(panels, 2)
}
