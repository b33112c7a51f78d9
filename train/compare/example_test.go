package compare_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/compare"
)

// A method of your own against two rivals, on a suite with a problem of your own.
func ExampleProblem() {
	dir, err := os.MkdirTemp("", "suite")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	// Extragradient whose second step is half as long.
	mine := optim.Define(optim.Rule{Name: "half-eg", Calls: 2, Build: func(w *optim.Workspace) func() {
		return func() {
			if w.Turn() == 0 {
				w.Forward(optim.Query, optim.Point, 1, optim.Field)
				w.Resolve(optim.Query, 1)
				return
			}
			w.Forward(optim.Point, optim.Point, 0.5, optim.Field)
			w.Resolve(optim.Point, 0.5)
			w.Copy(optim.Query, optim.Point)
		}
	}})
	pennies := compare.Problem{Name: "pennies", Seedless: true, Game: func(uint64) (*models.Game, error) {
		return models.MatrixGame{Payoff: [][]float64{{2, -1}, {-1, 1}}}.Game()
	}}

	results, err := compare.Run(context.Background(), compare.Sweep{
		Entries:  []compare.Entry{{Method: mine.ForExactGradients()}, {Method: optim.OG().ForExactGradients()}, {Method: optim.EGPlus().ForExactGradients()}},
		Problems: append(compare.Nonmonotone(), pennies), // or compare.Monotone()
		Seeds:    1,
		Calls:    10_000,
		Dir:      dir,
	})
	if err != nil {
		log.Fatal(err)
	}
	// The table has a row of calls for each problem, and then the totals.
	fmt.Println(results.Table[0])
	fmt.Println(results.Table[len(results.Table)-2])
	// Output:
	// [problem half-eg og eg+]
	// [solved 6/6 6/6 3/6]
}
