package rowfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
)

// A Factor is the upper triangular R with RᵀR = XᵀWX. A term that those before it explain has a row of zeros.
type Factor struct{ r dense.Matrix }

// unexplained is the least share of a term's square that earlier terms must leave. Less would be mostly their rounding.
const unexplained = 1e-12

// Factor returns the factor for some weights of the rows.
func (p *Problem) Factor(weights []float64) Factor {
	r := p.gram(weights)
	squares := make([]float64, r.Rows)
	for k := range squares {
		squares[k] = r.Row(k)[k]
	}
	for k, square := range squares {
		row := r.Row(k)
		if !(row[k] > unexplained*square) {
			clear(row)
			continue
		}
		floats.Scale(1/math.Sqrt(row[k]), row[k:])
		for j := k + 1; j < len(row); j++ {
			if row[j] != 0 {
				floats.AddScaled(r.Row(j)[j:], -row[j], row[j:])
			}
		}
	}
	return Factor{r}
}

// gram returns the upper triangle of XᵀWX.
func (p *Problem) gram(weights []float64) dense.Matrix {
	const blockRows = 256 // which stay in the cache
	gram, width := dense.Zeros(p.Terms(), p.Terms()), p.Dense.Columns
	block, product := make([]float64, 0, min(blockRows, len(weights))*width), make([]float64, width*width)
	var terms []int
	for i, weight := range weights {
		if weight > 0 {
			terms = p.LevelTerms(terms[:0], i)
			for k, term := range terms {
				for _, later := range terms[k:] {
					gram.Row(term)[later] += weight
				}
				floats.AddScaled(gram.Row(term)[p.Intercept:], weight, p.Dense.Row(i))
			}
			block = block[:len(block)+width]
			floats.ScaleTo(block[len(block)-width:], math.Sqrt(weight), p.Dense.Row(i))
		}
		if len(block) == cap(block) || i == len(weights)-1 && len(block) > 0 {
			rows := dense.New(len(block)/width, width, block)
			square := rows.T().TimesInto(product, rows)
			for k := range width {
				floats.Add(gram.Row(p.Intercept + k)[p.Intercept+k:], square.Row(k)[k:])
			}
			block = block[:0]
		}
	}
	return gram
}

// Determines reports whether the rows tell a term apart from those before it.
func (f Factor) Determines(term int) bool { return f.r.Row(term)[term] > 0 }

// Rank counts the terms that are determined.
func (f Factor) Rank() (rank int) {
	for k := range f.r.Rows {
		if f.Determines(k) {
			rank++
		}
	}
	return rank
}

// Times returns R·x.
func (f Factor) Times(x []float64) []float64 { return f.r.TimesVector(x) }

// whiten replaces x by R⁻ᵀx.
func (f Factor) whiten(x []float64) {
	for k := range x {
		if !f.Determines(k) {
			x[k] = 0
		} else if x[k] != 0 {
			x[k] /= f.r.Row(k)[k]
			floats.AddScaled(x[k+1:], -x[k], f.r.Row(k)[k+1:])
		}
	}
}

// Solve replaces x by (XᵀWX)⁻¹x, and returns it. A term that is not determined gets 0.
func (f Factor) Solve(x []float64) []float64 {
	f.whiten(x)
	for k := len(x) - 1; k >= 0; k-- {
		if row := f.r.Row(k); f.Determines(k) {
			x[k] = (x[k] - floats.Dot(row[k+1:], x[k+1:])) / row[k]
		}
	}
	return x
}

// Variance returns xᵀ(XᵀWX)⁻¹x, and overwrites x.
func (f Factor) Variance(x []float64) float64 {
	f.whiten(x)
	return floats.Dot(x, x)
}

// Inverse returns R⁻¹, which makes the terms orthonormal. A term that is not determined has a row and a column of zeros.
func (f Factor) Inverse() dense.Matrix {
	inverse := dense.Zeros(f.r.Rows, f.r.Rows)
	for k := f.r.Rows - 1; k >= 0; k-- {
		if !f.Determines(k) {
			continue
		}
		row, own := f.r.Row(k), inverse.Row(k)
		own[k] = 1
		for j := k + 1; j < len(row); j++ {
			if row[j] != 0 {
				floats.AddScaled(own[j:], -row[j], inverse.Row(j)[j:])
			}
		}
		floats.Scale(1/row[k], own[k:])
	}
	return inverse
}
