package main

import (
	"fmt"
	"slices"

	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// tiling emits the inner loops of a dense tile. Each adds columns of A times rows
// of B to the sums, in the same order, and leaves in k how many are still to do.
type tiling struct {
	unit
	sums       [][]vector
	a          []mem
	advance    func(by isa.Operand)
	aRow, aCol register
	b, bRow, k register
}

// turnDepth is how many columns of A an unrolled loop takes at a time.
const turnDepth = 4

// loop emits step for every so many columns.
func (t tiling) loop(label string, depth, columns int, step func()) {
	t.while(label, t.k, depth, func() {
		for range depth / columns {
			step()
		}
	})
}

// eachOfB loads the next row of B, so many vectors at a time.
func (t tiling) eachOfB(atOnce int, use func(first int, part []vector)) {
	first := 0
	for part := range slices.Chunk(make([]vector, len(t.sums[0])), atOnce) {
		for j := range part {
			part[j] = t.Load(mem{Base: t.b, Disp: (first + j) * t.Bytes})
		}
		use(first, part)
		first += atOnce
	}
	t.Advance(t.bRow, t.b)
}

// atAnyStrides loads the elements of A one by one.
func (t tiling) atAnyStrides() {
	for _, depth := range []int{turnDepth, 1} {
		t.loop(fmt.Sprint("by", depth), depth, 1, func() {
			t.eachOfB(len(t.heights), func(first int, part []vector) {
				for i, sums := range t.sums {
					factor := t.Factor(t.a[i])
					for j, x := range part {
						t.AddTimes(sums[first+j], x, factor)
					}
				}
			})
			t.advance(t.aCol)
		})
	}
}

// alongRows loads a vector from each row of A, if a row's elements are neighbours.
// That leaves two registers for B.
func (t tiling) alongRows(set isa.ByLane) {
	t.unless(t.aCol, isa.IsNot, t.Element, "notRows", func() {
		t.loop("rows", turnDepth, t.Lanes(), func() {
			var factors []vector
			for _, row := range t.a {
				factors = append(factors, set.Factors(t.Bytes, row))
			}
			t.advance(number(t.Bytes))
			for lane := range t.Lanes() {
				t.eachOfB(2, func(first int, part []vector) {
					for j, x := range part {
						for i, sums := range t.sums {
							set.AddTimesLane(sums[first+j], x, factors[i], lane)
						}
					}
				})
			}
		})
	})
}

// downColumns loads a column of A in vectors, if its elements are neighbours.
func (t tiling) downColumns(set isa.ByLane) {
	t.unless(t.aRow, isa.IsNot, t.Element, "notColumns", func() {
		t.loop("columns", turnDepth, 1, func() {
			var factors []vector
			for rows := range slices.Chunk(t.a, t.Lanes()) {
				factors = append(factors, set.Factors(len(rows)*t.Element, rows[0]))
			}
			t.advance(t.aCol)
			t.eachOfB(len(t.heights), func(_ int, row []vector) {
				for i, sums := range t.sums {
					for j, sum := range sums {
						set.AddTimesLane(sum, row[j], factors[i/t.Lanes()], i%t.Lanes())
					}
				}
			})
		})
	})
}
