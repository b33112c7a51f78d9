package compiler

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
)

// This file adds primitives to a graph. Each can be differentiated any number of
// times, and runs on any machine. The caller checks the shapes.

type node = *gorgonia.Node

func shapeOf(n node) []int { return slices.Clone(n.Shape()) }

// Spread repeats x, taken to have the shape narrow, along the axes in which that has length 1.
func Spread(x node, narrow, to []int) node { return spreading(shapeOf(x), narrow, to).result(x) }

// Reshape differs from Gorgonia's in that the tape machine never overwrites what it shares.
func Reshape(x node, shape []int) node { return Spread(x, shape, shape) }

// Permute reorders the axes of x. Unlike Gorgonia's Transpose, it takes any lengths.
func Permute(x node, order ...int) node {
	return linearMap(fmt.Sprint("permute ", order), shapeOf(x), permuted(x.Shape(), order),
		func(_ *lowering, x []view) view { return x[0].permute(order...) },
		func(_ *lowering, y []view) view { return y[0].unpermute(order) }).result(x)
}

// Sum adds x up along some axes, which it keeps with length 1.
func Sum(x node, axes ...int) node {
	narrow := collapsed(x.Shape(), axes)
	return spreading(narrow, narrow, shapeOf(x)).gradient(0, x)
}

// Max takes the first of the largest elements along some axes, which it keeps with length 1.
func Max(x node, axes ...int) node { return routing(linkAlong(shapeOf(x), axes)).result(x, x) }

// Pick returns an element of each row of x, in the column that a vector of integers names.
func Pick(x, columns node) node {
	return lookingUp(shapeOf(x), shapeOf(x)[:1], 1, true).result(x, columns)
}

// Dense returns x·weightᵀ.
func Dense(x, weight node) node {
	product := func(transposeA, transposeB bool, first int) part {
		return func(l *lowering, args []view) view {
			v, _ := l.linear("×", args[first], args[1-first], transposeA, transposeB)
			return v
		}
	}
	shapes := [][]int{shapeOf(x), shapeOf(weight), {x.Shape()[0], weight.Shape()[0]}}
	return (&form{name: "dense", shapes: shapes, parts: []part{product(false, false, 1), product(true, false, 1), product(false, true, 0)}}).result(x, weight)
}

// Output returns the height and width that the window gives on images of a size. They are below 1 where it does not fit.
func (w Window) Output(size []int) (out []int) {
	for i, length := range size {
		out = append(out, (length+2*w.Pad[i]-w.Dilation[i]*(w.Kernel[i]-1)-1+w.Stride[i])/w.Stride[i])
	}
	return out
}

func (w Window) convolution(x, filter, y []int) *form {
	return &form{name: fmt.Sprint("convolution ", w), shapes: [][]int{x, filter, y}, parts: []part{
		func(l *lowering, args []view) view { return l.convolve(w.linkage(x, y).transpose(), args[1], args[0]) },
		func(l *lowering, args []view) view { return l.correlate(w, args[0], args[1]) },
		func(l *lowering, args []view) view { return l.convolve(w.linkage(x, y), args[0], args[1]) },
	}}
}

// Convolve slides a filter over images.
func (w Window) Convolve(x, filter node) node {
	y := append([]int{x.Shape()[0], filter.Shape()[0]}, w.Output(x.Shape()[2:])...)
	return w.convolution(shapeOf(x), shapeOf(filter), y).result(x, filter)
}

// Transpose applies the transpose of the convolution of images of a size.
func (w Window) Transpose(y, filter node, size []int) node {
	x := append([]int{y.Shape()[0], filter.Shape()[1]}, size...)
	return w.convolution(x, shapeOf(filter), shapeOf(y)).gradient(0, filter, y)
}

func (w Window) over(x node) *linkage {
	return w.linkage(shapeOf(x), append(shapeOf(x)[:2], w.Output(x.Shape()[2:])...))
}

// Max takes the first of the largest elements in each window.
func (w Window) Max(x node) node { return routing(w.over(x)).result(x, x) }

// Mean averages each window, with its padding.
func (w Window) Mean(x node) node {
	return pooling(w.over(x), 1/float64(w.Kernel[0]*w.Kernel[1])).result(x)
}

// Upsample makes each pixel a square.
func Upsample(x node, scale int) node { return upsampling(shapeOf(x), scale).result(x) }

// PullBack returns what y's adjoint adds to its first operand's, if y is one of Gorgonia's
// poolings, maxima, upsamplings, lookups or dropouts, and otherwise nil.
func PullBack(y, adjoint node) node {
	op, operands := values.Inspect(y.Op()), values.Children(y)
	f := jacobian(op, shapeOf(operands[0]), shapeOf(y))
	if f == nil || op.Forward() != op.Name {
		return nil
	}
	return f.gradient(0, append(gorgonia.Nodes{adjoint}, guidesOf(op, operands, y)...)...)
}

// PullBackTensordot returns what the adjoint of y, which is a Tensordot, adds to those of its operands.
func PullBackTensordot(y, adjoint node) gorgonia.Nodes {
	f, operands := contraction(y), values.Children(y)
	return gorgonia.Nodes{f.gradient(0, operands[1], adjoint), f.gradient(1, operands[0], adjoint)}
}

// Statistic is a running mean of something that each batch gives.
type Statistic struct {
	Running  gorgonia.Value
	Momentum float64       // the weight of a batch
	Samples  int           // for a variance, which is then stored unbiased
	Batches  *tensor.Dense // an optional count, as an int64
	Training *bool
}

func (s *Statistic) name() string { return fmt.Sprintf("statistic %p %v", s.Running, s.Momentum) }

// Track returns x in training, and the running mean otherwise. Without a statistic it returns x.
func (s *Statistic) Track(x node) node {
	if s == nil {
		return x
	}
	op := primitive{
		name: s.name(), shape: shapeOf(x), training: s.Training, state: []gorgonia.Value{s.Running},
		lower:    func(l *lowering, args []view) view { return l.track(s, args[0]) },
		pullBack: []func(gorgonia.Nodes, node) node{func(_ gorgonia.Nodes, adjoint node) node { return s.WhileTraining(adjoint) }},
	}
	if s.Batches != nil {
		op.state = append(op.state, s.Batches)
	}
	return op.apply(x)
}

// WhileTraining returns x in training, and 0 otherwise. Without a statistic it returns x.
func (s *Statistic) WhileTraining(x node) node {
	if s == nil {
		return x
	}
	gate := func(l *lowering, args []view) view { return l.whileTraining(s, args[0]) }
	return linearMap("mode of "+s.name(), shapeOf(x), shapeOf(x), gate, gate).result(x)
}

// Dropout makes masks, which zero a share of the elements in training and scale up the rest.
type Dropout struct {
	Rate     float64
	Key      *tensor.Dense // an int64, which decides the next mask
	Training *bool
	masks    int
}

// Counter returns a tensor of one int64.
func Counter(start int64) *tensor.Dense { return tensor.New(tensor.WithBacking([]int64{start})) }

// Mask returns a mask for x, which is new in every run.
func (d *Dropout) Mask(x node) node {
	d.masks++
	shape := shapeOf(x)
	return primitive{
		name: fmt.Sprintf("mask %p %d", d, d.masks), shape: shape, training: d.Training, state: []gorgonia.Value{d.Key}, dropout: d,
		lower: func(l *lowering, _ []view) view { return l.mask(d, shape) },
	}.apply(x)
}
