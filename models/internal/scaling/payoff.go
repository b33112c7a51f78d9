package scaling

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
)

// Payoff is a matrix game's Constant + Rows[i] + Columns[j] + Mixed[i][j]. Only the
// last limits the step, and the constant has no part in the game.
type Payoff struct {
	Constant      float64
	Rows, Columns []float64
	Mixed         dense.Matrix

	Size     float64 // of the differences that decide the game
	Lopsided bool    // some entries of Mixed are far larger than that
}

// lopsided is how many times the usual size makes an entry huge.
const lopsided = 100

// Split takes a payoff apart.
func Split(a dense.Matrix) Payoff {
	p := Payoff{Constant: centre(a.Data), Mixed: a.Clone(), Rows: make([]float64, a.Rows), Columns: make([]float64, a.Columns)}
	floats.AddConst(-p.Constant, p.Mixed.Data)
	floor, ceiling := 1e-3*leastValue(p.Mixed), 10*stakes(p.Mixed)
	p.takeOut(centre)
	p.clearDust(func(k int) float64 { return 0x1p-51 * math.Abs(a.Data[k]) })
	largest := floats.Norm(p.Mixed.Data, math.Inf(1))
	// A mean would smear a huge entry over its row and its column.
	if p.Lopsided = largest > lopsided*min(Size(p.Mixed.Data), 10*ceiling); !p.Lopsided {
		p.takeOut(func(x []float64) float64 { return stat.Mean(x, nil) })
		p.clearDust(func(int) float64 { return 1e-14 * largest })
	}
	if p.Size = Size(p.Mixed.Data); p.Size == 0 {
		p.Size = Size(slices.Concat(robust.Distances(p.Rows, slices.Min(p.Rows)), robust.Distances(p.Columns, slices.Max(p.Columns))))
	}
	p.Size = cmp.Or(max(min(p.Size, ceiling), floor), 1)
	return p
}

// centre returns the median, or as much of it as can be taken from every number without rounding its digits away.
func centre(x []float64) float64 {
	limit := 2 * slices.Min(robust.Distances(x, 0))
	return min(max(robust.Nth(slices.Clone(x), len(x)/2), -limit), limit)
}

// leastValue returns a magnitude that the value of the game reaches, as playing evenly shows.
func leastValue(a dense.Matrix) float64 {
	even := func(n int) []float64 { return dense.Filled(n, 1/float64(n)) }
	return max(slices.Min(a.TimesVector(even(a.Columns))), -slices.Max(a.T().TimesVector(even(a.Rows))), 0)
}

// stakes returns how far apart the safest row and the safest column leave the value. If they
// settle it, that is how near another move comes. Moves that nobody need make do not count.
func stakes(a dense.Matrix) float64 {
	highs, lows := make([]float64, a.Rows), slices.Clone(a.Row(0))
	for i := range highs {
		highs[i] = slices.Max(a.Row(i))
		for j, entry := range a.Row(i) {
			lows[j] = min(lows[j], entry)
		}
	}
	i, j := floats.MinIdx(highs), floats.MaxIdx(lows)
	margins := slices.Concat(robust.Distances(a.Row(i), highs[i]), robust.Distances(mat.Col(nil, j, a.Gonum()), lows[j]))
	return cmp.Or(max(highs[i]-lows[j], robust.Size(margins, 0)), math.Inf(1))
}

// takeOut moves a part of each row, and then of each column, out of Mixed.
func (p *Payoff) takeOut(partOf func([]float64) float64) {
	for i := range p.Rows {
		part := partOf(p.Mixed.Row(i))
		p.Rows[i] += part
		floats.AddConst(-part, p.Mixed.Row(i))
	}
	parts, column := make([]float64, len(p.Columns)), make([]float64, len(p.Rows))
	for j := range parts {
		parts[j] = partOf(mat.Col(column, j, p.Mixed.Gonum()))
	}
	floats.Add(p.Columns, parts)
	for i := range p.Rows {
		floats.Sub(p.Mixed.Row(i), parts)
	}
}

func (p *Payoff) clearDust(rounding func(entry int) float64) {
	for k, x := range p.Mixed.Data {
		if math.Abs(x) <= rounding(k) {
			p.Mixed.Data[k] = 0
		}
	}
}

// Caution returns a factor for each row and column, which is small for one that
// risks a huge loss. Such a move is all but forbidden, so it alone should bear the short step.
func (p Payoff) Caution() (rows, columns []float64) {
	rows, columns = dense.Filled(len(p.Rows), 1), dense.Filled(len(p.Columns), 1)
	for i := 0; p.Lopsided && i < len(rows); i++ {
		for j, entry := range p.Mixed.Row(i) {
			if entry > lopsided*p.Size {
				rows[i] = min(rows[i], max(p.Size/entry, 1e-70))
			} else if entry < -lopsided*p.Size {
				columns[j] = min(columns[j], max(-p.Size/entry, 1e-70))
			}
		}
	}
	return rows, columns
}
