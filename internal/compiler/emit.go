package compiler

import "github.com/saddle/saddle/internal/kernel"

// chunk is the number of elements in a task of an elementwise pass or a copy.
const chunk = 1 << 14

// emit is the last pass: it returns the step that carries out an instruction.
func (p *program[T]) emit(in *instruction) step {
	switch in.kind {
	case elementwise:
		return p.elementwise(in)
	case product:
		return p.product(in)
	case sum:
		return p.sum(in)
	case assembly:
		return p.assembly(in)
	default:
		return p.foreign(in)
	}
}

func (p *program[T]) elementwise(in *instruction) step {
	args, dst := mergeAxes(in.args...), p.memory[in.slot]
	x, y := &args[0], &args[len(args)-1]
	width := x.innerLength()
	// operand returns a run of n elements, or the one that repeats through it.
	operand := func(v *view, i, n int) []T {
		return p.memory[v.of.slot][v.position(i):][:1+(n-1)*v.innerStride()]
	}
	return step{tasks: (in.size + chunk - 1) / chunk, cost: 8 * in.size, task: func(task, _ int) {
		for i, end := task*chunk, min((task+1)*chunk, in.size); i < end; {
			n := min(width-i%width, end-i)
			kernel.Binary(in.op, dst[i:i+n], operand(x, i, n), operand(y, i, n))
			i += n
		}
	}}
}

func (p *program[T]) matrix(v view) kernel.Matrix[T] {
	return kernel.Matrix[T]{Data: p.memory[v.of.slot][v.offset:], Row: v.strides[0], Col: v.strides[1]}
}

func (p *program[T]) product(in *instruction) step {
	a, b := in.args[0], in.args[1]
	job := &kernel.Product[T]{M: a.shape[0], N: b.shape[1], K: a.shape[1], C: p.memory[in.slot], ReLU: in.relu, Sparse: a.of.rectified(), Threads: len(p.scratch)}
	job.A.Row, job.A.Col, job.B.Row, job.B.Col = a.strides[0], a.strides[1], b.strides[0], b.strides[1]
	return step{
		tasks: job.Tasks(),
		cost:  max(job.M, 8) * max(job.N, 8) * max(job.K, 8),
		prepare: func() error { // an input's memory can change between runs
			job.A, job.B = p.matrix(a), p.matrix(b)
			if in.addend {
				job.Addend = p.matrix(in.args[2])
			}
			if in.gate {
				job.Gate = p.memory[in.args[len(in.args)-1].of.slot]
			}
			return nil
		},
		task: func(task, thread int) { job.Run(task, p.scratch[thread]) },
	}
}

// sum multiplies by a repeated 1.
func (p *program[T]) sum(in *instruction) step {
	x := in.args[0]
	if x.shape[2] == 1 {
		x = x.permute(2, 1, 0)
	}
	one := []T{1}
	return step{tasks: x.shape[0], cost: 8 * x.size(), task: func(outer, thread int) {
		job := kernel.Product[T]{
			M: x.shape[2], N: 1, K: x.shape[1], C: p.memory[in.slot][outer*x.shape[2]:],
			A: kernel.Matrix[T]{Data: p.memory[x.of.slot][x.offset+outer*x.strides[0]:], Row: x.strides[2], Col: x.strides[1]},
			B: kernel.Matrix[T]{Data: one},
		}
		for task := range job.Tasks() {
			job.Run(task, p.scratch[thread])
		}
	}}
}

func (p *program[T]) assembly(in *instruction) step {
	dst, covered := p.memory[in.slot], 0
	var parts [][]view
	for i, arg := range in.args {
		parts = append(parts, mergeAxes(in.places[i], arg))
		covered += arg.size()
	}
	return step{prepare: func() error {
		if covered < in.size {
			clear(dst)
		}
		for _, part := range parts {
			copyView(dst, &part[0], p.memory[part[1].of.slot], &part[1])
		}
		return nil
	}}
}

func copyView[T kernel.Float](dst []T, to *view, src []T, from *view) {
	width, dstStep, srcStep := to.innerLength(), to.innerStride(), from.innerStride()
	for i, size := 0, to.size(); i < size; i += width {
		d, s := dst[to.position(i):], src[from.position(i):]
		if dstStep == 1 && srcStep == 1 {
			copy(d, s[:width])
			continue
		}
		for j := range width {
			d[j*dstStep] = s[j*srcStep]
		}
	}
}
