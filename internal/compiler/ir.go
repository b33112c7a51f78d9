package compiler

import (
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
)

type kind int

const (
	input       kind = iota // the value bound to source
	constant                // the number value
	elementwise             // op of args, which all have the same shape
	product                 // args[0] · args[1], then the epilogue
	sum                     // args[0], of shape outer × n × inner, summed over n
	assembly                // zeros, with each of args copied to its place
	foreign                 // source's own Do, on args
)

// An instruction computes size elements into memory of its own.
type instruction struct {
	kind kind
	size int
	args []view

	source *gorgonia.Node // input, foreign
	boxed  bool           // input, foreign: of another dtype, so held as a gorgonia.Value
	value  float64        // constant
	op     kernel.Op      // elementwise
	places []view         // assembly

	// A product's epilogue. The addend, then the gate, follow the factors in args.
	addend, relu, gate bool

	uses   int  // by live instructions and outputs
	output bool // its memory is an output's, and outlives the run
	slot   int  // its position in the program
	offset int  // of its memory in the arena
}

// unit is the program as the passes see it.
type unit struct {
	code    []*instruction // each after those it reads
	outputs []*instruction
}

// add appends an instruction and returns a view of its result.
func (u *unit) add(shape []int, in instruction) view {
	in.size = volume(shape)
	u.code = append(u.code, &in)
	return denseView(&in, shape)
}

func (in *instruction) is(op kernel.Op) bool { return in.kind == elementwise && in.op == op }

// computed reports whether the instruction's memory is in the arena.
func (in *instruction) computed() bool { return in.kind != input && in.kind != constant && !in.boxed }

// rectified reports whether a ReLU or its derivative has zeroed much of the result.
func (in *instruction) rectified() bool {
	return in.relu || in.gate || in.is(kernel.ReLU) || in.is(kernel.Gate)
}
