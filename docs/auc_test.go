package docs_test

import (
	"os"
	"slices"
	"testing"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// With SADDLE_LONG set and -v, this gives the table in auc.md.
func TestAUCPasses(t *testing.T) {
	if os.Getenv("SADDLE_LONG") == "" {
		t.Skip("set SADDLE_LONG to measure the table")
	}
	const rows, features, seeds = 20_000, 20, 6
	onePositiveIn := func(period int) func(int, []float64) {
		return func(i int, row []float64) {
			if i%period != 0 {
				row[features] = 0
			}
		}
	}
	for _, c := range []struct {
		name   string
		change func(i int, row []float64)
	}{
		{"unchanged", func(int, []float64) {}},
		{"correlated features", func(_ int, row []float64) {
			for j := 1; j < features; j++ {
				row[j] = row[0] + 1e-3*row[j]
			}
		}},
		{"1% positive rows", onePositiveIn(100)},
		{"10 positive rows", onePositiveIn(rows / 10)},
		{"six rare features", func(i int, row []float64) {
			for j := range 6 { // feature j is 1 in 2ʲ rows, which no other of the six shares
				row[j] = 0
				if first := 1 << j; first <= i && i < 2*first {
					row[j] = 1
				}
			}
		}},
	} {
		var batched, full []float64
		for seed := uint64(1); seed <= seeds; seed++ {
			table := datasets.TwoClasses(rows, features, seed)
			for i := range rows {
				c.change(i, table.Row(i))
			}
			batched = append(batched, passesToSolve(t, models.AUC{Data: table, Batch: 100}, seed))
			full = append(full, passesToSolve(t, models.AUC{Data: table, Batch: rows}, seed))
		}
		t.Logf("%s: %.0f to %.0f passes in batches of 100, and %.0f to %.0f on the full batch",
			c.name, slices.Min(batched), slices.Max(batched), slices.Min(full), slices.Max(full))
	}
}

// passesToSolve returns the passes that ARG takes to a residual of 1e-8, which is measured after each of them.
func passesToSolve(t *testing.T, model models.AUC, seed uint64) float64 {
	t.Helper()
	game, err := model.Game()
	if err != nil {
		t.Fatal(err)
	}
	options := train.Options{Steps: model.Data.Rows / model.Batch, Passes: 2000, Tolerance: 1e-8, Seed: seed}
	result, err := train.Run(t.Context(), game, optim.ARG().ForExactGradients(), options)
	if err != nil || result.Status != train.Converged {
		t.Fatalf("seed %d, batch %d: the status is %q, and the error is %v", seed, model.Batch, result.Status, err)
	}
	return result.Last.Passes
}
