package compiler

import (
	"errors"
	"fmt"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
)

// This file holds the steps of lookups, running statistics and dropout.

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
