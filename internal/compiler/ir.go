package compiler

import (
	"fmt"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
)

type kind int

const (
	input       kind = iota // the value bound to source
	constant                // the number value
	elementwise             // op of args, which all have the same shape
	product                 // args[0] · args[1] at each index of any axes before their last two, then the epilogue
	sum                     // args[0], of shape outer × n × inner, summed over n
	assembly                // zeros, with each of args copied to its place
	application             // the products of a fixed matrix with args
	foreign                 // source's own Do, on args

	// These work on blocks, which lie along the first axis and which links connect.
	convolution // at each link's end, Σ args[0][tap] · args[1][start], or with the channels last Σ args[0][start] · args[1][tap], then the epilogue
	correlation // for each part of the ends and each tap, Σ args[0][start] · args[1][end]
	gathering   // at each link's end, op of the args[0][start], then the gate

	// These work on each run along the last axis.
	softmax     // of value times args[0]
	softmaxBack // value times the gradient of the operand of the softmax args[0], given that of its result, args[1]

	selection // the slices of args[0] that args[1] names, or the transpose of that
	tracking  // args[0] in training, which the statistic then follows, and the statistic otherwise
	training  // 1 in training, and 0 otherwise
	masking   // a new dropout mask
)

// An instruction computes size elements into memory of its own.
type instruction struct {
	kind  kind
	shape []int
	size  int
	args  []view

	source *gorgonia.Node // input, foreign
	bound  gorgonia.Value // input, if it has no source
	boxed  bool           // input, foreign: of another dtype, so held as a gorgonia.Value
	value  float64        // a constant, a softmax's factor, or the slope of a leaky ReLU or gate
	op     kernel.Op      // elementwise, gathering
	places []view         // assembly, and a product whose result does not lie in order

	name      string // stands for the fields below, in telling instructions apart
	links     *linkage
	lookup    *lookup
	statistic *Statistic
	dropout   *Dropout
	fixed     fixedProduct

	// A product's epilogue. The addend, then the gate, follow the factors in args.
	addend, relu, gate bool

	reshaped bool // it is a copy that only a reshape needed
	uses     int  // by live instructions and outputs
	output   bool // its memory is an output's, and outlives the run
	slot     int  // its position in the program
	offset   int  // of its memory in the arena
}

// unit is the program as the passes see it.
type unit struct {
	code    []*instruction // each after those it reads
	outputs []*instruction
	known   map[string]*instruction
}

// add appends an instruction, unless it has one that computes the same, and returns a view of the result.
func (u *unit) add(shape []int, in instruction) view {
	in.shape, in.size = shape, volume(shape)
	key := fmt.Sprintf("%v %p", []any{in.kind, shape, in.args, in.value, in.op, in.places, in.name, in.reshaped}, in.source)
	if u.known[key] == nil {
		u.code, u.known[key] = append(u.code, &in), &in
	}
	return denseView(u.known[key], shape)
}

func (in *instruction) is(op kernel.Op) bool { return in.kind == elementwise && in.op == op }

// computed reports whether the instruction's memory is in the arena.
func (in *instruction) computed() bool { return in.kind != input && in.kind != constant && !in.boxed }

// rectified reports whether a ReLU or its derivative has zeroed much of the result.
func (in *instruction) rectified() bool {
	if in.reshaped {
		return in.args[0].of.rectified()
	}
	return (in.relu || in.gate) && in.value == 0 || in.is(kernel.ReLU) || in.is(kernel.Gate)
}
