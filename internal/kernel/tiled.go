package kernel

import "math/bits"

type tileKernel func(count, k int, a *byte, aRow, aCol int, b *byte, bRow int, terms *byte, termCount int,
	c *byte, cRow int, addend *byte, addendRow int, gate *byte, last, finish int, slope float64)

// tiler multiplies A by a panel of B, which is a few vectors wide and stays in the first-level cache.
type tiler struct {
	vector        int
	usual, widest int            // vectors in a panel for several rows; the usual panel is whole cache lines
	depth         int            // rows in a panel
	tiles         [][]tileKernel // by the numbers of vectors and of rows, from 1; those past widest have one row
	sparse        []tileKernel   // by the number of vectors; nil where a dense tile is as fast
	dotTiles      [2]dotKernel   // of dotColumns, and of 1
}

// A panel is the part of B that some tiles read, and the part of C that they write.
type panel[T Float] struct {
	b              Matrix[T]
	terms          []Term
	columns, depth span
}

// once is the terms of a plain product.
var once = []Term{{}}

// runTiled computes a block of C.
func (p *Product[T]) runTiled(rows, columns span, s *Scratch[T]) {
	set := setFor[T]()
	if p.Sparse && p.K >= sparseDepth && (p.A.Col == 1 || p.A.Row == 1) {
		columns.lo = p.runSparse(set, rows, columns, s)
	}
	if columns.len() == 0 {
		return
	}
	for block := range pieces(p.K, set.depth) {
		depth := piece(block, set.depth, p.K)
		whole, inPlace := p.wholeBlockOfB(rows.len(), depth, columns, s)
		for left := columns; left.len() > 0; {
			taken, width := nextPanel[T](rows.len(), left)
			b := Matrix[T]{s.packed, width, 1}
			if inPlace {
				b = Matrix[T]{whole.from(0, taken.lo-columns.lo), whole.Row, 1}
			} else {
				pack(s.packed, width, p.B, depth, taken)
			}
			p.runPanel(rows, &panel[T]{b, once, taken, depth}, s)
			left.lo = taken.hi
		}
	}
}

// Packing each panel does not pay if B's block is so small that all of it stays in the first-level cache, or if so few rows use it.
const largestWholeBlock, fewestToPackFor = 24 << 10, 13

// wholeBlockOfB returns a block of B from which so many rows of C had best read their panels where they lie, if there is one.
func (p *Product[T]) wholeBlockOfB(rows int, depth, columns span, s *Scratch[T]) (b Matrix[T], ok bool) {
	set, size := setFor[T](), sizeOf[T]()
	width := set.vectors(columns.len()*size) * set.vector / size
	b = Matrix[T]{p.B.from(depth.lo, columns.lo), p.B.Row, p.B.Col}
	extent := (depth.len()-1)*b.Row + width
	if b.Col == 1 && extent <= len(b.Data) && (extent*size <= largestWholeBlock || rows < fewestToPackFor) {
		return b, true
	}
	if depth.len()*width*size > largestWholeBlock {
		return b, false
	}
	pack(s.packed, width, p.B, depth, columns)
	return Matrix[T]{s.packed, width, 1}, true
}

// nextPanel shares some columns evenly among the fewest panels for so many rows.
// It returns the first, and its width in whole vectors.
func nextPanel[T Float](rows int, columns span) (first span, width int) {
	set := setFor[T]()
	usual, widest := set.usual, set.widest
	if rows == 1 {
		usual, widest = len(set.tiles), len(set.tiles)
	}
	vectors := set.vectors(columns.len() * sizeOf[T]())
	if vectors > widest {
		vectors = pieces(vectors, pieces(vectors, usual))
	}
	width = vectors * set.vector / sizeOf[T]()
	return span{columns.lo, min(columns.lo+width, columns.hi)}, width
}

// vectors returns how many hold some bytes. It shifts, since a division would slow small products.
func (t *tiler) vectors(bytes int) int {
	return (bytes + t.vector - 1) >> bits.TrailingZeros(uint(t.vector))
}

// sparseDepth is the number of rows in the sparse tile's panel.
const sparseDepth = 64

// runSparse computes as many of the columns as make wide panels, and returns the first that is left.
func (p *Product[T]) runSparse(set *instructionSet, rows, columns span, s *Scratch[T]) int {
	lanes := set.vector / sizeOf[T]()
	width := (len(set.sparse) - 1) * lanes
	if rest := columns.len() % width; set.sparse[pieces(rest, lanes)] == nil {
		columns.hi -= rest
	}
	for block := 0; block < pieces(p.K, sparseDepth) && columns.len() > 0; block++ {
		depth := piece(block, sparseDepth, p.K)
		read := span{depth.hi - sparseDepth, depth.hi} // a short block begins early, and the tile skips that part
		a := Matrix[T]{p.A.from(rows.lo, read.lo), p.A.Row, 1}
		if p.A.Col != 1 {
			pack(s.rows[depth.lo-read.lo:], sparseDepth, p.A, rows, depth)
			a = Matrix[T]{s.rows, sparseDepth, 1}
		}
		for j := columns.lo; j < columns.hi; j += width {
			taken := span{j, min(j+width, columns.hi)}
			pack(s.packed[(depth.lo-read.lo)*width:], width, p.B, depth, taken)
			p.runTiles(set.sparse[pieces(taken.len(), lanes)], rows.len(), a, rows.lo, &panel[T]{Matrix[T]{s.packed, width, 1}, once, taken, depth}, s)
		}
	}
	return columns.hi
}

// runPanel adds a panel's terms to some rows of C. It shares them evenly among the fewest tiles, since a short tile wastes time.
func (p *Product[T]) runPanel(rows span, b *panel[T], s *Scratch[T]) {
	set := setFor[T]()
	tiles := set.tiles[set.vectors(b.columns.len()*sizeOf[T]())-1]
	count := pieces(rows.len(), len(tiles))
	height, taller := rows.len()/count, rows.len()%count
	run := func(height, count, first int) {
		p.runTiles(tiles[height-1], count, Matrix[T]{p.A.from(first, b.depth.lo), p.A.Row, p.A.Col}, first, b, s)
	}
	if taller > 0 {
		run(height+1, taller, rows.lo)
	}
	run(height, count-taller, rows.lo+taller*(height+1))
}

// runTiles calls a kernel for count tiles down from row i.
func (p *Product[T]) runTiles(tile tileKernel, count int, a Matrix[T], i int, b *panel[T], s *Scratch[T]) {
	at := p.at(i, b.columns.lo)
	c := p.C[at:]
	var gate []T
	addend, addendRow, finish := c, p.cRow(), 0
	if b.depth.lo == 0 {
		addend, addendRow = s.zeros, 0
		if p.Addend.Data != nil {
			addend, addendRow = p.Addend.from(i, b.columns.lo), p.Addend.Row
		}
	}
	if b.depth.hi == p.K {
		if finish = p.finish(); p.Gate != nil {
			gate = p.Gate[at:]
		}
	}
	size := sizeOf[T]()
	last := (b.columns.len()*size-1)&(setFor[T]().vector-1) + 1
	tile(count, b.depth.len(), address(a.Data), a.Row*size, a.Col*size, address(b.b.Data), b.b.Row*size, address(b.terms), len(b.terms),
		address(c), p.cRow()*size, address(addend), addendRow*size, address(gate), last, finish, p.Slope)
}

// pack copies a block of m into consecutive rows of the given width. What it leaves in the rest of each row reaches no result.
func pack[T Float](dst []T, width int, m Matrix[T], rows, columns span) {
	Copy(Matrix[T]{dst, width, 1}, Matrix[T]{m.from(rows.lo, columns.lo), m.Row, m.Col}, rows.len(), columns.len())
}
