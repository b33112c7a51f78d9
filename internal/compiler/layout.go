package compiler

import (
	"cmp"
	"slices"
)

// This file is the part of lowering that decides how results lie in memory. An
// order lists a view's axes from the outermost in memory to the innermost.

// In both orders of images, each pixel is a matrix.
var samplesLast, channelsLast = []int{2, 3, 1, 0}, []int{2, 3, 0, 1}

// imageOrder returns the order in which a convolution makes images of a shape sooner. Its tiles have their vectors along
// the last axis. Their rows are the channels if the samples are last, and otherwise any samples and pixels.
func imageOrder(shape []int) []int {
	const fewestRows = 4 // that keep a tile's arithmetic busy
	const margin = 1.1   // since the samples are the better axis for all but convolutions
	samples, channels := shape[0], shape[1]
	if laneUse(channels) > margin*laneUse(samples)*min(1, float64(channels)/fewestRows) {
		return channelsLast
	}
	return samplesLast
}

// laneUse is about the share of a tile's speed that so many columns use. A tile needs two vectors.
func laneUse(columns int) float64 {
	const lanes = 8
	return float64(columns) / float64(max(2, pieces(columns, lanes))*lanes)
}

func plainOrder(axes int) []int {
	order := make([]int, axes)
	for i := range order {
		order[i] = i
	}
	return order
}

// orderOf returns the order of the first view that repeats nothing and is not in the plain order, or else that one.
func orderOf(views ...view) []int {
	for _, v := range views {
		order, long := plainOrder(len(v.shape)), []int{}
		for axis, length := range v.shape {
			if length > 1 {
				long = append(long, v.strides[axis])
			}
		}
		if slices.Reverse(long); !slices.Contains(long, 0) && !slices.IsSorted(long) {
			slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(v.strides[j], v.strides[i]) })
			return order
		}
	}
	return plainOrder(len(views[0].shape))
}

// unpermute undoes permute.
func (v view) unpermute(order []int) view {
	inverse := make([]int, len(order))
	for to, from := range order {
		inverse[from] = to
	}
	return v.permute(inverse...)
}

func permuted(shape, order []int) []int { return denseView(nil, shape).permute(order...).shape }

func copyOf(v view) instruction {
	return instruction{kind: assembly, args: []view{v}, places: []view{denseView(nil, v.shape)}}
}

func (l *lowering) copy(v view) view { return l.add(v.shape, copyOf(v)) }

func (l *lowering) dense(v view) view {
	if v.dense() {
		return v
	}
	return l.copy(v)
}

// blocks returns v with its axes in an order, in one run of the arena, and in a shape that groups them.
func (l *lowering) blocks(v view, order []int, shape ...int) view {
	if v = l.dense(v.permute(order...)); !v.of.computed() {
		v = l.copy(v)
	}
	blocks := denseView(v.of, shape)
	blocks.offset = v.offset
	return blocks
}

// reshape copies v if strides cannot give it the shape. The next reshape looks
// past that copy, which is then pruned: Gorgonia's Conv2d is full of such pairs.
func (l *lowering) reshape(v view, shape []int) view {
	if v.of.reshaped && v.whole() {
		if original, ok := v.of.args[0].reshape(shape); ok {
			return original
		}
	}
	reshaped, ok := v.reshape(shape)
	if !ok {
		in := copyOf(v)
		in.reshaped = true
		reshaped, _ = l.add(v.shape, in).reshape(shape)
	}
	return reshaped
}

// beside returns v as an elementwise pass over other and v reads it, so that later passes share any copy.
func (l *lowering) beside(v, other view) view {
	order := orderOf(other, v)
	if merged := mergeAxes(v.permute(order...))[0]; merged.innerStride() <= 1 {
		return v
	}
	return l.copy(v.permute(order...)).unpermute(order)
}

// largestSlab is the most elements of a repeated operand that lengthenRuns writes out.
const largestSlab = 1 << 16

// lengthenRuns copies the operands of an elementwise pass that would keep it from
// running along memory: the strided ones, and a bias for each channel of an image.
func (l *lowering) lengthenRuns(args []view) {
	for i, merged := range mergeAxes(args...) {
		slab := merged.narrow(0, 0, 1, 1)
		if merged.innerStride() > 1 {
			args[i] = l.copy(args[i])
		} else if len(merged.shape) > 2 && merged.strides[0] == 0 && slices.Max(merged.strides) > 0 && slab.size() <= largestSlab {
			args[i] = l.reshape(l.dense(slab).repeat(merged.shape), args[i].shape)
		}
	}
}
