package kernel

// This file holds sums of many small products, which is what convolutions are.

// A Term is the product of A and B, each taken from so many elements further on.
type Term struct{ A, B int }

// Overread is how many elements past the end of a row of B Sum may read.
const Overread = 16

// Sum computes all of C, with the sum of the terms in place of A·B. B.Col must be 1.
func (p *Product[T]) Sum(terms []Term, s *Scratch[T]) {
	p.checkBounds()
	p.checkTerms(terms, Overread)
	rows := span{0, p.M}
	if setFor[T]() == portable {
		p.sumPortable(terms)
		return
	}
	for left := (span{0, p.N}); left.len() > 0; {
		taken, _ := nextPanel[T](p.M, left)
		p.runPanel(rows, &panel[T]{Matrix[T]{p.B.Data[taken.lo:], p.B.Row, 1}, terms, taken, span{0, p.K}}, s)
		left.lo = taken.hi
	}
}

func (p *Product[T]) checkTerms(terms []Term, overread int) {
	a, b := p.A.from(p.M-1, p.K-1), p.B.from(p.K-1, p.N-1)[overread:]
	for _, term := range terms {
		_, _ = &a[term.A], &b[term.B]
	}
}

type dotKernel func(a, b *byte, size int, terms *byte, termCount int, c *byte)

const dotColumns = 8

// AddTerms adds the sum of the terms to C. If B.Col is not 1, then A's rows and
// B's columns must each be runs of K elements that follow one another.
func (p *Product[T]) AddTerms(terms []Term, s *Scratch[T]) {
	if p.B.Col == 1 && p.N > 1 {
		p.Addend = Matrix[T]{p.C, p.cRow(), 1}
		p.Sum(terms, s)
		return
	}
	p.checkBounds()
	p.checkTerms(terms, 0)
	set, size := setFor[T](), sizeOf[T]()
	if set == portable {
		p.addDotsPortable(terms)
		return
	}
	for i := range p.M {
		for j := 0; j < p.N; {
			tile, width := set.dotTiles[0], dotColumns
			if p.N-j < width {
				tile, width = set.dotTiles[1], 1
			}
			tile(address(p.A.Data[i*p.K:]), address(p.B.Data[j*p.K:]), p.K*size, address(terms), len(terms), address(p.C[p.at(i, j):]))
			j += width
		}
	}
}

func (p *Product[T]) sumPortable(terms []Term) {
	for i := range p.M {
		c := p.C[p.at(i, 0):][:p.N]
		if p.Addend.Data == nil {
			clear(c)
		} else {
			copy(c, p.Addend.from(i, 0))
		}
		for _, term := range terms {
			a, b, k := Matrix[T]{p.A.Data[term.A:], p.A.Row, p.A.Col}, Matrix[T]{p.B.Data[term.B:], p.B.Row, 1}, 0
			for ; k+4 <= p.K; k += 4 {
				addFour(c, &[4]T{a.at(i, k), a.at(i, k+1), a.at(i, k+2), a.at(i, k+3)}, b.from(k, 0), b.from(k+1, 0), b.from(k+2, 0), b.from(k+3, 0))
			}
			if k < p.K {
				axpys(c, Matrix[T]{b.from(k, 0), b.Row, 1}, a.from(i, k), a.Col, p.K-k)
			}
		}
		p.finishRun(p.at(i, 0), p.N)
	}
}

func (p *Product[T]) addDotsPortable(terms []Term) {
	for i := range p.M {
		for j := range p.N {
			var sum T
			for _, term := range terms {
				sum += dot(p.A.Data[term.A+i*p.K:][:p.K], p.B.Data[term.B+j*p.K:][:p.K])
			}
			p.C[p.at(i, j)] += sum
		}
	}
}
