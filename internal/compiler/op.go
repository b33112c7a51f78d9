package compiler

import (
	"fmt"
	"hash"
	"hash/fnv"
	"slices"

	"github.com/chewxy/hm"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// A part translates an op, given its operands.
type part func(l *lowering, operands []view) view

// primitive is a Gorgonia op that means what it is lowered to. On the tape machine it compiles itself.
type primitive struct {
	name  string // tells it from every other op on the same operands
	shape []int
	lower part
	// pullBack has a function for each of the first operands, which gives what an adjoint adds to that operand's.
	pullBack []func(operands gorgonia.Nodes, adjoint *gorgonia.Node) *gorgonia.Node

	training *bool            // if it has a mode
	state    []gorgonia.Value // what a run changes
	fixed    fixedProduct     // if it is one
	dropout  *Dropout         // if it is a mask

	dtype    tensor.Dtype
	operands []hm.Type
}

// apply adds the op to the graph, and panics if it cannot.
func (op primitive) apply(operands ...*gorgonia.Node) *gorgonia.Node {
	op.dtype = operands[0].Dtype()
	for _, operand := range operands {
		op.operands = append(op.operands, operand.Type())
	}
	return gorgonia.Must(gorgonia.ApplyOp(&op, operands...))
}

// A form is a number that is linear in each of a few tensors, such as ⟨y, the convolution
// of x with w⟩. Its gradient for one tensor is an op of the others, and of any guides, which
// are not differentiated. The derivatives of those ops are each other.
type form struct {
	name   string
	shapes [][]int
	parts  []part
	fixed  []fixedProduct // what its parts are, if it is a fixed matrix's
}

// result is the op that gives the last tensor.
func (f *form) result(operands ...*gorgonia.Node) *gorgonia.Node {
	return f.gradient(len(f.parts)-1, operands...)
}

func (f *form) gradient(of int, operands ...*gorgonia.Node) *gorgonia.Node {
	others := slices.Delete(plainOrder(len(f.parts)), of, of+1)
	op := primitive{name: fmt.Sprint(f.name, " #", of), shape: f.shapes[of], lower: func(l *lowering, args []view) view {
		for i, other := range others {
			args[i] = l.reshape(args[i], f.shapes[other])
		}
		return f.parts[of](l, args)
	}}
	if f.fixed != nil {
		op.fixed = f.fixed[of]
	}
	for _, other := range others {
		op.pullBack = append(op.pullBack, func(operands gorgonia.Nodes, adjoint *gorgonia.Node) *gorgonia.Node {
			return f.gradient(other, slices.Delete(slices.Insert(slices.Clone(operands), of, adjoint), other, other+1)...)
		})
	}
	return op.apply(operands...)
}

func (op *primitive) SymDiff(operands gorgonia.Nodes, _, adjoint *gorgonia.Node) (gorgonia.Nodes, error) {
	terms := make(gorgonia.Nodes, len(operands))
	for i, pullBack := range op.pullBack {
		terms[i] = pullBack(operands, adjoint)
	}
	return terms, nil
}

func (op *primitive) DiffWRT(operands int) []bool {
	return append(slices.Repeat([]bool{true}, len(op.pullBack)), make([]bool, operands-len(op.pullBack))...)
}

func (op *primitive) Do(operands ...gorgonia.Value) (result gorgonia.Value, err error) {
	defer catch(&err)
	if op.fixed.matrix != nil { // compiling would take far longer than a small product
		return op.fixed.do(operands[0]), nil
	}
	l, args := newLowering(op.dtype, false), []view{}
	for i, v := range operands {
		args = append(args, l.add(v.Shape(), instruction{kind: input, name: fmt.Sprint(i), bound: v, boxed: v.Dtype() != op.dtype}))
	}
	l.output(l.reshape(op.lower(l, args), op.shape))
	p := l.link([]tensor.Shape{slices.Clone(op.shape)}, 1)
	return p.Output(0), p.Run()
}

func (op *primitive) SetTraining(training bool) error {
	if op.training != nil {
		*op.training = training
	}
	return nil
}

func (op *primitive) Type() hm.Type {
	var result hm.Type = op.dtype
	if len(op.shape) > 0 {
		result = gorgonia.TensorType{Dims: len(op.shape), Of: op.dtype}
	}
	return hm.NewFnType(append(slices.Clone(op.operands), result)...)
}

func (op *primitive) InferShape(...gorgonia.DimSizer) (tensor.Shape, error) {
	return slices.Clone(op.shape), nil
}

func (op *primitive) Hashcode() uint32 {
	h := fnv.New32a()
	op.WriteHash(h)
	return h.Sum32()
}

func (op *primitive) Training() *bool         { return op.training }
func (op *primitive) State() []gorgonia.Value { return op.state }
func (op *primitive) Arity() int              { return len(op.operands) }
func (op *primitive) ReturnsPtr() bool        { return false }
func (op *primitive) CallsExtern() bool       { return false }
func (op *primitive) OverwritesInput() int    { return -1 }
func (op *primitive) WriteHash(h hash.Hash)   { _, _ = h.Write([]byte(op.name)) }
func (op *primitive) String() string          { return op.name }
