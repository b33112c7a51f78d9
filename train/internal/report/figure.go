// Package report draws the figures and writes the pages of runs and comparisons.
package report

import (
	"bytes"
	"fmt"
	"image/color"
	"image/png"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Figure is a drawing of some size in points.
type Figure struct {
	width, height vg.Length
	draw          func(draw.Canvas)
}

const margin = 8

// withLegend puts the legend to the right of the plot, where it hides nothing.
func withLegend(p *plot.Plot, legend plot.Legend, width, height vg.Length) Figure {
	room := legend.Rectangle(draw.Canvas{}).Size().X
	return Figure{width + room + margin, height, func(c draw.Canvas) {
		p.Draw(draw.Crop(c, 0, -room-margin, 0, 0))
		legend.Draw(draw.Crop(c, c.Size().X-room, 0, 0, -20))
	}}
}

// tiled arranges figures of about one size in rows.
func tiled(figures []Figure, columns int) Figure {
	columns = min(columns, len(figures))
	tiles := draw.Tiles{Cols: columns, Rows: (len(figures) + columns - 1) / columns, PadX: margin, PadY: margin}
	return Figure{vg.Length(tiles.Cols) * figures[0].width, vg.Length(tiles.Rows) * figures[0].height, func(c draw.Canvas) {
		for i, f := range figures {
			f.draw(tiles.At(c, i%columns, i/columns))
		}
	}}
}

func dots(points plotter.XYs, c color.Color, radius vg.Length) *plotter.Scatter {
	return &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}}
}

// PNG renders the figure at 144 dots an inch.
func (f Figure) PNG() ([]byte, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(144))
	return f.render(canvas, quickPNG{canvas})
}

// quickPNG compresses lightly, since encoding would otherwise take longer than a small run.
type quickPNG struct{ *vgimg.Canvas }

func (c quickPNG) WriteTo(w io.Writer) (int64, error) {
	return 0, (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(w, c.Image())
}

// SVG renders the figure as vectors.
func (f Figure) SVG() ([]byte, error) {
	canvas := vgsvg.New(f.width, f.height)
	canvas.SetColor(color.White)
	canvas.Fill(draw.New(canvas).Path())
	svg, err := f.render(canvas, canvas)
	return bytes.ReplaceAll(svg, []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,sans-serif")), err
}

func (f Figure) render(canvas vg.CanvasSizer, encoder io.WriterTo) (_ []byte, err error) {
	defer func() { // gonum/plot panics on what it cannot lay out
		if cause := recover(); cause != nil {
			err = fmt.Errorf("drawing a figure: %v", cause)
		}
	}()
	f.draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var file bytes.Buffer
	_, err = encoder.WriteTo(&file)
	return file.Bytes(), err
}
