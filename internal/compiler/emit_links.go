package compiler

import (
	"math"

	"github.com/saddle/saddle/internal/kernel"
)

// This file holds the steps that follow links: convolutions, their filters' gradients, and gatherings.

// matrixInArena returns the first matrix of a computed stack, with all the arena after it, so that kernels may read past its end.
func (p *program[T]) matrixInArena(v view) kernel.Matrix[T] {
	return kernel.Matrix[T]{Data: p.arena[v.of.offset+v.offset:], Row: v.strides[1], Col: v.strides[2]}
}

// stripRows is about the most samples times pixels in one task of a convolution.
const stripRows = 64

// convolution gives each task a strip of pixels. With the channels last, the pixels of a strip share the filter,
// and so can be the rows of one product, however few the samples are.
func (p *program[T]) convolution(in *instruction) step {
	a, b, result := in.args[0], in.args[1], denseView(in, in.shape)
	addend := result
	if in.addend {
		addend = in.args[2]
	}
	type sums struct {
		terms      []kernel.Term
		end        int
		rows, loop course // through A, C and the addend
		depth      course // through A and B
	}
	var all []sums
	channels := course{b.shape[1], [3]int{a.strides[2], b.strides[1]}}
	imagesFirst, longest := hasChannelsLast(in.links.to), 1
	if imagesFirst {
		longest = pieces(stripRows, in.shape[1])
	}
	for _, strip := range in.links.strips(longest) {
		s := sums{end: strip.end}
		pixels := course{strip.count, [3]int{strip.startStep * a.strides[0], strip.endStep * result.strides[0], strip.endStep * addend.strides[0]}}
		s.rows, s.loop = arrange(pixels, course{in.shape[1], [3]int{a.strides[1], result.strides[1], addend.strides[1]}})
		var places []kernel.Term
		for _, l := range strip.links {
			place := kernel.Term{A: l.tap * a.strides[0], B: l.start * b.strides[0]}
			if imagesFirst {
				place = kernel.Term{A: l.start * a.strides[0], B: l.tap * b.strides[0]}
			}
			places = append(places, place)
		}
		s.depth, s.terms = deepen(places, channels, len(places))
		all = append(all, s)
	}
	shared := kernel.Product[T]{N: in.shape[2], A: p.matrixInArena(a), B: p.matrixInArena(b), ReLU: in.relu, Slope: in.value}
	cost := len(in.links.links) * result.strides[0] * max(channels.count, 4)
	return step{tasks: len(all), cost: cost, task: func(task, thread int) {
		job, s := shared, &all[task]
		job.M, job.A.Row, job.CRow = s.rows.count, s.rows.strides[0], s.rows.strides[1]
		job.K, job.A.Col, job.B.Row = s.depth.count, s.depth.strides[0], s.depth.strides[1]
		for i := range s.loop.count {
			at := s.end*result.strides[0] + i*s.loop.strides[1]
			job.A.Data, job.C = shared.A.Data[i*s.loop.strides[0]:], p.memory[in.slot][at:]
			if in.addend {
				job.Addend = kernel.Matrix[T]{Data: p.from(&addend)[s.end*addend.strides[0]+i*s.loop.strides[2]:], Row: s.rows.strides[2], Col: 1}
			}
			if in.gate {
				job.Gate = p.from(&in.args[len(in.args)-1])[at:]
			}
			job.Sum(s.terms, p.scratch[thread])
		}
	}}
}

// A correlation has about this many tasks, and sums about this many products at a time, whose factors stay in the cache.
const correlationTasks, correlationDepth = 8, 512

// correlation sums each tap's products in stretches of the ends. With few samples, a product's depth runs along a strip of pixels.
func (p *program[T]) correlation(in *instruction) step {
	x, y, parts, taps := in.args[0], in.args[1], in.shape[0], volume(in.shape[1:3])
	shared := kernel.Product[T]{M: x.shape[1], N: y.shape[2], A: p.matrixInArena(x), B: p.matrixInArena(y)}
	samples := course{x.shape[2], [3]int{x.strides[2], y.strides[1]}}
	stretches := pieces(in.links.ends*samples.count, parts*correlationDepth)
	longest := 1 // inner products need their factors in one run
	if shared.B.Col == 1 && shared.N > 1 {
		longest = pieces(stripRows, samples.count)
	}
	depths, terms := make([]course, taps), make([][]kernel.Term, parts*stretches*taps)
	for tap, places := range group(in.links.links, taps, func(l link) (int, kernel.Term) {
		return l.tap, kernel.Term{A: l.start * x.strides[0], B: l.end * y.strides[0]}
	}) {
		depth, all := deepen(places, samples, longest)
		depths[tap] = depth
		for _, term := range all {
			stretch := term.B / y.strides[0] * parts * stretches / in.links.ends
			terms[stretch*taps+tap] = append(terms[stretch*taps+tap], term)
		}
	}
	groups := min(taps, pieces(correlationTasks, parts))
	cost := len(in.links.links) * max(shared.M, 4) * shared.N * samples.count
	return step{tasks: parts * groups, cost: cost, task: func(task, thread int) {
		job, part, size := shared, task/groups, shared.M*shared.N
		for stretch := range stretches {
			for tap := task % groups * taps / groups; tap < (task%groups+1)*taps/groups; tap++ {
				job.K, job.A.Col, job.B.Row = depths[tap].count, depths[tap].strides[0], depths[tap].strides[1]
				job.C = p.memory[in.slot][(part*taps+tap)*size:][:size]
				if stretch == 0 {
					clear(job.C)
				}
				job.AddTerms(terms[(part*stretches+stretch)*taps+tap], p.scratch[thread])
			}
		}
	}}
}

// gathering sums blocks, or takes their maximum. Mark finds the first tap at which
// args[0] has the maximum args[1], and AddMarked sums only over the taps args[1].
func (p *program[T]) gathering(in *instruction) step {
	const run = 2048 // elements, which stay in the cache
	block, runs := in.shape[1], pieces(in.shape[1], run)
	strips := in.links.strips(pieces(run, block))
	empty := kernel.Matrix[T]{Data: []T{T(map[kernel.Op]float64{kernel.Max: math.Inf(-1), kernel.Mark: math.Inf(1)}[in.op])}}
	return step{tasks: len(strips) * runs, cost: 8 * block * len(in.links.links), task: func(task, _ int) {
		s, first := &strips[task/runs], task%runs*run
		along := func(memory []T, place, step int) kernel.Matrix[T] {
			return kernel.Matrix[T]{Data: memory[place*block+first:], Row: step * block, Col: 1}
		}
		dst := along(p.memory[in.slot], s.end, s.endStep)
		apply := func(op kernel.Op, x, y, w *kernel.Matrix[T], coefficient float64) {
			kernel.MapRows(op, s.count, min(run, block-first), &dst, x, y, w, coefficient, 0)
		}
		if in.op == kernel.Mark || len(s.links) == 0 {
			apply(kernel.Add, &empty, &empty, &dst, 0)
		}
		sofar := &empty
		for _, l := range s.links {
			x := along(p.from(&in.args[0]), l.start, s.startStep)
			switch in.op {
			case kernel.Mark:
				largest := along(p.from(&in.args[1]), s.end, s.endStep)
				apply(in.op, &x, &largest, &dst, float64(l.tap))
			case kernel.AddMarked:
				pooled, step := s.end, s.endStep
				if in.links.reversed {
					pooled, step = l.start, s.startStep
				}
				marks := along(p.from(&in.args[1]), pooled, step)
				apply(in.op, sofar, &x, &marks, float64(l.tap))
			default:
				apply(in.op, sofar, &x, &dst, 0)
			}
			sofar = &dst
		}
		if in.gate {
			signs := along(p.from(&in.args[len(in.args)-1]), s.end, s.endStep)
			apply(gateOf(in.value), &dst, &signs, &dst, in.value)
		}
	}}
}
