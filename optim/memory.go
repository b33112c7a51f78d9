package optim

import (
	"encoding/binary"
	"unsafe"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim/prox"
)

// memory holds a workspace's vectors. It is the only part that knows their precision.
type memory interface {
	reserve() Vector
	vectors() int
	epsilon() float64
	smallestStep() float64
	elementSize() int
	vectorSize() int // in bytes
	run(w *Workspace)
	// measure sets each of the controller's blocks' motion from the last call to this one, and on to the query.
	measure(motions []motion, w *Workspace, last, this call)
	read(dst []float64, v Vector, segment int)
	write(v Vector, segment int, src []float64)
	// bind makes a value the memory of a segment of query or gradient, if it fits.
	bind(v Vector, segment int, value gorgonia.Value) bool
	zero(v Vector, segment int)
	clear(v Vector)
	bytes(v Vector, segment int) []byte
	encode(b []byte, v Vector) []byte
	decode(v Vector, b []byte)
}

// piece is the number of coordinates that go through the whole queue together, if it has a prox or a norm.
const piece = 1024

type memoryOf[T kernel.Float] struct {
	*layout
	parts [][][]T // by vector and segment

	chain kernel.Chain[T] // the passes on one piece, between those that need their results
	difference, weighted, products []T
	z, scale                       []float64
}

func newMemory[T kernel.Float](l *layout) *memoryOf[T] {
	n := min(piece, l.size)
	m := &memoryOf[T]{
		layout: l, parts: [][][]T{gradient: make([][]T, len(l.segments)), Query: make([][]T, len(l.segments))},
		difference: make([]T, n), weighted: make([]T, n), products: make([]T, n),
		z: make([]float64, n), scale: make([]float64, n),
	}
	m.reserve() // field
	m.reserve() // point
	return m
}

func (m *memoryOf[T]) reserve() Vector {
	m.parts = append(m.parts, m.split(kernel.Aligned[T](m.size)))
	return Vector(len(m.parts) - 1)
}

func (m *memoryOf[T]) split(flat []T) (parts [][]T) {
	for _, s := range m.segments {
		parts = append(parts, flat[s.offset:][:s.size])
	}
	return parts
}

func (m *memoryOf[T]) vectors() int { return len(m.parts) }

func (m *memoryOf[T]) epsilon() float64 { return kernel.Epsilon[T]() }

// shortest is the length of a move that is lost in underflow, or whose square is.
func (m *memoryOf[T]) shortest() float64 {
	if m.elementSize() == 4 {
		return 1e-34
	}
	return 1e-100
}

// smallestStep and its inverse bound the step sizes that can be applied, and that leave lengths finite.
func (m *memoryOf[T]) smallestStep() float64 {
	if m.elementSize() == 4 {
		return 1e-37
	}
	return 1e-100
}

func (m *memoryOf[T]) vectorSize() int { return m.size * m.elementSize() }

func (m *memoryOf[T]) elementSize() int { return int(unsafe.Sizeof(T(0))) }

func (m *memoryOf[T]) read(dst []float64, v Vector, segment int) {
	values.Convert(dst, m.parts[v][segment])
}

func (m *memoryOf[T]) write(v Vector, segment int, src []float64) {
	values.Convert(m.parts[v][segment], src)
}

func (m *memoryOf[T]) zero(v Vector, segment int) { clear(m.parts[v][segment]) }

func (m *memoryOf[T]) clear(v Vector) {
	for _, part := range m.parts[v] {
		clear(part)
	}
}

func (m *memoryOf[T]) bytes(v Vector, segment int) []byte {
	part := m.parts[v][segment]
	return unsafe.Slice((*byte)(unsafe.Pointer(&part[0])), len(part)*int(unsafe.Sizeof(part[0])))
}

func (m *memoryOf[T]) encode(b []byte, v Vector) []byte {
	for _, part := range m.parts[v] {
		b, _ = binary.Append(b, binary.LittleEndian, part) // floats always encode
	}
	return b
}

func (m *memoryOf[T]) decode(v Vector, b []byte) {
	for _, part := range m.parts[v] {
		n, _ := binary.Decode(b, binary.LittleEndian, part) // the caller has checked the length
		b = b[n:]
	}
}

func (m *memoryOf[T]) bind(v Vector, segment int, value gorgonia.Value) bool {
	part := values.Slice[T](value)
	if part == nil && v == gradient { // only read, so a copy will do
		part = values.Elements[T](value)
	}
	m.parts[v][segment] = part
	return len(part) == m.segments[segment].size
}

// part returns a run of a segment's coordinates, or nil of none.
func (m *memoryOf[T]) part(v Vector, segment int, on span) []T {
	if v == none {
		return nil
	}
	return m.parts[v][segment][on.start:on.end]
}

func (m *memoryOf[T]) run(w *Workspace) {
	length := m.size // since a chain needs no help to stay in the cache
	for j := range w.queue {
		if kind := w.queue[j].kind; kind == proxPass || kind == normPass {
			length = piece
		}
	}
	for i := range m.segments {
		s := &m.segments[i]
		for start := 0; start < s.size; start += length {
			whole := span{start, min(start+length, s.size), s.spans[0].group}
			for j := range w.queue {
				p := &w.queue[j]
				if !includes(p.player, s.player) {
					continue
				}
				if len(s.spans) == 1 || p.kind == plainPass || p.kind == signedPass {
					m.runPass(w, p, i, whole)
					continue
				}
				for _, coordinate := range s.spans { // a segment that is split is shorter than a piece
					m.runPass(w, p, i, coordinate)
				}
			}
			m.chain.Run()
		}
	}
}

func (m *memoryOf[T]) runPass(w *Workspace, p *pass, segment int, on span) {
	s, a, step := &m.segments[segment], p.a, w.eta*w.factors[on.group]
	part := func(v Vector) []T { return m.part(v, segment, on) }
	switch p.kind {
	case signedPass:
		a *= m.players[s.player].sign
	case stepPass:
		a *= step
	case proxPass:
		if s.block >= 0 && m.blocks[s.block].piecewise {
			m.chain.Run()
			m.resolve(m.blocks[s.block].op, part(p.dst), a*step, part(w.scale))
		}
		return
	case normPass:
		w.sums[on.group] += m.squaredNorm(part(p.x), part(p.y), p.op, part(p.w))
		return
	}
	m.chain.Map(p.op, part(p.dst), part(p.x), part(p.y), part(p.w), a, p.b)
}

func (m *memoryOf[T]) measure(motions []motion, w *Workspace, last, this call) {
	clear(motions)
	for i := range m.segments {
		for _, on := range m.segments[i].spans {
			part := func(v Vector) []T { return m.part(v, i, on) }
			atStepOne := motionOf(part(last.query), part(this.query), part(Query), part(last.field), part(this.field), part(w.scale), m.shortest())
			motions[m.groups[on.group].block].add(atStepOne, w.step*w.factors[on.group])
		}
	}
}

func (m *memoryOf[T]) resolve(op prox.Operator, v []T, size float64, scale []T) {
	z, step := m.z[:len(v)], prox.Step{Size: size}
	if scale != nil {
		step.Scale = m.scale[:len(v)]
		values.Convert(step.Scale, scale)
	}
	values.Convert(z, v)
	op.Apply(z, step)
	values.Convert(v, z)
}

// squaredNorm is normPass on one piece. y and weights may be nil.
func (m *memoryOf[T]) squaredNorm(x, y []T, weigh kernel.Op, weights []T) float64 {
	if y != nil {
		m.chain.Map(kernel.Sub, m.difference[:len(x)], x, y, y, 0, 0)
		x = m.difference[:len(x)]
	}
	weighted := x
	if weights != nil {
		weighted = m.weighted[:len(x)]
		m.chain.Map(weigh, weighted, x, weights, weights, 0, 0)
	}
	m.chain.Run()
	square := float64(kernel.Dot(x, weighted, m.products))
	if m.elementSize() == 8 || square > 1/safeSquare && square < safeSquare {
		return square
	}
	square = 0
	for i := range x {
		square += float64(x[i]) * float64(weighted[i])
	}
	return square
}

// safeSquare bounds the sums of squares that are well within the range of float32.
const safeSquare = 1e30
