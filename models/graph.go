package models

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/autodiff"
	"github.com/saddle/saddle/internal/values"
)

type node = *gorgonia.Node

// builder adds inputs of one dtype to a graph.
type builder struct {
	graph *gorgonia.ExprGraph
	dtype tensor.Dtype
}

// newBuilder takes any dtype but float32 for float64.
func newBuilder(dtype tensor.Dtype) builder {
	if dtype == tensor.Float32 {
		return builder{gorgonia.NewGraph(), tensor.Float32}
	}
	return builder{gorgonia.NewGraph(), tensor.Float64}
}

// input returns an input that holds data, which it shares if the dtype is float64.
func (b builder) input(name string, data []float64, shape ...int) node {
	value := values.Wrap(data, shape)
	if b.dtype == tensor.Float32 {
		value = values.Wrap(make([]float32, len(data)), shape)
		values.Write(value, data)
	}
	return gorgonia.NewTensor(b.graph, b.dtype, len(shape), gorgonia.WithName(name), gorgonia.WithShape(shape...), gorgonia.WithValue(value))
}

func (b builder) zeros(name string, shape ...int) node {
	return b.input(name, make([]float64, tensor.Shape(shape).TotalSize()), shape...)
}

func (b builder) scalar(name string, value float64) node { return b.input(name, []float64{value}) }

func (b builder) vector(name string, data []float64) node {
	return b.input(name, slices.Clone(data), len(data))
}

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// read returns the elements of some inputs, one after another.
func read(nodes ...node) (all []float64) {
	for _, n := range nodes {
		part := make([]float64, n.Shape().TotalSize())
		values.Read(part, n.Value())
		all = append(all, part...)
	}
	return all
}

// The helpers below panic on a malformed graph. A constructor that builds from
// the caller's nodes defers catch.

var must = gorgonia.Must

func catch(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("building the graph: %v", cause)
	}
}

func add(x node, more ...node) node {
	for _, y := range more {
		x = must(gorgonia.Add(x, y))
	}
	return x
}

func sub(x, y node) node            { return must(gorgonia.Sub(x, y)) }
func neg(x node) node               { return must(gorgonia.Neg(x)) }
func mul(x, y node) node            { return must(gorgonia.Mul(x, y)) }
func square(x node) node            { return must(gorgonia.Square(x)) }
func mean(x node) node              { return must(gorgonia.Mean(x)) }
func softplus(x node) node          { return must(gorgonia.Softplus(x)) }
func relu(x node) node              { return must(gorgonia.Rectify(x)) }
func times(c float64, x node) node  { return must(gorgonia.HadamardProd(autodiff.Constant(x, c), x)) }
func plus(c float64, x node) node   { return add(x, autodiff.Constant(x, c)) }
func sum(x node, along ...int) node { return must(gorgonia.Sum(x, along...)) }
func dot(x, y node) node            { return sum(must(gorgonia.HadamardProd(x, y))) }

func fingerprint(data ...[]float64) string {
	hash, buffer := sha256.New(), make([]byte, 1<<14)
	for _, numbers := range data {
		for part := range slices.Chunk(numbers, len(buffer)/8) {
			for i, x := range part {
				binary.LittleEndian.PutUint64(buffer[8*i:], math.Float64bits(x))
			}
			hash.Write(buffer[:8*len(part)])
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}
