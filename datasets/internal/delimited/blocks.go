package delimited

import (
	"slices"

	"github.com/saddle/saddle/datasets/internal/tabular"
	"github.com/saddle/saddle/internal/memory"
)

// blocks gathers rows in blocks that are joined once, which holds the heap to twice the result where a growing slice would not.
type blocks struct {
	full   [][]float64
	last   []float64
	values int
}

func (b *blocks) add(row []float64) error {
	const blockValues = 16 << 10
	b.values += len(row)
	if b.values > tabular.MaxValues {
		return tabular.ErrTooLarge
	}
	if len(b.last)+len(row) > cap(b.last) {
		if err := memory.Check(8 * float64(b.values)); err != nil { // for joining the blocks
			return err
		}
		b.full = append(b.full, b.last)
		b.last = make([]float64, 0, max(1, blockValues/len(row))*len(row))
	}
	b.last = append(b.last, row...)
	return nil
}

// spareShare is by how much a file's later rows may be shorter than those of its head, and still fit in the first block.
const spareShare = 0.05

// roomFor returns blocks whose first should hold a whole file, if its rows are like the last of its head. It takes at most twice the file's size.
func roomFor(head preview, width int, fileBytes int64) blocks {
	later, length := head.rows[len(head.rows)/2:], 0
	for _, row := range later {
		length += len(row.text) + 1
	}
	rows := (1 + spareShare) * float64(fileBytes) * float64(len(later)) / float64(max(length, 1))
	mostValues := 2 * float64(fileBytes) / 8
	values := min(rows*float64(width), mostValues, tabular.MaxValues)
	if memory.Check(2*8*values) != nil { // twice, in case they must be joined
		return blocks{}
	}
	return blocks{last: make([]float64, 0, int(values))}
}

// joined returns all the rows. It copies them unless one block holds them with little to spare.
func (b *blocks) joined() []float64 {
	const mostUnusedShare = 4 * spareShare
	if b.full == nil && float64(cap(b.last)) <= (1+mostUnusedShare)*float64(len(b.last)) {
		return b.last
	}
	return slices.Concat(append(b.full, b.last)...)
}
