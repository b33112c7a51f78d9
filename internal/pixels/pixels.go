// Package pixels shows rows of numbers as pictures.
package pixels

import (
	"cmp"
	"image"
	"math"
)

// Painter draws rows of height × width × 1 or 3 numbers.
type Painter struct {
	size         [2]int
	black, white float64
}

// NewPainter maps the data's range to black and white, unless that range is already one of 8-bit levels.
func NewPainter(size [2]int, darkest, lightest float64) Painter {
	if darkest >= 0 && lightest > 32 && lightest <= 255 {
		darkest, lightest = 0, 255
	}
	return Painter{size, darkest, lightest}
}

// KeepsLevels reports whether a number is drawn as that 8-bit level.
func (p Painter) KeepsLevels() bool { return p.black == 0 && p.white == 255 }

// Paint returns a row as a picture.
func (p Painter) Paint(row []float64) image.Image {
	level := func(x float64) uint8 {
		return uint8(math.Round(255 * min(max((x-p.black)/cmp.Or(p.white-p.black, 1), 0), 1)))
	}
	bounds := image.Rect(0, 0, p.size[1], p.size[0])
	if len(row) == p.size[0]*p.size[1] {
		grey := image.NewGray(bounds)
		for i, x := range row {
			grey.Pix[i] = level(x)
		}
		return grey
	}
	colour := image.NewRGBA(bounds)
	for i, x := range row {
		colour.Pix[i+i/3], colour.Pix[i/3*4+3] = level(x), 255
	}
	return colour
}
