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
	shortest() float64 // of lengths that can be measured
	elementSize() int
	run(w *Workspace)
	read(dst []float64, v Vector, segment int)
	write(v Vector, segment int, src []float64)
	// bind makes a value the memory of a segment of query or gradient, if it fits.
	bind(v Vector, segment int, value gorgonia.Value) bool
	zero(v Vector, segment int)
	bytes(v Vector, segment int) []byte
	encode(b []byte, v Vector) []byte
	decode(v Vector, b []byte) (rest []byte)
}

// piece is the number of coordinates that go through the whole queue together.
const piece = 1024

type memoryOf[T kernel.Float] struct {
	*layout
	parts [][][]T // by vector and segment

	difference, weighted []T
	zeroElement          []T
	z, scale             []float64
}

func newMemory[T kernel.Float](l *layout) *memoryOf[T] {
	n := min(piece, l.size)
	m := &memoryOf[T]{
		layout: l, parts: [][][]T{gradient: make([][]T, len(l.segments)), Query: make([][]T, len(l.segments))},
		difference: make([]T, n), weighted: make([]T, n), zeroElement: make([]T, 1),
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

func (m *memoryOf[T]) shortest() float64 {
	if m.elementSize() == 4 {
		return 1e-17
	}
	return 1e-140
}

func (m *memoryOf[T]) elementSize() int { return binary.Size(T(0)) }

func (m *memoryOf[T]) read(dst []float64, v Vector, segment int) {
	values.Convert(dst, m.parts[v][segment])
}

func (m *memoryOf[T]) write(v Vector, segment int, src []float64) {
	values.Convert(m.parts[v][segment], src)
}

func (m *memoryOf[T]) zero(v Vector, segment int) { clear(m.parts[v][segment]) }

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

func (m *memoryOf[T]) decode(v Vector, b []byte) []byte {
	for _, part := range m.parts[v] {
		n, _ := binary.Decode(b, binary.LittleEndian, part) // the caller has checked the length
		b = b[n:]
	}
	return b
}

func (m *memoryOf[T]) bind(v Vector, segment int, value gorgonia.Value) bool {
	part := values.Slice[T](value)
	if part == nil && v == gradient { // only read, so a copy will do
		part = values.Elements[T](value)
	}
	m.parts[v][segment] = part
	return len(part) == m.segments[segment].size
}

func (m *memoryOf[T]) run(w *Workspace) {
	for i, s := range m.segments {
		step := w.eta * w.factors[s.player]
		for start := 0; start < s.size; start += piece {
			end := min(start+piece, s.size)
			part := func(v Vector) []T {
				if v == none {
					return nil
				}
				return m.parts[v][i][start:end]
			}
			for j := range w.queue {
				p := &w.queue[j]
				a := p.a
				switch p.kind {
				case signedPass:
					a *= m.players[s.player].sign
				case stepPass:
					a *= step
				case proxPass:
					if s.block >= 0 && m.blocks[s.block].piecewise {
						m.resolve(m.blocks[s.block].op, part(p.dst), a*step, part(w.scale))
					}
					continue
				case normPass:
					w.sums[s.player] += m.squaredNorm(part(p.x), part(p.y), p.op, part(p.w), part(p.dst))
					continue
				case dotPass:
					w.sums[s.player] += float64(kernel.Dot(part(p.x), part(p.y), m.weighted))
					continue
				}
				kernel.Map(p.op, part(p.dst), part(p.x), part(p.y), part(p.w), a, p.b)
			}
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

// squaredNorm is normPass on one piece. y, weights and where may be nil.
func (m *memoryOf[T]) squaredNorm(x, y []T, weigh kernel.Op, weights, where []T) float64 {
	if y != nil {
		kernel.Binary(kernel.Sub, m.difference[:len(x)], x, y)
		x = m.difference[:len(x)]
	}
	other, weighted := x, m.weighted[:len(x)]
	if where != nil {
		kernel.Binary(kernel.NotEqual, weighted, where, m.zeroElement)
		kernel.Binary(kernel.Mul, weighted, other, weighted)
		other = weighted
	}
	if weights != nil {
		kernel.Binary(weigh, weighted, other, weights)
		other = weighted
	}
	return float64(kernel.Dot(x, other, m.weighted))
}
