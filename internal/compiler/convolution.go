package compiler

import (
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/internal/values"
)

// This file is the part of lowering that translates convolutions. Images are samples ×
// channels × height × width, and filters are outputs × inputs × height × width.

// pixels returns images in one of their two orders, as a matrix of its last two axes for each pixel.
// It does the same for filters, whose outputs stand for the samples and whose inputs for the channels.
func (l *lowering) pixels(x view, order []int) view {
	return l.blocks(x, order, volume(x.shape[2:]), x.shape[order[2]], x.shape[order[3]])
}

// byChannels returns images in their own order, as a matrix of channels × samples for each pixel.
func (l *lowering) byChannels(x view) view {
	if hasChannelsLast(x.shape) {
		return l.pixels(x, channelsLast).transposed()
	}
	return l.pixels(x, samplesLast)
}

func hasChannelsLast(shape []int) bool { return slices.Equal(imageOrder(shape), channelsLast) }

// convolve is a convolution, or its transpose if the linkage is reversed.
func (l *lowering) convolve(k *linkage, x, filter view) view {
	in, order := instruction{kind: convolution, name: k.name, links: k}, imageOrder(k.to)
	if k.reversed {
		filter = filter.permute(1, 0, 2, 3)
	}
	if hasChannelsLast(k.to) {
		in.args = []view{l.byChannels(x).transposed(), l.pixels(filter, samplesLast)}
	} else {
		in.args = []view{l.pixels(filter, channelsLast), l.pixels(x, samplesLast)}
	}
	y := l.add([]int{k.ends, k.to[order[2]], k.to[order[3]]}, in)
	return denseView(y.of, permuted(k.to, order)).unpermute(order)
}

// correlate is the gradient of ⟨y, the convolution of x⟩ with respect to the filter.
func (l *lowering) correlate(w Window, x, y view) view {
	k := w.linkage(x.shape, y.shape)
	xLast, yLast := hasChannelsLast(x.shape), hasChannelsLast(y.shape)
	// The channels of the right factor are the columns, so it is the one that has them last, or else fills vectors better.
	if xLast && !yLast || xLast == yLast && laneUse(x.shape[1]) > laneUse(y.shape[1]) {
		return l.sumByTap(w, k.transpose(), y, x).permute(2, 3, 0, 1)
	}
	return l.sumByTap(w, k, x, y).permute(3, 2, 0, 1)
}

// sumByTap returns, for each tap, the sum over its links of x[start]·y[end]ᵀ, which is x's channels × y's.
// It is summed in a few parts, so that threads can keep to their own pixels.
func (l *lowering) sumByTap(w Window, k *linkage, x, y view) view {
	const largestParts = 1 << 17 // elements, past which adding the parts up takes too long
	shape := []int{1, w.Kernel[0], w.Kernel[1], x.shape[1], y.shape[1]}
	shape[0] = max(1, min(correlationTasks, k.ends, largestParts/volume(shape)))
	right := l.byChannels(y).transposed()
	if x.shape[1] >= 4 && y.shape[1] >= 8 { // tiles pay for a copy that puts the channels side by side
		right = l.pixels(y, channelsLast)
	}
	parts := l.add(shape, instruction{kind: correlation, args: []view{l.byChannels(x), right}, name: k.name, links: k})
	return l.reshape(l.sum(parts, []int{0}), shape[1:])
}

// Gorgonia writes a convolution as a product with the patches that im2col lays out,
// a row for each sample and output pixel. Such a product never makes those patches.

func windowOf(im2col values.Builtin) Window {
	return Window{im2col.Pair("h", "w"), im2col.Pair("strideH", "strideW"), im2col.Pair("padH", "padW"), im2col.Pair("dilationH", "dilationW")}
}

// unreshaped returns the node that n only reshapes.
func unreshaped(n *gorgonia.Node) *gorgonia.Node {
	for values.Inspect(n.Op()).Name == "reshapeOp" {
		n = values.Children(n)[0]
	}
	return n
}

// factors returns the operands of a product of two matrices, and whether each is to be transposed.
func factors(n *gorgonia.Node) (operands gorgonia.Nodes, transposed [2]bool, ok bool) {
	op, operands := values.Inspect(n.Op()), values.Children(n)
	if op.Name != "linAlgBinOp" || symbol(n.Op()) != "×" || len(operands[0].Shape()) != 2 || len(operands[1].Shape()) != 2 {
		return nil, transposed, false
	}
	return operands, [2]bool{op.Flag("transA"), op.Flag("transB")}, true
}

// columnsOf returns the columns of a matrix or of its transpose, each in the given shape.
func (l *lowering) columnsOf(matrix *gorgonia.Node, transposed bool, shape ...int) view {
	m := l.views[matrix]
	count := []int{m.size() / volume(shape)}
	if transposed {
		return l.reshape(m, slices.Concat(count, shape))
	}
	return l.reshape(m, slices.Concat(shape, count)).permute(3, 0, 1, 2)
}

// patchProduct translates a product of patches, which is a convolution or the gradient of its filter.
func (l *lowering) patchProduct(n *gorgonia.Node) (view, bool) {
	operands, transposed, _ := factors(n)
	for side, operand := range operands {
		patches := unreshaped(operand)
		op, out := values.Inspect(patches.Op()), patches.Shape()
		if op.Name != "im2colOp" || operand.Shape()[1] != out[3] {
			continue
		}
		// Patches on the right are those on the left of the transposed product.
		w, x, other, flipped := windowOf(op), l.views[values.Children(patches)[0]], operands[1-side], side == 1
		var columns view
		if transposed[side] == flipped {
			filter := l.columnsOf(other, transposed[1-side] != flipped, x.shape[1], w.Kernel[0], w.Kernel[1])
			columns = l.convolve(w.linkage(x.shape, []int{out[0], filter.shape[0], out[1], out[2]}), x, filter).permute(1, 0, 2, 3)
		} else {
			columns = l.correlate(w, x, l.columnsOf(other, transposed[1-side] != flipped, out[:3]...).permute(1, 0, 2, 3))
		}
		if flipped {
			return columns, true
		}
		return columns.permute(1, 2, 3, 0), true
	}
	return view{}, false
}

// patchLinkage gives each tap of each window a place of its own.
func patchLinkage(w Window, images, patches []int) *linkage {
	k, taps := w.linkage(images, []int{images[0], images[1], patches[1], patches[2]}), w.Kernel[0]*w.Kernel[1]
	for i, l := range k.links {
		k.links[i].end = l.end*taps + l.tap
	}
	k.name, k.to, k.ends = k.name+"patches", []int{images[0], images[1], k.ends, taps}, k.ends*taps
	return k
}

func (l *lowering) im2col(w Window, x view, shape []int) view {
	return l.gather(patchLinkage(w, x.shape, shape), kernel.Add, x).permute(0, 2, 1, 3)
}

// col2im adds patches back into images. Of a product, that is a transposed convolution.
func (l *lowering) col2im(w Window, patches *gorgonia.Node, shape []int) view {
	out, source := patches.Shape(), unreshaped(patches)
	if operands, transposed, ok := factors(source); ok && source.Shape()[1] == out[3] {
		y := l.columnsOf(operands[0], transposed[0], out[:3]...).permute(1, 0, 2, 3)
		return l.convolve(w.linkage(shape, y.shape).transpose(), y, l.columnsOf(operands[1], !transposed[1], shape[1], w.Kernel[0], w.Kernel[1]))
	}
	k := patchLinkage(w, shape, out)
	return l.gather(k.transpose(), kernel.Add, l.reshape(l.views[patches], permuted(k.to, []int{0, 2, 1, 3})).permute(0, 2, 1, 3))
}
