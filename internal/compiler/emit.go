package compiler

import (
	"slices"

	"github.com/saddle/saddle/internal/kernel"
)

// chunk is the number of elements in a task of an elementwise pass or a copy.
const chunk = 1 << 14

func pieces(total, size int) int { return (total + size - 1) / size }

// emit is the last pass: it returns the steps that carry out an instruction.
func (p *program[T]) emit(in *instruction) []step {
	switch in.kind {
	case assembly:
		return p.assembly(in)
	case application:
		return p.application(in)
	}
	return []step{map[kind]func(*instruction) step{
		elementwise: p.elementwise, product: p.product, sum: p.sum, foreign: p.foreign,
		convolution: p.convolution, correlation: p.correlation, gathering: p.gathering,
		softmax: p.softmax, softmaxBack: p.softmax,
		selection: p.selection, tracking: p.tracking, training: p.training, masking: p.masking,
	}[in.kind](in)}
}

// from returns the memory from a view's first element on. An input's can change between runs.
func (p *program[T]) from(v *view) []T { return p.memory[v.of.slot][v.offset:] }

func (p *program[T]) elementwise(in *instruction) step {
	args := mergeAxes(in.args...)
	if len(args[0].shape) > 1 {
		return p.elementwiseByRows(in, args)
	}
	dst, x, y := p.memory[in.slot], &args[0], &args[len(args)-1]
	// operand returns a run of elements, or the one that repeats through it.
	operand := func(v *view, start, end int) []T { return p.from(v)[start*v.strides[0] : (end-1)*v.strides[0]+1] }
	return step{tasks: pieces(in.size, chunk), cost: 8 * in.size, task: func(task, _ int) {
		start, end := task*chunk, min((task+1)*chunk, in.size)
		kernel.Map(in.op, dst[start:end], operand(x, start, end), operand(y, start, end), dst[start:], in.value, 0)
	}}
}

// elementwiseByRows takes its operands as stacks of matrices, and gives each task a block of one.
func (p *program[T]) elementwiseByRows(in *instruction, args []view) step {
	shape := args[0].shape
	rows, columns := shape[len(shape)-2], shape[len(shape)-1]
	width := min(columns, chunk)
	height := min(rows, chunk/width)
	across := pieces(columns, width)
	each := across * pieces(rows, height)
	xs, ys, results := stackOf(args[0]), stackOf(args[len(args)-1]), stackOf(denseView(in, shape))
	return step{tasks: len(results.corners) * each, cost: 8 * in.size, task: func(task, _ int) {
		matrix, i, j := task/each, task%each/across*height, task%across*width
		dst, x, y := p.block(results, matrix, i, j), p.block(xs, matrix, i, j), p.block(ys, matrix, i, j)
		kernel.MapRows(in.op, min(height, rows-i), min(width, columns-j), &dst, &x, &y, &dst, in.value, 0)
	}}
}

// A stack is a view of matrices, which lie along its last two axes.
type stack struct {
	of       *instruction
	corners  []int // the places of their first elements
	row, col int
}

func stackOf(v view) *stack {
	rows := len(v.shape) - 2
	corners := view{v.of, v.offset, v.shape[:rows], v.strides[:rows]}
	s := &stack{v.of, make([]int, corners.size()), v.strides[rows], v.strides[rows+1]}
	for i := range s.corners {
		s.corners[i] = corners.position(i)
	}
	return s
}

func (p *program[T]) matrix(s *stack, which int) kernel.Matrix[T] { return p.block(s, which, 0, 0) }

// block returns one of a stack's matrices from row i and column j on.
func (p *program[T]) block(s *stack, which, i, j int) kernel.Matrix[T] {
	return kernel.Matrix[T]{Data: p.memory[s.of.slot][s.corners[which]+i*s.row+j*s.col:], Row: s.row, Col: s.col}
}

func (p *program[T]) product(in *instruction) step {
	a, b := stackOf(in.args[0]), stackOf(in.args[1])
	var addend *stack
	if in.addend {
		addend = stackOf(in.args[2])
	}
	place := denseView(in, in.shape)
	if in.places != nil {
		place.strides = in.places[0].strides
	}
	c, count := stackOf(place), len(a.corners)
	shared := kernel.Product[T]{
		M: in.shape[len(in.shape)-2], N: in.args[1].innerLength(), K: in.args[0].innerLength(), CRow: c.row,
		A: kernel.Matrix[T]{Row: a.row, Col: a.col}, B: kernel.Matrix[T]{Row: b.row, Col: b.col},
		ReLU: in.relu, Slope: in.value, Sparse: in.args[0].of.rectified(), Threads: pieces(len(p.scratch), count),
	}
	each, size := shared.Tasks(), shared.M*shared.N
	cost := count * max(shared.M, 8) * max(shared.N, 8) * max(shared.K, 8)
	together := 1 // matrices in a task
	if each == 1 {
		together = pieces(smallestTask, cost/count)
	}
	return step{tasks: pieces(count, together) * each, cost: cost, task: func(task, thread int) {
		job, first, part := shared, task/each*together, task%each
		for i := first; i < min(first+together, count); i++ {
			job.C, job.A.Data, job.B.Data = p.matrix(c, i).Data, p.matrix(a, i).Data, p.matrix(b, i).Data
			if in.addend {
				job.Addend = p.matrix(addend, i)
			}
			if in.gate {
				job.Gate = p.from(&in.args[len(in.args)-1])[i*size:]
			}
			job.Run(part, p.scratch[thread])
		}
	}}
}

// smallestTask is the multiply-adds up to which a task takes more of a stack's products.
const smallestTask = 1 << 17

// sum multiplies by a repeated 1.
func (p *program[T]) sum(in *instruction) step {
	x := in.args[0]
	if x.shape[2] == 1 {
		x = x.permute(2, 1, 0)
	}
	shared := kernel.Product[T]{M: x.shape[2], N: 1, K: x.shape[1], A: kernel.Matrix[T]{Row: x.strides[2], Col: x.strides[1]}, B: kernel.Matrix[T]{Data: []T{1}}}
	each := shared.Tasks()
	return step{tasks: x.shape[0] * each, cost: 8 * x.size(), task: func(task, thread int) {
		job, outer := shared, task/each
		job.C, job.A.Data = p.memory[in.slot][outer*job.M:], p.from(&x)[outer*x.strides[0]:]
		job.Run(task%each, p.scratch[thread])
	}}
}

func (p *program[T]) assembly(in *instruction) (steps []step) {
	dst, covered := p.memory[in.slot], 0
	for i, arg := range in.args {
		steps, covered = append(steps, p.copy(dst, in.places[i], arg)), covered+arg.size()
	}
	if covered < in.size {
		steps[0].prepare = func() error { clear(dst); return nil }
	}
	return steps
}

// smallestCopy is the number of elements below which finding a matrix costs more than copying it.
const smallestCopy = 256

// rowAxis returns the axis along which a copy's source runs. If that is the last, it
// returns the one before it, or the longest where that would make too small a matrix.
func rowAxis(source view) int {
	last := len(source.shape) - 1
	if runs := slices.Index(source.strides[:last], 1); runs >= 0 && source.innerStride() != 1 {
		return runs
	}
	wholeLines := source.innerStride() == 1 && source.innerLength() >= alignment // so the order of the rows costs nothing
	if wholeLines && volume(source.shape[last-1:]) < smallestCopy {
		return slices.Index(source.shape, slices.Max(source.shape[:last]))
	}
	return last - 1
}

// copy moves a matrix at a time. Its columns are the last axis, and its rows the rowAxis.
func (p *program[T]) copy(dst []T, place, source view) step {
	merged := mergeAxes(place, source)
	for i, v := range merged {
		merged[i].shape, merged[i].strides = append([]int{1}, v.shape...), append([]int{0}, v.strides...)
	}
	last, down := len(merged[0].shape)-1, rowAxis(merged[1])
	const side = 256 // of a matrix that stays in the cache
	rows, columns := merged[0].shape[down], merged[0].shape[last]
	width := min(columns, max(side, chunk/rows))
	height := min(rows, max(chunk/width, 1))
	across, each := pieces(columns, width), pieces(columns, width)*pieces(rows, height)
	to, from := merged[0].narrow(down, 0, 1, 1).narrow(last, 0, 1, 1), merged[1].narrow(down, 0, 1, 1).narrow(last, 0, 1, 1)
	return step{tasks: to.size() * each, cost: 12 * source.size(), task: func(task, _ int) {
		i, j := task%each/across*height, task%across*width
		matrix := func(memory []T, v *view) kernel.Matrix[T] {
			row, col := v.strides[down], v.strides[last]
			return kernel.Matrix[T]{Data: memory[v.position(task/each)+i*row+j*col:], Row: row, Col: col}
		}
		kernel.Copy(matrix(dst, &to), matrix(p.memory[from.of.slot], &from), min(height, rows-i), min(width, columns-j))
	}}
}
