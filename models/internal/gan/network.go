package gan

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/models/internal/expr"
)

// Network is models.Network.
type Network struct {
	Params gorgonia.Nodes
	Apply  func(x expr.Node) (expr.Node, error)
}

// MaxParameters is the largest network that the constructors build.
const MaxParameters = 1 << 28

// Perceptron returns dense layers of the given widths with ReLU between them.
// Layer i has the parameters "name.i.weight", inputs × outputs, and "name.i.bias".
// Weights start uniform on ±√(2/inputs), and in the first layer on firstGain times that.
func Perceptron(b expr.Builder, name string, widths []int, firstGain float64, rng *rand.Rand) (Network, error) {
	total := 0.0
	for i, width := range widths {
		if width < 1 {
			return Network{}, fmt.Errorf("a layer's width must be positive, not %d", width)
		}
		total += float64(widths[max(i-1, 0)]+1) * float64(width)
	}
	if total > MaxParameters || len(widths) > 100 {
		return Network{}, errors.New("a network may have at most 100 layers and 2^28 parameters")
	}
	if err := memory.Check(16 * total); err != nil {
		return Network{}, err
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
			b.Input(fmt.Sprintf("%s.%d.weight", name, i), uniform(inputs*outputs, math.Sqrt2*bound), inputs, outputs),
			b.Input(fmt.Sprintf("%s.%d.bias", name, i), uniform(outputs, bound), outputs))
	}
	return DenseLayers(params), nil
}

// DenseLayers returns the network of a weight and a bias for each layer.
func DenseLayers(params gorgonia.Nodes) Network {
	return Network{Params: params, Apply: func(x expr.Node) (_ expr.Node, err error) {
		defer expr.Catch(&err)
		for i := 0; i < len(params); i += 2 {
			if i > 0 {
				x = expr.ReLU(x)
			}
			x = expr.Must(gorgonia.BroadcastAdd(expr.Mul(x, params[i]), params[i+1], nil, []byte{0}))
		}
		return x, nil
	}}
}

// Weights returns the parameters that are matrices or more, which leaves out biases.
func (n Network) Weights() []expr.Node {
	return slices.DeleteFunc(slices.Clone(n.Params), func(p expr.Node) bool { return p.Dims() < 2 })
}
