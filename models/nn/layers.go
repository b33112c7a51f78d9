package nn

import (
	"cmp"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/models/internal/expr"
)

// Dense maps samples × In to samples × Out. Its weight is Out × In.
type Dense struct {
	In, Out int
	NoBias  bool
}

func (d Dense) build(b *builder) func(node) node {
	weight, addBias := b.affine(d.Out, d.NoBias, d.Out, d.In)
	return func(x node) node {
		takes(x, 0, d.In)
		return addBias(compiler.Dense(x, weight))
	}
}

// along repeats v to the shape of like, with its first axis at the given one.
func along(axis int, v, like node) node {
	narrow := slices.Repeat([]int{1}, len(like.Shape()))
	copy(narrow[axis:], v.Shape())
	return compiler.Spread(v, narrow, like.Shape().Clone())
}

func times(a, b node) node { return expr.Must(gorgonia.HadamardProd(a, b)) }

// Func is a layer without weights, such as Func(gorgonia.Softplus). Any weights
// that it uses are in neither Params nor the file.
type Func func(x *gorgonia.Node) (*gorgonia.Node, error)

func (f Func) build(*builder) func(node) node {
	return func(x node) node {
		y, err := f(x)
		require(err == nil, "%v", err)
		require(y != nil, "its function returned no node")
		return y
	}
}

// ReLU is max(x, 0).
type ReLU struct{}

// LeakyReLU is x, times Slope where that is negative.
type LeakyReLU struct {
	Slope float64 // default 0.01
}

// Tanh is the hyperbolic tangent.
type Tanh struct{}

// Sigmoid is 1/(1 + e⁻ˣ).
type Sigmoid struct{}

func (ReLU) build(b *builder) func(node) node    { return Func(gorgonia.Rectify).build(b) }
func (Tanh) build(b *builder) func(node) node    { return Func(gorgonia.Tanh).build(b) }
func (Sigmoid) build(b *builder) func(node) node { return Func(gorgonia.Sigmoid).build(b) }

func (l LeakyReLU) build(*builder) func(node) node {
	return func(x node) node { return expr.Must(gorgonia.LeakyRelu(x, cmp.Or(l.Slope, 0.01))) }
}

// Flatten makes each sample a row.
type Flatten struct{}

func (Flatten) build(*builder) func(node) node {
	return func(x node) node {
		return compiler.Reshape(x, []int{x.Shape()[0], x.Shape().TotalSize() / x.Shape()[0]})
	}
}

// Unflatten gives each row a Shape, such as channels, height and width.
type Unflatten struct{ Shape []int }

func (u Unflatten) build(*builder) func(node) node {
	require(len(u.Shape) > 0 && slices.Min(u.Shape) > 0, "its Shape needs positive lengths, not %v", u.Shape)
	return func(x node) node {
		takes(x, 0, tensor.Shape(u.Shape).TotalSize())
		return compiler.Reshape(x, slices.Concat(x.Shape()[:1], u.Shape))
	}
}

// Dropout zeroes a share Rate of the elements in training, and scales up the rest. Each run has a new mask.
type Dropout struct{ Rate float64 }

func (d Dropout) build(b *builder) func(node) node {
	require(d.Rate >= 0 && d.Rate < 1, "its Rate must be at least 0 and below 1, not %v", d.Rate)
	masks := &compiler.Dropout{Rate: d.Rate, Key: compiler.Counter(b.rng.Int64()), Training: &b.training}
	b.keys[b.nameOf("key")] = masks.Key
	return func(x node) node { return times(x, masks.Mask(x)) }
}
