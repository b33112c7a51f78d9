// Package expr writes graphs briefly.
package expr

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/autodiff"
)

type Node = *gorgonia.Node

// Builder adds inputs of one dtype to a graph.
type Builder struct {
	Graph *gorgonia.ExprGraph
	Dtype tensor.Dtype
}

// NewBuilder takes any dtype but float32 for float64.
func NewBuilder(dtype tensor.Dtype) Builder {
	if dtype == tensor.Float32 {
		return Builder{gorgonia.NewGraph(), tensor.Float32}
	}
	return Builder{gorgonia.NewGraph(), tensor.Float64}
}

// Value returns a tensor that holds data, which it shares if the dtype is float64.
func (b Builder) Value(data []float64, shape ...int) gorgonia.Value {
	if b.Dtype == tensor.Float64 {
		return values.Wrap(data, shape)
	}
	value := values.Wrap(make([]float32, len(data)), shape)
	values.Write(value, data)
	return value
}

// Input returns an input with such a value.
func (b Builder) Input(name string, data []float64, shape ...int) Node {
	return gorgonia.NewTensor(b.Graph, b.Dtype, len(shape), gorgonia.WithName(name), gorgonia.WithShape(shape...), gorgonia.WithValue(b.Value(data, shape...)))
}

func (b Builder) Zeros(name string, shape ...int) Node {
	return b.Input(name, make([]float64, tensor.Shape(shape).TotalSize()), shape...)
}

func (b Builder) Scalar(name string, value float64) Node { return b.Input(name, []float64{value}) }

func (b Builder) Vector(name string, data []float64) Node {
	return b.Input(name, slices.Clone(data), len(data))
}

// Read returns the elements of some inputs, one after another.
func Read(nodes ...Node) (all []float64) {
	for _, n := range nodes {
		all = append(all, values.Floats(n.Value())...)
	}
	return all
}

// The helpers below panic on a malformed graph. A constructor that builds from
// the caller's nodes defers Catch.

var Must = gorgonia.Must

func Catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("building the graph: %v", cause)
	}
}

func Add(x Node, more ...Node) Node {
	for _, y := range more {
		x = Must(gorgonia.Add(x, y))
	}
	return x
}

func Sub(x, y Node) Node            { return Must(gorgonia.Sub(x, y)) }
func Neg(x Node) Node               { return Must(gorgonia.Neg(x)) }
func Mul(x, y Node) Node            { return Must(gorgonia.Mul(x, y)) }
func Square(x Node) Node            { return Must(gorgonia.Square(x)) }
func Mean(x Node) Node              { return Must(gorgonia.Mean(x)) }
func Softplus(x Node) Node          { return Must(gorgonia.Softplus(x)) }
func ReLU(x Node) Node              { return Must(gorgonia.Rectify(x)) }
func Times(c float64, x Node) Node  { return Must(gorgonia.HadamardProd(autodiff.Constant(x, c), x)) }
func Plus(c float64, x Node) Node   { return Add(x, autodiff.Constant(x, c)) }
func Sum(x Node, along ...int) Node { return Must(gorgonia.Sum(x, along...)) }
func Dot(x, y Node) Node            { return Sum(Must(gorgonia.HadamardProd(x, y))) }
