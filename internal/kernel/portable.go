package kernel

import "unsafe"

// runPortable computes a block of C in Go, four rows by four columns at a time.
func (p *Product[T]) runPortable(rows, columns span, s *Scratch[T]) {
	for i := rows.lo; i < rows.hi; i++ {
		clear(p.C[i*p.N+columns.lo:][:columns.len()])
	}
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
					c := p.C[(i+r)*p.N+columns.lo+4*j:][:min(4, columns.len()-4*j)]
					for k := range c {
						c[k] += tile[r][k]
					}
				}
			}
		}
	}
	p.complete(rows, columns)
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
