package models

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gorgonia.org/gorgonia"
)

// Network is a function with parameters. Apply maps a matrix with a row for each
// sample to another, and may be called several times on one graph.
type Network struct {
	Params gorgonia.Nodes
	Apply  func(x *gorgonia.Node) (*gorgonia.Node, error)

	perceptron bool // LoadGenerator can rebuild it from its parameters
}

// maxParameters is the largest network that the constructors build.
const maxParameters = 1 << 28

// perceptron returns dense layers of the given widths with ReLU between them.
// Layer i has the parameters "name.i.weight", inputs × outputs, and "name.i.bias".
// Weights start uniform on ±√(2/inputs), and in the first layer on firstGain times that.
func (b builder) perceptron(name string, widths []int, firstGain float64, rng *rand.Rand) (Network, error) {
	total := 0.0
	for i, width := range widths {
		if width < 1 {
			return Network{}, fmt.Errorf("a layer's width must be positive, not %d", width)
		}
		total += float64(widths[max(i-1, 0)]+1) * float64(width)
	}
	if total > maxParameters || len(widths) > 100 {
		return Network{}, errors.New("a network may have at most 100 layers and 2^28 parameters")
	}
	var params gorgonia.Nodes
	for i, inputs := range widths[:len(widths)-1] {
		uniform := func(n int, bound float64) []float64 {
			numbers := make([]float64, n)
			for j := range numbers {
				numbers[j] = bound * (2*rng.Float64() - 1)
			}
			return numbers
		}
		outputs, bound := widths[i+1], 1/math.Sqrt(float64(inputs))
		if i == 0 {
			bound *= firstGain
		}
		params = append(params,
			b.input(fmt.Sprintf("%s.%d.weight", name, i), uniform(inputs*outputs, math.Sqrt2*bound), inputs, outputs),
			b.input(fmt.Sprintf("%s.%d.bias", name, i), uniform(outputs, bound), outputs))
	}
	return denseLayers(params), nil
}

// denseLayers returns the network of a weight and a bias for each layer.
func denseLayers(params gorgonia.Nodes) Network {
	return Network{Params: params, perceptron: true, Apply: func(x node) (_ node, err error) {
		defer catch(&err)
		for i := 0; i < len(params); i += 2 {
			if i > 0 {
				x = relu(x)
			}
			x = must(gorgonia.BroadcastAdd(mul(x, params[i]), params[i+1], nil, []byte{0}))
		}
		return x, nil
	}}
}
