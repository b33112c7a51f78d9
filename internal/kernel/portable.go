package kernel

import "unsafe"

// runPortable computes a block of C in Go.
func (p *Product[T]) runPortable(rows, columns span, s *Scratch[T]) {
	for i := rows.lo; i < rows.hi; i++ {
		clear(p.C[p.at(i, columns.lo):][:columns.len()])
	}
	if p.Sparse && columns.len() >= 16 {
		p.addSparse(rows, columns, s)
	} else {
		p.addDense(rows, columns, s)
	}
	p.complete(rows, columns)
}

// addSparse adds to each row of C the rows of B whose factor is not 0, four at a time.
func (p *Product[T]) addSparse(rows, columns span, s *Scratch[T]) {
	width := columns.len()
	for block := range pieces(p.K, sparseDepth) {
		depth := piece(block, sparseDepth, p.K)
		pack(s.packed, width, p.B, depth, columns)
		for i := rows.lo; i < rows.hi; i++ {
			var factors [sparseDepth]T
			var starts [sparseDepth]int
			a, n := p.A.from(i, depth.lo), 0
			for k := range depth.len() {
				if factors[n], starts[n] = a[k*p.A.Col], k*width; factors[n] != 0 {
					n++
				}
			}
			c := p.C[p.at(i, columns.lo):][:width]
			for ; n >= 4; n -= 4 {
				addFour(c, (*[4]T)(factors[n-4:]), s.packed[starts[n-4]:], s.packed[starts[n-3]:], s.packed[starts[n-2]:], s.packed[starts[n-1]:])
			}
			for k, factor := range factors[:n] {
				for j, b := range s.packed[starts[k]:][:len(c)] {
					c[j] += factor * b
				}
			}
		}
	}
}

func addFour[T Float](c []T, factors *[4]T, b0, b1, b2, b3 []T) {
	a0, a1, a2, a3 := factors[0], factors[1], factors[2], factors[3]
	b0, b1, b2, b3 = b0[:len(c)], b1[:len(c)], b2[:len(c)], b3[:len(c)]
	for j := range c {
		c[j] = c[j] + a0*b0[j] + a1*b1[j] + a2*b2[j] + a3*b3[j]
	}
}

// addDense adds A·B to C, four rows by four columns at a time.
func (p *Product[T]) addDense(rows, columns span, s *Scratch[T]) {
	panels := pieces(columns.len(), 4)
	for block := range pieces(p.K, maxDepth) {
		depth := piece(block, maxDepth, p.K)
		panel := func(j int) []T { return s.packed[j*4*depth.len():][:4*depth.len()] }
		for j := range panels {
			pack(panel(j), 4, p.B, depth, span{columns.lo + 4*j, min(columns.lo+4*j+4, columns.hi)})
		}
		for i := rows.lo; i < rows.hi; i += 4 {
			height := min(4, rows.hi-i)
			pack(s.partial, 4, p.A.transposed(), depth, span{i, i + height})
			for j := range panels {
				var tile [4][4]T
				multiplyHalf(&tile, 0, quads(s.partial), quads(panel(j)))
				multiplyHalf(&tile, 2, quads(s.partial), quads(panel(j)))
				for r := range height {
					c := p.C[p.at(i+r, columns.lo+4*j):][:min(4, columns.len()-4*j)]
					for k := range c {
						c[k] += tile[r][k]
					}
				}
			}
		}
	}
}

func quads[T Float](s []T) [][4]T { return unsafe.Slice((*[4]T)(s), len(s)/4) }

// quad is a row of a tile. Unlike an array, it is kept in registers.
type quad[T Float] struct{ a, b, c, d T }

func plus[T Float](q quad[T], x T, row *[4]T) quad[T] {
	return quad[T]{q.a + x*row[0], q.b + x*row[1], q.c + x*row[2], q.d + x*row[3]}
}

// multiplyHalf sets two rows of tile to those of aᵀb. Its eight sums keep the
// arithmetic units busy and still fit the registers of every 64-bit processor.
func multiplyHalf[T Float](tile *[4][4]T, row int, a, b [][4]T) {
	var p, q quad[T]
	first, second := row&2, row&2|1
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		p, q = plus(p, a[0][first], &b[0]), plus(q, a[0][second], &b[0])
		p, q = plus(p, a[1][first], &b[1]), plus(q, a[1][second], &b[1])
		p, q = plus(p, a[2][first], &b[2]), plus(q, a[2][second], &b[2])
		p, q = plus(p, a[3][first], &b[3]), plus(q, a[3][second], &b[3])
	}
	for k := range b {
		p, q = plus(p, a[k][first], &b[k]), plus(q, a[k][second], &b[k])
	}
	tile[first], tile[second] = [4]T{p.a, p.b, p.c, p.d}, [4]T{q.a, q.b, q.c, q.d}
}
