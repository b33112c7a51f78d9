package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// Chart is a plot of curves.
type Chart struct {
	Title, XLabel, YLabel string
	LogX, LogY            bool
	Floor                 float64 // if not 0, the y axis goes no lower
	Square                bool    // as wide as it is high
	Curves                []Curve
}

// Curve is a line, with a band from Low to High if they are given. Points that
// are not finite, or that a log axis cannot show, are left out.
type Curve struct {
	Name            string // in the legend, unless empty
	Style           draw.LineStyle
	X, Y, Low, High []float64
	Dots            bool // mark every point
	Background      bool // do not widen the axes for it
}

// Figure lays the chart out.
func (c Chart) Figure() Figure {
	p := newPlot(c.Title, c.XLabel, c.YLabel)
	legend := p.Legend
	var lines, backgrounds []*plotter.Line
	for _, curve := range c.Curves {
		if band := slices.Concat(c.points(curve.X, curve.Low), reversed(c.points(curve.X, curve.High))); len(band) > 2 {
			p.Add(&plotter.Polygon{XYs: []plotter.XYs{band}, Color: faded(curve.Style.Color, 45)})
		}
		line := &plotter.Line{XYs: c.points(curve.X, curve.Y), LineStyle: curve.Style}
		if curve.Name != "" {
			legend.Add(curve.Name, line)
		}
		switch {
		case len(line.XYs) == 0:
		case curve.Background:
			backgrounds = append(backgrounds, line)
		default:
			lines = append(lines, line)
			if curve.Dots || len(line.XYs) == 1 {
				p.Add(dots(line.XYs, curve.Style.Color, 2.5))
			}
		}
	}
	for _, line := range slices.Backward(lines) { // the first is on top
		p.Add(line)
	}
	if len(lines) == 0 {
		p.Title.Text = "Nothing to draw: every value is 0, infinite or missing"
		p.HideAxes()
		return withLegend(p, legend, 460, 100)
	}
	if c.Floor != 0 && c.Floor < p.Y.Max {
		p.Y.Min = max(p.Y.Min, c.Floor)
	}
	fit(&p.X, c.LogX)
	fit(&p.Y, c.LogY)
	x, y := p.X, p.Y
	for _, line := range backgrounds {
		p.Add(line)
	}
	p.X, p.Y = x, y
	if c.Square {
		return withLegend(p, legend, 350, 340)
	}
	return withLegend(p, legend, 460, 290)
}

func (c Chart) points(xs, ys []float64) (points plotter.XYs) {
	shows := func(v float64, log bool) bool { return math.Abs(v) < 1e150 && (!log || v > 1e-150) }
	for i := range min(len(xs), len(ys)) {
		if shows(xs[i], c.LogX) && shows(ys[i], c.LogY) {
			points = append(points, plotter.XY{X: xs[i], Y: ys[i]})
		}
	}
	return points
}

func reversed(points plotter.XYs) plotter.XYs {
	slices.Reverse(points)
	return points
}
