package optim

import (
	"encoding/binary"
	"unsafe"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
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
	setThreads(n int)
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

type memoryOf[T kernel.Float] struct {
	*layout
	parts [][][]T // by vector and segment

	chains  []kernel.Chain[T] // by thread
	running *Workspace        // whose queue the threads are sharing

	difference, weighted, products []T
	z, scale                       []float64
}

func newMemory[T kernel.Float](l *layout) *memoryOf[T] {
	n := min(piece, l.size)
	m := &memoryOf[T]{
		layout: l, parts: [][][]T{gradient: make([][]T, len(l.segments)), Query: make([][]T, len(l.segments))},
		difference: make([]T, n), weighted: make([]T, n), products: make([]T, n),
		z: make([]float64, n), scale: make([]float64, n), chains: make([]kernel.Chain[T], 1),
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
