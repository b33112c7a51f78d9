package pivot

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/models/internal/robust"
)

// A basis seats each member of a block on a side of a tableau T. The numbers that vary on the rows are −T times those that
// are held on the columns, and those that vary on the columns are Tᵀ times those held on the rows, each plus a constant.
// A member on its own player's side has its value held, and one on the other side is in the support.
type basis struct {
	*block
	tableau *tableau
	seats   [2][]seat
	lines   [2][]float64 // the pivot's row and column
}

// A seat names a member.
type seat struct{ player, place int }

// signs are those of the matrix in the forces on each side.
var signs = [2]float64{rows: -1, columns: 1}

func newBasis(b *block) *basis {
	m, n := b.a.Rows, b.a.Columns
	return &basis{b, newTableau(b.a), [2][]seat{make([]seat, m), make([]seat, n)}, [2][]float64{make([]float64, n), make([]float64, m)}}
}

func (b *basis) member(side, slot int) *member {
	s := b.seats[side][slot]
	return &b.parts[s.player][s.place]
}

// exchange swaps the members of a slot on a side and of one across from it, whose lines have been fetched.
func (b *basis) exchange(side, slot, across int) {
	i, j := slot, across
	if side == columns {
		i, j = across, slot
	}
	b.tableau.exchange(i, j, b.lines[rows], b.lines[columns])
	b.seats[rows][i], b.seats[columns][j] = b.seats[columns][j], b.seats[rows][i]
}

// negligible is far below the rounding error of a tableau, whose entries start near 1, and its square is far above underflow.
// In a sparse game, products of smaller entries would fill the tableau with subnormal numbers, on which a processor is many times slower.
const negligible = 1e-100

// fetch returns a line of the tableau, without its negligible entries.
func (b *basis) fetch(side, slot int) []float64 {
	line := b.lines[side]
	b.tableau.line(line, side, slot)
	for k, entry := range line {
		if math.Abs(entry) < negligible {
			line[k] = 0
		}
	}
	return line
}

const (
	// dependent is the share of a line's size that may be left after elimination by rounding alone, if the line depends on earlier ones.
	dependent = 1e-11
	// leastPriority bounds how much smaller a pivot may be for being in a larger coordinate's line, and so the growth of rounding errors.
	leastPriority = 0.05
)

// factorise makes the tableau afresh, for as much of the members' support as gives a square matrix of full rank.
// Those that it leaves out, which are the smallest where there is a choice, it moves to a piece outside the support.
func (b *basis) factorise(ctx context.Context, work *budget) {
	b.tableau.reset(b.a)
	var support [2][]int
	var depths [2][]float64
	for side, members := range b.parts {
		depths[side] = make([]float64, len(members))
		for k, m := range members {
			b.seats[side][k] = seat{side, k}
			if m.inSupport(m.piece) {
				support[side] = append(support[side], k)
				depths[side][k] = m.depth()
			}
		}
	}
	side := rows // the one with the smaller support, whose lines are taken in turn
	if len(support[columns]) < len(support[rows]) {
		side = columns
	}
	other := 1 - side
	slices.SortStableFunc(support[side], func(k, l int) int { return cmp.Compare(depths[side][l], depths[side][k]) })
	priorities := prioritiesOf(support[other], depths[other])
	merits := make([]float64, len(priorities))
	for _, k := range support[side] {
		if ctx.Err() != nil || work.spent() {
			break
		}
		kernel.Unary(kernel.Abs, merits, b.fetch(side, k))
		kernel.Binary(kernel.Mul, merits, merits, priorities)
		best := floats.MaxIdx(merits)
		if !(merits[best] > dependent) {
			work.spendOnLines(b.block, 1)
			continue
		}
		b.fetch(other, best)
		b.exchange(side, k, best)
		priorities[best] = 0
		work.spend(b.block, 1)
	}
	for side, slots := range support {
		for _, k := range slots {
			if m := &b.parts[side][k]; b.seats[side][k].player == side {
				m.piece = m.outOfSupport(m.value)
			}
		}
	}
}

// prioritiesOf returns a factor for each member's pivots. It is 0 outside the support, and small for one that is about to leave it.
func prioritiesOf(support []int, depths []float64) []float64 {
	priorities, typical := make([]float64, len(depths)), cmp.Or(robust.Size(depths, 0.75), 1)
	for _, k := range support {
		priorities[k] = 1
		if depths[k] < typical {
			priorities[k] = max(depths[k]/typical, leastPriority)
		}
	}
	return priorities
}

// depth returns how far the value of a member of the support is from leaving it.
func (m member) depth() float64 {
	lo, hi := m.limits(m.piece)
	return min(m.value-lo, hi-m.value)
}
