package models_test

import (
	"runtime"
	"testing"
	"weak"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
)

// The game has a standardised copy, so the table would only add to the peak of memory.
func TestAConvexRegressionLetsGoOfItsTable(t *testing.T) {
	for _, loss := range []string{"lad", "quantile", "huber", "squared", "worstcase", "cvar"} {
		table := datasets.Outliers(200, 5, 1)
		numbers := weak.Make(&table.Values[0])
		game, err := models.Regression{Data: table, Loss: loss, ShowLeastSquares: true}.Game()
		if err != nil {
			t.Fatal(err)
		}
		runtime.GC()
		if numbers.Value() != nil {
			t.Errorf("the game of %s keeps the table", loss)
		}
		runtime.KeepAlive(game)
	}
}
