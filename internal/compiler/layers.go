package compiler

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
)

// This file is the part of lowering that translates Gorgonia's layers, and the
// ops that gorgonia.Grad adds for their gradients. Those become the true gradients.

func (l *lowering) layer(op values.Builtin, args []view, shape []int) (view, bool) {
	x, last := args[0], args[len(args)-1]
	switch op.Name {
	case "softmaxOp":
		return l.softmax(x, SoftmaxAxis(op, shape), op.Flag("isLog")), true
	case "softmaxDiffOp":
		y, g, axis := args[1], last, SoftmaxAxis(op, shape)
		if op.Flag("isLog") {
			return l.minus(g, l.product(l.elementwise(kernel.Exp, y), l.sum(g, []int{axis}))), true
		}
		return l.softmaxBack(y, g, axis), true
	case "BatchNormOp", "GroupNormOp":
		y, _ := l.standardise(NormalisationOf(op, shape), x)
		return y, true
	case "batchnormDiffOp", "groupNormDiffOp":
		return l.standardiseBack(NormalisationOf(op, shape), x, last), true
	case "dropoutOp":
		mask := l.mask(&Dropout{Rate: op.Float("probability"), Training: op.Watch("isTraining"), Key: Counter(rand.Int64())}, shape)
		y := l.product(x, mask)
		l.masks[y.of] = mask
		return y, true
	}
	if op.Forward() == op.Name {
		f := jacobian(op, x.shape, shape)
		return l.part(f, 1, slices.Concat(args[:1], guidesOf(op, args, view{})))
	}
	gradient := last
	if op.Forward() == "byIndicesOp" {
		gradient = args[1]
	}
	return l.part(jacobian(op, shape, gradient.shape), 0, append([]view{gradient}, guidesOf(op, args, args[min(1, len(args)-1)])...))
}

func (l *lowering) part(f *form, which int, args []view) (view, bool) {
	if f == nil {
		return view{}, false
	}
	return f.parts[which](l, args), true
}

// These repeat b along any axis in which it has length 1.

func (l *lowering) minus(a, b view) view   { return l.elementwise(kernel.Sub, a, b.repeat(a.shape)) }
func (l *lowering) product(a, b view) view { return l.elementwise(kernel.Mul, a, b.repeat(a.shape)) }

func (l *lowering) times(c float64, x view) view { return l.product(x, l.constant(c)) }

// Normalisation is (x − mean) / √(variance + Epsilon) along some Axes of x in a Shape.
type Normalisation struct {
	Shape, Axes    []int
	Epsilon        float64
	Mean, Variance *Statistic // nil if there are no running ones
}

// NormalisationOf describes Gorgonia's BatchNorm or GroupNorm.
func NormalisationOf(op values.Builtin, shape []int) Normalisation {
	batchNorm := op.BatchNorm()
	if batchNorm == nil {
		groups := shape[0] * op.Integer("numGroups")
		return Normalisation{Shape: []int{groups, volume(shape) / groups}, Axes: []int{1}, Epsilon: op.Float("epsilon")}
	}
	mean, variance := batchNorm.Stats()
	statistic := func(running gorgonia.Value) *Statistic {
		return &Statistic{Running: running, Momentum: op.Float("momentum"), Training: op.Watch("training")}
	}
	n := Normalisation{shape, slices.Delete(plainOrder(len(shape)), 1, 2), op.Float("epsilon"), statistic(mean), statistic(variance)}
	n.Variance.Samples = volume(shape) / shape[1]
	return n
}

func (l *lowering) mean(x view, axes []int) view {
	total := l.sum(x, axes)
	return l.times(float64(total.size())/float64(x.size()), total)
}

func (l *lowering) track(s *Statistic, x view) view {
	if s == nil {
		return x
	}
	return l.add(x.shape, instruction{kind: tracking, args: []view{l.dense(x)}, name: s.name(), statistic: s})
}

// whileTraining returns x, or 0 once a running statistic has taken the place of the batch's.
func (l *lowering) whileTraining(s *Statistic, x view) view {
	if s == nil {
		return x
	}
	return l.product(x, l.add(nil, instruction{kind: training, name: s.name(), statistic: s}))
}

func (l *lowering) standardise(n Normalisation, x view) (y, inverseDeviation view) {
	x = l.reshape(x, n.Shape)
	centred := l.minus(x, l.track(n.Mean, l.mean(x, n.Axes)))
	variance := l.track(n.Variance, l.mean(l.product(centred, centred), n.Axes))
	inverseDeviation, _ = l.unary("invSqrt", l.minus(variance, l.constant(-n.Epsilon)))
	return l.product(centred, inverseDeviation), inverseDeviation
}

func (l *lowering) standardiseBack(n Normalisation, x, g view) view {
	y, inverseDeviation := l.standardise(n, x)
	mean := func(v view) view { return l.whileTraining(n.Mean, l.mean(v, n.Axes)) }
	g = l.reshape(g, n.Shape)
	return l.product(l.minus(l.minus(g, mean(g)), l.product(y, mean(l.product(y, g)))), inverseDeviation)
}

// mask lays its numbers out in an order that only the shape decides, so that every engine gives the same.
func (l *lowering) mask(d *Dropout, shape []int) view {
	order := plainOrder(len(shape))
	if len(shape) == len(samplesLast) {
		order = samplesLast
	}
	return l.add(permuted(shape, order), instruction{kind: masking, name: fmt.Sprint(len(l.code)), dropout: d}).unpermute(order)
}
