package nn_test

import (
	"fmt"
	"math/rand/v2"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models/internal/expr"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func random(g *G.ExprGraph, dtype tensor.Dtype, rng *rand.Rand, scale float64, shape ...int) *G.Node {
	numbers := make([]float64, tensor.Shape(shape).TotalSize())
	for i := range numbers {
		numbers[i] = scale * rng.NormFloat64()
	}
	return expr.Builder{Graph: g, Dtype: dtype}.Input(fmt.Sprint("x", len(g.AllNodes())), numbers, shape...)
}

func labels(g *G.ExprGraph, rng *rand.Rand, rows, classes int) *G.Node {
	numbers := make([]int, rows)
	for i := range numbers {
		numbers[i] = rng.IntN(classes)
	}
	return G.NewVector(g, G.Int, G.WithName("labels"), G.WithShape(rows), G.WithValue(tensor.New(tensor.WithShape(rows), tensor.WithBacking(numbers))))
}
