// Constrained fits a logistic regression under a fairness constraint, by its Lagrangian.
//
// The covariance of the model's score with a protected attribute must lie within ±bound
// (Zafar and others 2017). The tangent residual is 0 exactly where the KKT conditions hold.
package main

import (
	"flag"
	"fmt"
	"log"
	"math/rand/v2"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/machine"
)

var (
	data  = flag.String("data", "", "a table of features, then the protected attribute, then a label of 0 or 1; default: generated")
	bound = flag.Float64("bound", 0.05, "on the covariance")
)

func main() {
	flag.Parse()
	table := generated()
	if *data != "" {
		table = must(datasets.ReadTable(*data, datasets.ReadOptions{}))
	}
	fmt.Printf("intercept and weights %.8f\n", fit(table, *bound))
}

func fit(table *datasets.Table, bound float64) []float64 {
	rows, features := table.Rows, table.Width()-2
	if features < 1 {
		log.Fatal("the table needs a feature, an attribute and a label")
	}
	var design, attribute, label []float64
	for i := range rows {
		row := table.Row(i)
		design, attribute, label = append(append(design, 1), row[:features]...), append(attribute, row[features]), append(label, row[features+1])
	}

	g := G.NewGraph()
	input := func(name string, numbers []float64, shape ...int) *G.Node {
		return G.NodeFromAny(g, tensor.New(tensor.WithShape(shape...), tensor.WithBacking(numbers)), G.WithName(name))
	}
	w, multipliers := input("w", make([]float64, features+1), features+1), input("multipliers", make([]float64, 2), 2)
	score, group := must(G.Mul(input("design", design, rows, features+1), w)), input("attribute", attribute, rows)
	loss := must(G.Mean(must(G.Sub(must(G.Softplus(score)), must(G.HadamardProd(input("label", label, rows), score))))))
	covariance := must(G.Mean(must(G.HadamardProd(must(G.Sub(group, must(G.Mean(group)))), score))))
	excess := must(G.Sub(must(G.HadamardProd(input("sides", []float64{1, -1}, 2), covariance)), G.NewConstant(bound)))
	must(G.Grad(must(G.Add(loss, must(G.Mul(multipliers, excess)))), w, multipliers))

	vm := machine.New(g)
	solver := must(optim.NewSolver(optim.ARG().ForExactGradients(), optim.Minimize(w), optim.Maximize(multipliers).With(prox.NonNegative())))
	const tolerance = 1e-10
	for residual := 1.0; residual > tolerance; residual = must(solver.Residual(vm)).Tangent {
		if solver.Calls() >= 100_000 {
			log.Fatalf("the residual is still %.2g: standardise the features, and see that they do not separate the labels", residual)
		}
		for range 20 {
			check(vm.RunAll())
			check(solver.Step(nil))
		}
	}
	must(solver.ShowIterate())
	check(vm.RunAll())
	fmt.Printf("the tangent residual is below %g after %d calls\n", tolerance, solver.Calls())
	fmt.Printf("loss %.8f\ncovariance %.8f\n", loss.Value().Data(), covariance.Value().Data())
	fmt.Printf("multipliers %.8f\n", multipliers.Value().Data())
	return w.Value().Data().([]float64)
}

// generated has a first feature that gives the attribute away.
func generated() *datasets.Table {
	rng, table := rand.New(rand.NewPCG(1, 0)), &datasets.Table{Columns: []string{"a", "b", "attribute", "label"}, Rows: 1000}
	for range table.Rows {
		attribute, label := float64(rng.IntN(2)), 0.0
		a, b := rng.NormFloat64()+attribute, rng.NormFloat64()
		if a+b+rng.NormFloat64() > 0.5 {
			label = 1
		}
		table.Values = append(table.Values, a, b, attribute, label)
	}
	return table
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
