package gan

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/tensorfile"
)

// A tableFile is what a generator's description adds for a table.
type tableFile struct {
	codec
	// In the file of a table of numbers, two layers that give the data's units stand in for the last one, which is here.
	LastWeight []float64 `json:"last_weight,omitempty"`
	LastBias   []float64 `json:"last_bias,omitempty"`
}

func layerNames(layer int) (weight, bias string) {
	return fmt.Sprintf("generator.%d.weight", layer), fmt.Sprintf("generator.%d.bias", layer)
}

// addQuantileLayers makes a perceptron of so many layers give a table of numbers in its own units.
// Each score goes to a ReLU at each of some knots, and those add up to its quantiles, piece by piece.
func (t *tableFile) addQuantileLayers(tensors map[string]tensorfile.Tensor, layers int) {
	const reach = 3.5
	weightName, biasName := layerNames(layers - 1)
	t.LastWeight, t.LastBias = tensors[weightName].Numbers, tensors[biasName].Numbers
	k := len(t.numbers)
	weight, bias := dense.New(len(t.LastWeight)/k, k, t.LastWeight), dense.New(1, k, t.LastBias)
	if t.Root != nil {
		weight, bias = weight.Times(dense.New(k, k, t.Root)), bias.Times(dense.New(k, k, t.Root))
	}
	knots := floats.Span(make([]float64, min(max((1<<20)/k/(k+weight.Rows), 4), 200)), -reach, reach)
	n := len(knots)
	wide, offsets, slopes, starts := dense.Zeros(weight.Rows, k*n), make([]float64, k*n), dense.Zeros(k*n, k), make([]float64, k)
	for j := range k {
		m, slope := &t.Margins[j], 0.0
		starts[j] = m.numberAt(knots[0])
		for i, knot := range knots {
			next := 0.0
			if i+1 < n {
				next = (m.numberAt(knots[i+1]) - m.numberAt(knot)) / (knots[i+1] - knot)
			}
			offsets[j*n+i], slopes.Row(j*n + i)[j], slope = bias.Data[j]-knot, next-slope, next
			for row := range weight.Rows {
				wide.Row(row)[j*n+i] = weight.Row(row)[j]
			}
		}
	}
	tensors[weightName], tensors[biasName] = tensorfile.Tensor{Shape: []int{wide.Rows, k * n}, Numbers: wide.Data}, vector(offsets)
	weightName, biasName = layerNames(layers)
	tensors[weightName], tensors[biasName] = tensorfile.Tensor{Shape: []int{k * n, k}, Numbers: slopes.Data}, vector(starts)
	tensors["output.scale"], tensors["output.shift"] = vector(dense.Filled(k, 1)), vector(dense.Filled(k, 0))
}

func vector(numbers []float64) tensorfile.Tensor {
	return tensorfile.Tensor{Shape: []int{len(numbers)}, Numbers: numbers}
}

// restore checks what was read, and takes any quantile layers out of the tensors again.
func (t *tableFile) restore(tensors map[string]tensorfile.Tensor, columns int) error {
	t.index()
	width := len(t.numbers)
	for _, size := range t.sizes {
		width += size
	}
	sound := len(t.Kinds) == columns && len(t.Margins) == columns && len(t.Prior) == width && (t.Root == nil || len(t.Root) == len(t.numbers)*len(t.numbers))
	for _, m := range t.Margins {
		sound = sound && (len(m.Quantiles) > 0 || m.Quantiles == nil && m.choices() > 0) && m.Source >= 0 && m.Source < columns
		for _, choice := range m.Lookup {
			sound = sound && choice >= 0 && choice < m.choices()
		}
		sound = sound && (m.Lookup == nil || len(m.Lookup) >= max(t.Margins[m.Source].choices(), 1))
	}
	if !sound {
		return errors.New("the generator's description of its table is damaged")
	}
	if t.LastBias != nil {
		last := len(tensors)/2 - 2
		weightName, biasName := layerNames(last)
		delete(tensors, weightName)
		delete(tensors, biasName)
		weightName, biasName = layerNames(last - 1)
		tensors[weightName], tensors[biasName] = tensorfile.Tensor{Shape: []int{len(t.LastWeight) / width, width}, Numbers: t.LastWeight}, vector(t.LastBias)
	}
	return nil
}
