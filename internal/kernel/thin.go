package kernel

// A product with at most thinColumns columns (or rows) runs as matrix-vector
// products, thinRows results a task and thinDepth terms at a time. Summing in
// runs keeps rounding errors small.
const (
	thinColumns = 3
	thinRows    = 2048
	thinDepth   = 2048
)

// thinProduct is c = a·b, where b has few columns.
type thinProduct[T Float] struct {
	rows, columns int
	c, a, b       Matrix[T]
	flipped       bool // it is the transpose of the Product
}

func (p *Product[T]) thin() (t thinProduct[T], ok bool) {
	c := Matrix[T]{p.C, p.cRow(), 1}
	switch {
	case p.N <= min(p.M, thinColumns):
		t = thinProduct[T]{p.M, p.N, c, p.A, p.B, false}
	case p.M <= thinColumns:
		t = thinProduct[T]{p.N, p.M, c.transposed(), p.B.transposed(), p.A.transposed(), true}
	}
	return t, t.a.Row == 1 || t.a.Col == 1
}

func (p *Product[T]) runThin(t thinProduct[T], rows span, s *Scratch[T]) {
	total := s.packed[:rows.len()]
	for j := range t.columns {
		if t.c.Row == 1 {
			total = t.c.from(rows.lo, j)[:rows.len()]
		}
		for block := range pieces(p.K, thinDepth) {
			depth := piece(block, thinDepth, p.K)
			a := Matrix[T]{t.a.from(rows.lo, depth.lo), t.a.Row, t.a.Col}
			y := matVec(a, rows.len(), depth.len(), t.b.from(depth.lo, j), t.b.Row, s)
			if block == 0 {
				copy(total, y)
			} else {
				Binary(Add, total, total, y)
			}
		}
		if t.c.Row != 1 {
			c := t.c.from(rows.lo, j)
			for i, v := range total {
				c[i*t.c.Row] = v
			}
		}
	}
	if t.flipped {
		p.complete(span{0, p.M}, rows)
	} else {
		p.complete(rows, span{0, p.N})
	}
}

// matVec returns a·x in scratch memory. The elements of x lie step apart.
func matVec[T Float](a Matrix[T], rows, depth int, x []T, step int, s *Scratch[T]) []T {
	y := s.partial[:rows]
	if a.Row == 1 && (a.Col != 1 || rows > depth) {
		clear(y)
		axpys(y, a.transposed(), x, step, depth)
		return y
	}
	dots(y, a, contiguous(x, step, s.partial[thinRows:][:depth]))
	return y
}

// contiguous returns as many elements of x as scratch holds, side by side. In x they lie step apart.
func contiguous[T Float](x []T, step int, scratch []T) []T {
	switch step {
	case 1:
		return x[:len(scratch)]
	case 0:
		Binary(Max, scratch, x[:1], x[:1]) // which repeats it
	default:
		for k := range scratch {
			scratch[k] = x[k*step]
		}
	}
	return scratch
}

// dots sets y[i] to row i of a times x.
func dots[T Float](y []T, a Matrix[T], x []T) {
	if asm, size := setFor[T]().dots, sizeOf[T](); asm != nil && len(x) >= shortest {
		asm(address(y), address(a.Data), a.Row*size, address(x), len(y), len(x)*size)
		return
	}
	for i := range y {
		y[i] = dot(a.from(i, 0)[:len(x)], x)
	}
}

func dot[T Float](x, y []T) T {
	var s0, s1, s2, s3 T
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0, s1, s2, s3 = s0+x[0]*y[0], s1+x[1]*y[1], s2+x[2]*y[2], s3+x[3]*y[3]
	}
	for k, v := range y {
		s0 += x[k] * v
	}
	return (s0 + s1) + (s2 + s3)
}

// axpys adds x[k*step] times row k of a to y, which has room for a whole last vector.
func axpys[T Float](y []T, a Matrix[T], x []T, step, rows int) {
	if asm, size := setFor[T]().axpys, sizeOf[T](); asm != nil {
		asm(address(y), address(a.Data), a.Row*size, address(x), step*size, rows, len(y)*size)
		return
	}
	for k := range rows {
		factor := x[k*step]
		for j, v := range a.from(k, 0)[:len(y)] {
			y[j] += factor * v
		}
	}
}

// Dot returns the inner product of x and y. It overwrites scratch[0], which may be part of either.
func Dot[T Float](x, y, scratch []T) T {
	dots(scratch[:1], Matrix[T]{Data: x}, y[:len(x)])
	return scratch[0]
}
