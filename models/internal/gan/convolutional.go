package gan

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/nn"
)

// Convolutional describes a pair of networks for images. Each convolution halves the image, rounding down.
type Convolutional struct {
	Latent   int    `json:"latent"`
	Hidden   []int  `json:"hidden"`
	Channels []int  `json:"channels"`
	Shape    [3]int `json:"shape"` // of an image: channels, height, width
}

// shapeAt returns the shape of an image after so many convolutions.
func (c Convolutional) shapeAt(depth int) []int {
	return []int{slices.Concat(c.Shape[:1], c.Channels)[depth], max(c.Shape[1]>>depth, 1), max(c.Shape[2]>>depth, 1)}
}

// SizeAt returns the numbers in such an image.
func (c Convolutional) SizeAt(depth int) int {
	shape := c.shapeAt(depth)
	return shape[0] * shape[1] * shape[2]
}

// conv returns the convolution at a depth, and the rows and columns that its halving rounds away.
func (c Convolutional) conv(depth int) (layer nn.Conv, odd []int) {
	shape := c.shapeAt(depth)
	layer = nn.Conv{In: shape[0], Out: c.Channels[depth]}
	for _, length := range shape[1:] {
		kernel, stride, pad := 4, 2, 1
		if length == 1 { // there is nothing left to halve
			kernel, stride, pad = 1, 1, 0
		}
		layer.Kernel, layer.Stride, layer.Pad, odd = append(layer.Kernel, kernel), append(layer.Stride, stride), append(layer.Pad, pad), append(odd, length%stride)
	}
	return layer, odd
}

// generator lists the layers before the final tanh.
func (c Convolutional) generator() (layers []nn.Layer) {
	depth := len(c.Channels)
	widths := slices.Concat([]int{c.SizeAt(depth)}, c.Hidden, []int{c.Latent})
	for i := len(widths) - 1; i > 1; i-- {
		layers = append(layers, nn.Dense{In: widths[i], Out: widths[i-1]}, nn.ReLU{})
	}
	layers = append(layers, nn.Dense{In: widths[1], Out: widths[0]}, nn.Unflatten{Shape: c.shapeAt(depth)})
	for depth := range slices.Backward(c.Channels) {
		l, odd := c.conv(depth)
		layers = append(layers, nn.ReLU{}, nn.ConvTranspose{In: l.Out, Out: l.In, Kernel: l.Kernel, Stride: l.Stride, Pad: l.Pad, OutputPad: odd})
	}
	return layers
}

// Generator returns the generator, whose rows are height × width × channels, and its layers.
func (c Convolutional) Generator(b expr.Builder, rng *rand.Rand) (Network, *nn.Sequential, error) {
	if len(c.Channels) > 16 || len(c.Hidden) > 100 {
		return Network{}, nil, errors.New("a network may have at most 16 convolutions and 100 dense layers")
	}
	s, err := nn.New(b.Graph, b.Dtype, "generator", rng, append(c.generator(), nn.Func(channelsTo(0, 2, 3, 1)), nn.Flatten{})...)
	if err != nil {
		return Network{}, nil, err
	}
	return s.Network(), s, nil
}

// Discriminator returns the network that scores such rows.
func (c Convolutional) Discriminator(b expr.Builder, rng *rand.Rand) (Network, error) {
	leaky := nn.LeakyReLU{Slope: 0.2}
	layers, width := unflatten(c.Shape), c.SizeAt(len(c.Channels))
	for depth := range c.Channels {
		layer, _ := c.conv(depth)
		layers = append(layers, layer, leaky)
	}
	layers = append(layers, nn.Flatten{})
	for _, next := range c.Hidden {
		layers, width = append(layers, nn.Dense{In: width, Out: next}, leaky), next
	}
	s, err := nn.New(b.Graph, b.Dtype, "discriminator", rng, append(layers, nn.Dense{In: width, Out: 1})...)
	if err != nil {
		return Network{}, err
	}
	return s.Network(), nil
}

// unflatten returns the layers that make rows of height × width × channels into images of a shape.
func unflatten(shape [3]int) []nn.Layer {
	return []nn.Layer{nn.Unflatten{Shape: []int{shape[1], shape[2], shape[0]}}, nn.Func(channelsTo(0, 3, 1, 2))}
}

func channelsTo(order ...int) func(expr.Node) (expr.Node, error) {
	return func(x *gorgonia.Node) (*gorgonia.Node, error) { return compiler.Permute(x, order...), nil }
}

// torch returns the generator as Python.
func (c Convolutional) torch() string {
	tuple := func(numbers []int) string {
		return "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers), "[]"), " ", ", ") + ")"
	}
	var modules []string
	for _, layer := range c.generator() {
		module := "nn.ReLU()"
		switch l := layer.(type) {
		case nn.Dense:
			module = "nn.Linear" + tuple([]int{l.In, l.Out})
		case nn.Unflatten:
			module = "nn.Unflatten(1, " + tuple(l.Shape) + ")"
		case nn.ConvTranspose:
			module = fmt.Sprintf("nn.ConvTranspose2d(%d, %d, %s, %s, %s, %s)", l.In, l.Out, tuple(l.Kernel), tuple(l.Stride), tuple(l.Pad), tuple(l.OutputPad))
		}
		modules = append(modules, module)
	}
	return "nn.Sequential(" + strings.Join(modules, ", ") + ", nn.Tanh())"
}
