package train_test

import (
	"context"
	"fmt"
	"log"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train"
)

// Three firms, each with a loss of its own, choose how much to sell at the price
// 12 minus their total. Their unit costs are 1, 2 and 8.
func ExampleRun() {
	g := G.NewGraph()
	var amounts G.Nodes
	for _, name := range []string{"a", "b", "c"} {
		amounts = append(amounts, G.NewScalar(g, G.Float64, G.WithName(name), G.WithValue(0.0)))
	}
	total := G.Must(G.ReduceAdd(amounts))

	game := &models.Game{}
	for i, cost := range []float64{1, 2, 8} {
		profit := G.Must(G.Mul(amounts[i], G.Must(G.Sub(G.NewConstant(12-cost), total))))
		game.Players = append(game.Players, models.Player{
			Params: amounts[i : i+1], Loss: profit, Maximize: true, Proxes: []models.Prox{{Op: prox.NonNegative()}},
		})
	}
	result, err := train.Run(context.Background(), game, optim.ARG(optim.WithAdaptiveRestart()), train.Options{Tolerance: 1e-9})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.3f %.3f %.3f\n", result.Status, amounts[0].Value().Data(), amounts[1].Value().Data(), amounts[2].Value().Data())
	// Output: converged: 4.000 3.000 0.000
}

func ExampleRun_regression() {
	regression := models.Regression{Data: datasets.Outliers(2000, 2, 1), Loss: "lad"}
	game, err := regression.Game()
	if err != nil {
		log.Fatal(err)
	}
	method := optim.ARG(optim.WithAdaptiveStep(), optim.WithAdaptiveRestart(), optim.WithBalancing())
	result, err := train.Run(context.Background(), game, method, train.Options{Tolerance: regression.Tolerance()})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.0f\n", result.Status, result.Answer.Vectors[0].Values)
	// Output: converged: [2 -3]
}
