package compiler

import (
	"errors"
	"fmt"
	"math"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
)

// This file holds the steps of layers other than dense ones.

// inArenaFrom returns the arena from the start of a computed view, so that kernels may read past its end.
func (p *program[T]) inArenaFrom(v view) []T { return p.arena[v.of.offset+v.offset:] }

func (p *program[T]) convolution(in *instruction) step {
	taps, x, size := in.args[0], in.args[1], volume(in.shape[1:])
	terms := group(in.links.links, in.links.ends, func(l link) (int, kernel.Term) {
		return l.end, kernel.Term{A: l.tap * taps.strides[0], B: l.start * x.strides[0]}
	})
	shared := kernel.Product[T]{
		M: in.shape[1], N: in.shape[2], K: x.shape[1], ReLU: in.relu, Slope: in.value,
		A: kernel.Matrix[T]{Data: p.inArenaFrom(taps), Row: taps.strides[1], Col: taps.strides[2]},
		B: kernel.Matrix[T]{Data: p.inArenaFrom(x), Row: x.strides[1], Col: 1},
	}
	return step{tasks: in.shape[0], cost: len(in.links.links) * size * max(shared.K, 4), task: func(pixel, thread int) {
		job := shared
		job.C = p.memory[in.slot][pixel*size:]
		if in.addend {
			addend := &in.args[2]
			job.Addend = kernel.Matrix[T]{Data: p.from(addend)[pixel*addend.strides[0]:], Row: addend.strides[1], Col: 1}
		}
		if in.gate {
			job.Gate = p.from(&in.args[len(in.args)-1])[pixel*size:]
		}
		job.Sum(terms[pixel], p.scratch[thread])
	}}
}

// A correlation has about this many tasks, and sums about this many products at a time, whose factors stay in the cache.
const correlationTasks, correlationDepth = 8, 512

func (p *program[T]) correlation(in *instruction) step {
	x, y, parts, taps := in.args[0], in.args[1], in.shape[0], volume(in.shape[1:3])
	shared := kernel.Product[T]{
		M: x.shape[1], N: y.shape[2], K: x.shape[2],
		A: kernel.Matrix[T]{Data: p.inArenaFrom(x), Row: x.strides[1], Col: 1},
		B: kernel.Matrix[T]{Data: p.inArenaFrom(y), Row: y.strides[1], Col: y.strides[2]},
	}
	runs, groups := pieces(in.links.ends*shared.K, parts*correlationDepth), min(taps, pieces(correlationTasks, parts))
	terms := group(in.links.links, parts*runs*taps, func(l link) (int, kernel.Term) {
		return l.end*parts*runs/in.links.ends*taps + l.tap, kernel.Term{A: l.start * x.strides[0], B: l.end * y.strides[0]}
	})
	return step{tasks: parts * groups, cost: len(in.links.links) * max(shared.M, 4) * shared.N * shared.K, task: func(task, thread int) {
		job, part := shared, task/groups
		for run := range runs {
			for tap := task % groups * taps / groups; tap < (task%groups+1)*taps/groups; tap++ {
				if job.C = p.memory[in.slot][(part*taps+tap)*job.M*job.N:][:job.M*job.N]; run == 0 {
					clear(job.C)
				}
				job.AddTerms(terms[(part*runs+run)*taps+tap], p.scratch[thread])
			}
		}
	}}
}

// gathering sums blocks, or takes their maximum. Mark finds the first tap at which
// args[0] has the maximum args[1], and AddMarked sums only over the taps args[1].
func (p *program[T]) gathering(in *instruction) step {
	const run = 2048 // elements, which stay in the cache
	block, runs := in.shape[1], pieces(in.shape[1], run)
	lists := group(in.links.links, in.links.ends, func(l link) (int, link) { return l.end, l })
	empty := []T{T(map[kernel.Op]float64{kernel.Max: math.Inf(-1), kernel.Mark: math.Inf(1)}[in.op])}
	return step{tasks: len(lists) * runs, cost: 8 * block * len(in.links.links), task: func(task, _ int) {
		end, first := task/runs, task%runs*run
		at := func(memory []T, place int) []T { return memory[place*block+first:][:min(run, block-first)] }
		dst, sofar := at(p.memory[in.slot], end), empty
		if in.op == kernel.Mark || len(lists[end]) == 0 {
			kernel.Binary(kernel.Add, dst, empty, empty)
		}
		for _, l := range lists[end] {
			x := at(p.from(&in.args[0]), l.start)
			switch pooled := end; in.op {
			case kernel.Mark:
				kernel.Map(in.op, dst, x, at(p.from(&in.args[1]), pooled), dst, float64(l.tap), 0)
			case kernel.AddMarked:
				if in.links.reversed {
					pooled = l.start
				}
				kernel.Map(in.op, dst, sofar, x, at(p.from(&in.args[1]), pooled), float64(l.tap), 0)
			default:
				kernel.Binary(in.op, dst, sofar, x)
			}
			sofar = dst
		}
		if in.gate {
			kernel.Map(gateOf(in.value), dst, dst, at(p.from(&in.args[len(in.args)-1]), end), dst, in.value, 0)
		}
	}}
}

func (p *program[T]) selection(in *instruction) step {
	k, dst := in.lookup, p.memory[in.slot]
	rows, advance := 1, 0
	if k.perRow {
		rows, advance = k.outer, k.count
	}
	return step{prepare: func() error {
		indices, src := values.Integers(p.boxes[in.args[1].of.slot]), p.from(&in.args[0])
		if len(indices) != rows*k.count {
			return fmt.Errorf("a lookup needs a vector of %d indices of type int", rows*k.count)
		}
		if k.transposed {
			clear(dst)
		}
		for outer := range k.outer {
			for i, index := range indices[outer*advance:][:k.count] {
				if index < 0 || index >= k.length {
					return fmt.Errorf("the index or label %d is outside 0 to %d", index, k.length-1)
				}
				if table, picked := (outer*k.length+index)*k.inner, (outer*k.count+i)*k.inner; k.transposed {
					kernel.Binary(kernel.Add, dst[table:][:k.inner], dst[table:][:k.inner], src[picked:][:k.inner])
				} else {
					copy(dst[picked:][:k.inner], src[table:])
				}
			}
		}
		return nil
	}}
}

func (p *program[T]) tracking(in *instruction) step {
	s, dst := in.statistic, p.memory[in.slot]
	running, unbias := values.Slice[T](s.Running), 1.0
	if s.Samples > 1 {
		unbias = float64(s.Samples) / float64(s.Samples-1)
	}
	return step{prepare: func() error {
		if !*s.Training {
			copy(dst, running)
			return nil
		}
		if s.Samples == 1 && s.Batches != nil {
			return errors.New("batch normalisation needs more than one value of each channel in training")
		}
		if copy(dst, p.from(&in.args[0])); s.Momentum == 0 {
			return nil
		}
		for i, v := range dst {
			running[i] = T(s.Momentum*unbias*float64(v) + (1-s.Momentum)*float64(running[i]))
		}
		if s.Batches != nil {
			*values.Count(s.Batches)++
		}
		return nil
	}}
}

func (p *program[T]) training(in *instruction) step {
	return step{prepare: func() error {
		if p.memory[in.slot][0] = 0; *in.statistic.Training {
			p.memory[in.slot][0] = 1
		}
		return nil
	}}
}

// masking decides each element by 32 bits of a SplitMix64 stream, which any task can enter at any point.
func (p *program[T]) masking(in *instruction) step {
	const gamma = 0x9e3779b97f4a7c15
	mix := func(z uint64) uint64 {
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		return z ^ z>>31
	}
	d, dst := in.dropout, p.arena[in.offset:][:in.size+in.size%2]
	var seed, below uint64
	var weights [2]T
	return step{
		tasks: pieces(in.size, chunk), cost: 64 * in.size,
		prepare: func() error {
			if below, weights = 0, [2]T{1, 0}; *d.Training {
				*values.Count(d.Key)++
				seed, below, weights[0] = mix(uint64(*values.Count(d.Key))), uint64(d.Rate*(1<<32)), T(1/(1-d.Rate))
			}
			return nil
		},
		task: func(task, _ int) {
			below, weights, z := below, weights, seed+uint64(task*chunk/2)*gamma
			for part := dst[task*chunk : min((task+1)*chunk, len(dst))]; len(part) >= 2; part = part[2:] {
				z += gamma
				bits := mix(z)
				part[0], part[1] = weights[(bits>>32-below)>>63], weights[(bits<<32>>32-below)>>63]
			}
		},
	}
}
