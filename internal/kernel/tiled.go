package kernel

type tileKernel func(count, k int, a *byte, aRow, aCol int, b, c *byte, cRow int, addend *byte, addendRow int, gate *byte, gateRow, finish int)

// tiler multiplies A by a packed panel of B, depth rows of width bytes, which
// stays in the first-level cache. It has a kernel for each of tileRows.
type tiler struct {
	width, depth int
	tiles        []tileKernel
}

var tileRows = [...]int{6, 4, 2, 1}

const (
	finishNone = iota
	finishReLU
	finishGate
)

// runTiled computes a block of C with the widest tiles that fit.
func (p *Product[T]) runTiled(rows, columns span, s *Scratch[T]) {
	set := setFor[T]()
	if p.Sparse && p.K >= sparseDepth && (p.A.Col == 1 || p.A.Row == 1) {
		columns.lo = p.runSparse(set, rows, columns, s)
	}
	for _, t := range set.tilers {
		width := t.width / sizeOf[T]()
		whole := span{columns.lo, columns.hi - columns.len()%width}
		for block := range pieces(p.K, t.depth) {
			for j := whole.lo; j < whole.hi; j += width {
				p.runPanel(t, rows, span{j, j + width}, piece(block, t.depth, p.K), s)
			}
		}
		columns.lo = whole.hi
	}
	if columns.len() > 0 {
		p.runEdge(set.tilers[len(set.tilers)-1], rows, columns, s)
	}
}

// sparseDepth is the number of rows in the sparse tile's panel.
const sparseDepth = 64

// runSparse computes as many of the columns as fill whole panels, and returns the first that is left.
func (p *Product[T]) runSparse(set *instructionSet, rows, columns span, s *Scratch[T]) int {
	width := set.sparseWidth / sizeOf[T]()
	columns.hi -= columns.len() % width
	for block := 0; block < pieces(p.K, sparseDepth) && columns.len() > 0; block++ {
		depth := piece(block, sparseDepth, p.K)
		if dense := set.tilers[0]; depth.len() < sparseDepth {
			for j, width := columns.lo, dense.width/sizeOf[T](); j < columns.hi; j += width {
				p.runPanel(dense, rows, span{j, j + width}, depth, s)
			}
			break
		}
		a := Matrix[T]{p.A.from(rows.lo, depth.lo), p.A.Row, 1}
		if p.A.Col != 1 {
			pack(s.rows, sparseDepth, p.A, rows, depth)
			a = Matrix[T]{s.rows, sparseDepth, 1}
		}
		for j := columns.lo; j < columns.hi; j += width {
			pack(s.packed, width, p.B, depth, span{j, j + width})
			p.runTiles(set.sparseTile, rows.len(), a, rows.lo, j, depth, s)
		}
	}
	return columns.hi
}

// runEdge computes columns too few for a tile, by way of a padded copy.
func (p *Product[T]) runEdge(t tiler, rows, columns span, s *Scratch[T]) {
	width := t.width / sizeOf[T]()
	padded := Product[T]{
		M: rows.len(), N: width, K: p.K, C: s.partial,
		A: Matrix[T]{p.A.from(rows.lo, 0), p.A.Row, p.A.Col},
		B: Matrix[T]{p.B.from(0, columns.lo), p.B.Row, p.B.Col},
	}
	for block := range pieces(p.K, t.depth) {
		padded.runPanel(t, span{0, rows.len()}, span{0, columns.len()}, piece(block, t.depth, p.K), s)
	}
	for i := range rows.len() {
		copy(p.C[(rows.lo+i)*p.N+columns.lo:], s.partial[i*width:][:columns.len()])
	}
	p.complete(rows, columns)
}

// runPanel adds the terms in depth to one tile's width of C.
func (p *Product[T]) runPanel(t tiler, rows, columns, depth span, s *Scratch[T]) {
	pack(s.packed, t.width/sizeOf[T](), p.B, depth, columns)
	for kind, height := range tileRows {
		if count := rows.len() / height; count > 0 {
			p.runTiles(t.tiles[kind], count, Matrix[T]{p.A.from(rows.lo, depth.lo), p.A.Row, p.A.Col}, rows.lo, columns.lo, depth, s)
			rows.lo += count * height
		}
	}
}

// runTiles calls a kernel for count tiles down from C[i, j], on the panel in s.packed.
func (p *Product[T]) runTiles(tile tileKernel, count int, a Matrix[T], i, j int, depth span, s *Scratch[T]) {
	c := p.C[i*p.N+j:]
	addend, addendRow, gate, finish := c, p.N, c, finishNone
	if depth.lo == 0 {
		addend, addendRow = s.zeros, 0
		if p.Addend.Data != nil {
			addend, addendRow = p.Addend.from(i, j), p.Addend.Row
		}
	}
	if depth.hi == p.K && p.ReLU {
		finish = finishReLU
	} else if depth.hi == p.K && p.Gate != nil {
		finish, gate = finishGate, p.Gate[i*p.N+j:]
	}
	size := sizeOf[T]()
	tile(count, depth.len(), address(a.Data), a.Row*size, a.Col*size, address(s.packed),
		address(c), p.N*size, address(addend), addendRow*size, address(gate), p.N*size, finish)
}

// pack copies a block of m into consecutive rows of the given width, padded with zeros.
func pack[T Float](dst []T, width int, m Matrix[T], rows, columns span) {
	set, size := setFor[T](), sizeOf[T]()
	done := 0
	switch {
	case set == portable || columns.len() < width:
	case m.Col == 1:
		set.copyRows(address(dst), address(m.from(rows.lo, columns.lo)), m.Row*size, rows.len(), width*size)
		return
	case m.Row == 1:
		lanes := vectorBytes / size
		done = rows.len() - rows.len()%(lanes/2)
		for j := 0; j < width; j += lanes {
			set.transpose(address(dst[j:]), width*size, address(m.from(rows.lo, columns.lo+j)), m.Col*size, done/(lanes/2))
		}
	}
	clear(dst[done*width : rows.len()*width])
	for i := done; i < rows.len(); i++ {
		to, from := dst[i*width:][:columns.len()], m.from(rows.lo+i, columns.lo)
		for j := range to {
			to[j] = from[j*m.Col]
		}
	}
}
