package scaling

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/robust"
)

// Payoff is a matrix game's Constant + Rows[i] + Columns[j] + Mixed[i][j]. Only the
// last limits the step, and the constant has no part in the game.
type Payoff struct {
	Constant      float64
	Rows, Columns []float64
	Mixed         Centred

	Size     float64 // of the differences that decide the game
	Lopsided bool    // some entries of Mixed are far larger than that
}

const (
	// lopsided is how many times the usual size makes an entry huge. No entry of a uniform or normal
	// matrix comes near it, and one that passes it would shorten every step about as many times.
	lopsided = 100
	// A size is at most this many times the stakes, or the entries of moves that nobody
	// need make would set the tolerance. In a random game the stakes exceed the size anyway.
	mostOfStakes = 10
	// A size is at least this share of the game's value, which the field's sums are about as
	// large as. A millionth of that leaves the tolerance well clear of their rounding.
	leastOfValue = 1e-3
	// inputRounding is the share of an entry up to which what the medians leave of it is the
	// rounding of the entry itself and of those that were taken from it, as in 0.3 − 0.1 − 0.2.
	inputRounding = 0x1p-51
	// leastFactor keeps the fourth power of a cautious factor, which the squared length of a step holds, within range.
	leastFactor = 1e-70
)

// Split takes a payoff apart, in time and memory that follow the entries that it stores.
func Split(a *linear.Matrix) Payoff {
	rows, columns := a.Dims()
	p := Payoff{Rows: make([]float64, rows), Columns: make([]float64, columns)}
	mixed := a.With(slices.Clone(a.Values()))
	if !a.IsSparse() {
		p.Constant = centre(a.Values())
		floats.AddConst(-p.Constant, mixed.Values())
	}
	floor, ceiling := leastOfValue*leastValue(mixed), mostOfStakes*stakes(mixed)

	p.takeOutMedians(mixed)
	for k, entry := range a.Values() {
		clearUpTo(inputRounding*math.Abs(entry), &mixed.Values()[k])
	}
	p.Mixed, p.Size = Centred{Stored: mixed}, Size(mixed.Values())
	// A mean would smear a huge entry over its row and its column. Beside the ceiling, which is only
	// a rough bound on the size, an entry must be ten times as large again.
	largest := largest(mixed.Values())
	p.Lopsided = largest > lopsided*min(p.Size, 10*ceiling)
	if !p.Lopsided {
		p.takeOutMeans(dust * largest)
	}
	if p.Size == 0 { // each player's best move does not depend on the other's
		p.Size = Size(slices.Concat(robust.Distances(p.Rows, slices.Min(p.Rows)), robust.Distances(p.Columns, slices.Max(p.Columns))))
	}
	p.Size = cmp.Or(max(min(p.Size, ceiling), floor), 1)
	return p
}

func clearUpTo(noise float64, x *float64) {
	if math.Abs(*x) <= noise {
		*x = 0
	}
}

// means returns the mean of each row and of each column.
func means(a *linear.Matrix) (ofRows, ofColumns []float64) {
	rows, columns := a.Dims()
	ofRows, ofColumns = make([]float64, rows), make([]float64, columns)
	a.Both(ofRows, dense.Filled(columns, 1/float64(columns)), ofColumns, dense.Filled(rows, 1/float64(rows)))
	return ofRows, ofColumns
}

// leastValue returns a magnitude that the value of the game reaches, as playing evenly shows.
func leastValue(a *linear.Matrix) float64 {
	ofRows, ofColumns := means(a)
	return max(slices.Min(ofRows), -slices.Max(ofColumns), 0)
}

// stakes returns how far apart the safest row and the safest column leave the value. If they
// settle it, that is how near another move comes. Moves that nobody need make do not count.
func stakes(a *linear.Matrix) float64 {
	highs, lows := worstCases(a)
	i, j := floats.MinIdx(highs), floats.MaxIdx(lows)
	row, column := make([]float64, len(lows)), make([]float64, len(highs))
	a.Row(i).AddTo(row, 1)
	for k := range column {
		column[k] = a.At(k, j)
	}
	margins := slices.Concat(robust.Distances(row, highs[i]), robust.Distances(column, lows[j]))
	return cmp.Or(max(highs[i]-lows[j], robust.Size(margins, 0)), math.Inf(1))
}

// worstCases returns the largest entry of each row, and the smallest of each column.
func worstCases(a *linear.Matrix) (highs, lows []float64) {
	rows, columns := a.Dims()
	highs, lows = make([]float64, rows), dense.Filled(columns, math.Inf(1))
	stored := make([]int, columns)
	for i := range highs {
		row, high := a.Row(i), math.Inf(-1)
		if len(row.Values) < columns {
			high = 0
		}
		for k, entry := range row.Values {
			j := row.Place(k)
			stored[j]++
			if entry > high {
				high = entry
			}
			if entry < lows[j] {
				lows[j] = entry
			}
		}
		highs[i] = high
	}
	for j, count := range stored {
		if count < rows {
			lows[j] = min(lows[j], 0)
		}
	}
	return highs, lows
}

// takeOutMedians moves the centre of each row, and then of each column, out of a matrix.
// A line with a 0 has the centre 0, so no entry that is not stored changes.
func (p *Payoff) takeOutMedians(mixed *linear.Matrix) {
	for i := range p.Rows {
		if row := mixed.Row(i).Values; len(row) == len(p.Columns) {
			p.Rows[i] = centre(row)
			floats.AddConst(-p.Rows[i], row)
		}
	}
	for j, column := range mixed.FullColumns() {
		p.Columns[j] = centre(column)
	}
	for i := range p.Rows {
		row := mixed.Row(i)
		for k := range row.Values {
			row.Values[k] -= p.Columns[row.Place(k)]
		}
	}
}

// takeOutMeans moves the mean of each row, and then of each column, out of Mixed, and sets Size to that of what is left.
func (p *Payoff) takeOutMeans(noise float64) {
	mixed := p.Mixed.Stored
	ofRows, ofColumns := means(mixed)
	floats.AddConst(-stat.Mean(ofRows, nil), ofColumns)
	floats.Add(p.Rows, ofRows)
	floats.Add(p.Columns, ofColumns)
	if mixed.IsSparse() {
		p.Mixed.Rows, p.Mixed.Columns = ofRows, ofColumns
	} else {
		for i, mean := range ofRows {
			row := mixed.Row(i).Values
			floats.AddConst(-mean, row)
			kernel.Binary(kernel.Sub, row, row, ofColumns)
			for j := range row {
				clearUpTo(noise, &row[j])
			}
		}
	}
	p.Size = p.Mixed.size(noise)
	if p.Size == 0 {
		clear(mixed.Values())
		p.Mixed = Centred{Stored: mixed}
	}
}

// Caution returns a factor for each row and column, which is small for one that
// risks a huge loss. Such a move is all but forbidden, so it alone should bear the short step.
func (p Payoff) Caution() (rows, columns []float64) {
	rows, columns = dense.Filled(len(p.Rows), 1), dense.Filled(len(p.Columns), 1)
	for i := 0; p.Lopsided && i < len(rows); i++ {
		for j, entry := range p.Mixed.Stored.Row(i).Nonzeros() {
			if entry > lopsided*p.Size {
				rows[i] = min(rows[i], max(p.Size/entry, leastFactor))
			} else if entry < -lopsided*p.Size {
				columns[j] = min(columns[j], max(-p.Size/entry, leastFactor))
			}
		}
	}
	return rows, columns
}
