package nn

import (
	"slices"

	"github.com/saddle/saddle/internal/compiler"
)

// Conv is a convolution from In channels to Out. Its weight is Out × In × Kernel.
// Like those of the other layers, each of its lists is a height and a width, or one number for both.
type Conv struct {
	In, Out  int
	Kernel   []int
	Stride   []int // default 1
	Pad      []int // zeros on each side; default 0
	Dilation []int // default 1
	NoBias   bool
}

func (c Conv) build(b *builder) func(node) node {
	w := window(c.Kernel, c.Stride, c.Pad, c.Dilation)
	weight, addBias := b.affine(c.Out, c.NoBias, c.Out, c.In, w.Kernel[0], w.Kernel[1])
	return func(x node) node { return addBias(w.Convolve(fitting(w, x, c.In), weight)) }
}

// ConvTranspose is the transpose of the Conv from Out channels to In, and so enlarges images. Its weight is In × Out × Kernel.
type ConvTranspose struct {
	In, Out   int
	Kernel    []int
	Stride    []int // default 1
	Pad       []int // cut from each side of the result; default 0
	OutputPad []int // rows and columns added to the result, fewer than Stride; default 0
	Dilation  []int // default 1
	NoBias    bool
}

func (c ConvTranspose) build(b *builder) func(node) node {
	w, extra := window(c.Kernel, c.Stride, c.Pad, c.Dilation), pair("OutputPad", c.OutputPad, 0)
	require(extra[0] < w.Stride[0] && extra[1] < w.Stride[1], "its OutputPad %v must be below its Stride %v", extra, w.Stride)
	weight, addBias := b.affine(c.Out, c.NoBias, c.In, c.Out, w.Kernel[0], w.Kernel[1])
	return func(x node) node {
		takes(x, 0, c.In, 0, 0)
		var size []int
		for i, length := range x.Shape()[2:] {
			size = append(size, (length-1)*w.Stride[i]-2*w.Pad[i]+w.Dilation[i]*(w.Kernel[i]-1)+extra[i]+1)
		}
		require(slices.Min(size) > 0, "its Pad %s leaves nothing of the shape %s", spell(w.Pad[:]), spell(x.Shape()))
		return addBias(w.Transpose(x, weight, size))
	}
}

// MaxPool takes the largest element of each window.
type MaxPool struct {
	Kernel []int
	Stride []int // default Kernel
	Pad    []int // at most half of Kernel; default 0
}

// AvgPool takes the mean of each window, in which padding counts as zeros. Its fields are those of MaxPool.
type AvgPool MaxPool

func (p MaxPool) build(*builder) func(node) node {
	w := p.window()
	return func(x node) node { return w.Max(fitting(w, x, 0)) }
}

func (p AvgPool) build(*builder) func(node) node {
	w := MaxPool(p).window()
	return func(x node) node { return w.Mean(fitting(w, x, 0)) }
}

func (p MaxPool) window() compiler.Window {
	if len(p.Stride) == 0 {
		p.Stride = p.Kernel
	}
	w := window(p.Kernel, p.Stride, p.Pad, nil)
	require(2*w.Pad[0] <= w.Kernel[0] && 2*w.Pad[1] <= w.Kernel[1], "its Pad %v must be at most half of its Kernel %v", w.Pad, w.Kernel)
	return w
}

// Upsample makes each pixel a square of Scale × Scale.
type Upsample struct{ Scale int }

func (u Upsample) build(*builder) func(node) node {
	require(u.Scale > 0, "its Scale must be positive, not %d", u.Scale)
	return func(x node) node {
		takes(x, 0, 0, 0, 0)
		return compiler.Upsample(x, u.Scale)
	}
}

func window(kernel, stride, pad, dilation []int) compiler.Window {
	require(len(kernel) > 0, "it needs a Kernel")
	return compiler.Window{Kernel: pair("Kernel", kernel, 1), Stride: pair("Stride", stride, 1), Pad: pair("Pad", pad, 0), Dilation: pair("Dilation", dilation, 1)}
}

// pair reads a height and a width, whose default is also their least value.
func pair(name string, numbers []int, least int) [2]int {
	if len(numbers) == 0 {
		return [2]int{least, least}
	}
	require(len(numbers) <= 2 && slices.Min(numbers) >= least, "its %s must be one or two numbers of at least %d, not %v", name, least, numbers)
	return [2]int{numbers[0], numbers[len(numbers)-1]}
}

// fitting checks that x is images that hold the window.
func fitting(w compiler.Window, x node, channels int) node {
	takes(x, 0, channels, 0, 0)
	require(slices.Min(w.Output(x.Shape()[2:])) > 0, "its Kernel %s does not fit the shape %s", spell(w.Kernel[:]), spell(x.Shape()))
	return x
}
