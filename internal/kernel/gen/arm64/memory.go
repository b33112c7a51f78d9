package arm64

import (
	"fmt"

	"github.com/saddle/saddle/internal/kernel/gen/isa"
)

// moves are Go's names for a move of a vector's first bytes. A load clears the rest.
var moves = map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}

func (f *File) loadFirst(bytes int, v isa.Vector, from isa.Mem) {
	if bytes == vectorBytes && from.Index != nil {
		f.encode(0x3ce06800, "ldr q%d, [x%d, x%d]", v, from.Base, from.Index)
		return
	}
	text, registers := spell(from)
	f.emit(moves[bytes]+" "+text+", F%d", append(registers, v)...)
}

func (f *File) storeFirst(bytes int, v isa.Vector, to isa.Mem) {
	text, registers := spell(to)
	f.emit(moves[bytes]+" F%d, "+text, append([]isa.Register{v}, registers...)...)
}

// A load is the last instruction so far but for arithmetic on vectors.
type load struct {
	line int
	v    isa.Vector
	from isa.Mem
}

// Load joins the load before it, if that reads the vector before this one.
func (s set) Load(from isa.Mem) isa.Vector {
	v := s.Vector()
	if last := s.unpaired; last != nil && last.from.Offset(vectorBytes) == from {
		text, registers := spell(last.from)
		s.lines[last.line] = line{text: "FLDPQ " + text + ", (F%d, F%d)", registers: append(registers, last.v, v)}
		s.unpaired = nil
		return v
	}
	s.loadFirst(vectorBytes, v, from)
	if from.Index == nil {
		s.unpaired = &load{len(s.lines) - 1, v, from}
	}
	return v
}

func (s set) Store(v isa.Vector, to isa.Mem)    { s.storeFirst(vectorBytes, v, to) }
func (s set) Gather(from ...isa.Mem) isa.Vector { return s.Load(from[0]) }
func (s set) Constant(value float64) isa.Vector { return s.Load(s.constant(s.Bits(value))) }
func (s set) Broadcast(from isa.Mem) isa.Vector { return s.spread(s.Factor(from)) }

func (s set) Factor(from isa.Mem) isa.Vector { return s.Factors(s.Element, from) }

func (s set) Factors(bytes int, from isa.Mem) isa.Vector {
	v := s.Vector()
	s.loadFirst(bytes, v, from)
	return v
}

func (s set) Coefficient(from isa.Mem) isa.Vector {
	v := s.Factors(8, from)
	if s.Element == 4 {
		s.emit("FCVTDS F%d, F%d", v, v)
	}
	return s.spread(v)
}

// part is the first bytes of a vector. NEON has no masks, so it branches on the bits of their count.
type part struct {
	set
	count isa.Register
}

func (s set) FirstBytes(count isa.Operand) isa.Access { return part{s, s.Clone(count)} }

func (p part) Load(from isa.Mem) isa.Vector {
	v := p.Vector()
	p.move(v, from, p.loadFirst, func(third isa.Register) { p.emit("VLD1 (R%d), V%d.S[2]", third, v) })
	return v
}

func (p part) Store(v isa.Vector, to isa.Mem) {
	p.move(v, to, p.storeFirst, func(third isa.Register) { p.emit("VST1 V%d.S[2], (R%d)", v, third) })
}

// move moves the whole of v, or else one lane, then two, then the third, as far as the count goes.
func (p part) move(v isa.Vector, at isa.Mem, first func(int, isa.Vector, isa.Mem), thirdLane func(isa.Register)) {
	partial, done := fmt.Sprint("part", len(p.lines)), fmt.Sprint("moved", len(p.lines))
	p.branch("TBZ $4, R%d, ", partial, p.count)
	first(vectorBytes, v, at)
	p.Jump(done)
	p.Label(partial)
	first(p.Element, v, at)
	if p.Element == 4 {
		p.branch("TBZ $3, R%d, ", done, p.count)
		first(8, v, at)
		p.branch("TBZ $2, R%d, ", done, p.count)
		third := p.GP64()
		p.Point(third, at)
		p.emit("ADD $8, R%d", third)
		thirdLane(third)
	}
	p.Label(done)
}
