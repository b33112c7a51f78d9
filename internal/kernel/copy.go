package kernel

import "math/bits"

// copyBytes is the least that copyRows and transpose write to a row.
const copyBytes = 32

// Copy copies a matrix, fastest if dst.Col is 1 and so is one of src's strides. The two must not overlap.
func Copy[T Float](dst, src Matrix[T], rows, columns int) {
	_, _ = &dst.from(rows-1, columns-1)[0], src.at(rows-1, columns-1)
	set, size := setFor[T](), sizeOf[T]()
	lanes := copyBytes / size
	vectorised := set != portable && dst.Col == 1 && columns >= lanes
	switch {
	case vectorised && src.Col == 1:
		set.copyRows(address(dst.Data), dst.Row*size, address(src.Data), src.Row*size, rows, columns*size)
	case vectorised && src.Row == 1 && rows >= lanes/2:
		transpose(dst, src, rows, columns)
	default:
		for i := range rows {
			to, from := dst.from(i, 0), src.from(i, 0)
			for j := range columns {
				to[j*dst.Col] = from[j*src.Col]
			}
		}
	}
}

// transpose copies a matrix from columns into rows, a small block at a time. The last blocks overlap those before them.
//
// It finishes a few lines of one matrix at a time, and leaves a cache line of the other half used in each row or column.
// Those lines evict each other if they lie a large power of two apart, so that decides which matrix is which.
func transpose[T Float](dst, src Matrix[T], rows, columns int) {
	size := sizeOf[T]()
	width := copyBytes / size
	height := width / 2
	// run copies count blocks from row i and column j on, which lie so many rows and columns apart.
	run := func(i, j, down, across, count int) {
		setFor[T]().transpose(address(dst.from(i, j)), dst.Row*size, (down*dst.Row+across)*size,
			address(src.from(i, j)), src.Col*size, (down+across*src.Col)*size, count)
	}
	conflicts := bits.TrailingZeros(uint(dst.Row)) > bits.TrailingZeros(uint(src.Col)) && dst.Row*size >= conflictingStride
	if conflicts || rows*columns <= smallMatrix && rows <= columns {
		for i := 0; i < rows; i += height {
			i := min(i, rows-height)
			run(i, 0, 0, width, columns/width)
			if columns%width != 0 {
				run(i, columns-width, 0, 0, 1)
			}
		}
		return
	}
	for j := 0; j < columns; j += width {
		j := min(j, columns-width)
		run(0, j, height, 0, rows/height)
		if rows%height != 0 {
			run(rows-height, j, 0, 0, 1)
		}
	}
}

// smallMatrix is the most elements for which the fewest calls matter more than the cache.
const smallMatrix = 2048

// conflictingStride is the bytes between lines from which few enough of the cache's sets may hold them.
const conflictingStride = 512
