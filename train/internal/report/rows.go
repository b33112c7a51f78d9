package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/saddle/saddle/models"
)

// rowErrors draws the error of each row, and marks the rows that are set aside.
// Its axis is linear near 0 and logarithmic beyond, and an error that is off even that scale is a cross at its end.
func rowErrors(e models.RowErrors) Figure {
	const (
		mostDots = 3000 // of each kind, past which more would only cover each other
		furthest = 1e6  // scales, at which a larger error is drawn
	)
	var kept, aside, clipped plotter.XYs
	for i, r := range e.Errors {
		point := plotter.XY{X: float64(e.Numbers[i]), Y: math.Asinh(min(max(r, -furthest), furthest) / e.Limit)}
		if math.Abs(r) > furthest {
			clipped = append(clipped, point)
		} else if math.Abs(r) >= e.Limit {
			aside = append(aside, point)
		} else if !math.IsNaN(r) {
			kept = append(kept, point)
		}
	}
	p := newPlot("", e.Numbering, "error, in scales")
	legend := p.Legend
	first, last := float64(slices.Min(e.Numbers)), float64(slices.Max(e.Numbers))
	for _, y := range []float64{-math.Asinh(1), math.Asinh(1)} {
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: first, Y: y}, {X: last, Y: y}}, LineStyle: Guide()})
	}
	p.Add(dots(thinned(kept, mostDots), faded(blue, 130), 1.6), dots(thinned(aside, mostDots), vermilion, 2.2))
	legend.Add(fmt.Sprintf("kept (%d)", len(kept)), dots(nil, blue, 2.5))
	legend.Add(fmt.Sprintf("set aside (%d)", len(aside)+len(clipped)), dots(nil, vermilion, 2.5))
	if clipped != nil {
		crosses := dots(thinned(clipped, mostDots), vermilion, 4)
		crosses.Shape = draw.CrossGlyph{}
		p.Add(crosses)
		legend.Add(fmt.Sprintf("of those, beyond the axis (%d)", len(clipped)), crosses)
	}
	fit(&p.X, false)
	fit(&p.Y, false)
	ticks := plot.ConstantTicks{{Value: 0, Label: "0"}}
	for _, size := range []float64{e.Limit, 20, 100, 1e3, 1e4, 1e5, furthest} {
		y, text := math.Asinh(size/e.Limit), fmt.Sprintf("%.0f", size)
		if size == e.Limit {
			text = fmt.Sprintf("%.1f", size)
		}
		ticks = append(ticks, plot.Tick{Value: y, Label: text}, plot.Tick{Value: -y, Label: "−" + text})
	}
	p.Y.Tick.Marker = slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < p.Y.Min || t.Value > p.Y.Max })
	return withLegend(p, legend, 460, 290)
}

// thinned returns at most so many of the points, evenly spaced.
func thinned(points plotter.XYs, most int) (few plotter.XYs) {
	for i := 0; i < len(points); i += (len(points) + most - 1) / most {
		few = append(few, points[i])
	}
	return few
}
