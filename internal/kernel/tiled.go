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
	tilers := setFor[T]().tilers
	for _, t := range tilers {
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
		p.runEdge(tilers[len(tilers)-1], rows, columns, s)
	}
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
	size := sizeOf[T]()
	pack(s.packed, t.width/size, p.B, depth, columns)

	c := Matrix[T]{p.C[columns.lo:], p.N, 1}
	addend, gate, finish := c, c, finishNone
	if depth.lo == 0 {
		addend = Matrix[T]{s.zeros, 0, 1}
		if p.Addend.Data != nil {
			addend = Matrix[T]{p.Addend.from(0, columns.lo), p.Addend.Row, 1}
		}
	}
	if depth.hi == p.K && p.ReLU {
		finish = finishReLU
	} else if depth.hi == p.K && p.Gate != nil {
		finish, gate.Data = finishGate, p.Gate[columns.lo:]
	}
	for kind, height := range tileRows {
		if i, count := rows.lo, rows.len()/height; count > 0 {
			t.tiles[kind](count, depth.len(), address(p.A.from(i, depth.lo)), p.A.Row*size, p.A.Col*size,
				address(s.packed), address(c.from(i, 0)), c.Row*size,
				address(addend.from(i, 0)), addend.Row*size, address(gate.from(i, 0)), gate.Row*size, finish)
			rows.lo += count * height
		}
	}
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
