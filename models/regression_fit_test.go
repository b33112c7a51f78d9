package models_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models"
)

func ExampleFit_PredictOrNaN() {
	fit, rows := rentFit(), rentRows(2, 0, math.NaN(), 0, 3, 1)
	predictions, notes, err := fit.PredictOrNaN(rows)
	fmt.Println(predictions, err)
	for _, note := range notes {
		fmt.Println(note)
	}
	// Output:
	// [26 NaN NaN] <nil>
	// no prediction for 1 of 3 rows, which have a missing value; the first is row 2, column "area"
	// no prediction for 1 of 3 rows, which have a new level; the first is row 3, column "zone": the fit has not seen the level "west"
}

func TestPredictRefusesWhatItCannotPredict(t *testing.T) {
	for _, rows := range []*datasets.Table{rentRows(2, 1), rentRows(math.NaN(), 0), rentRows(2, math.NaN())} {
		if predictions, err := rentFit().Predict(rows); err == nil {
			t.Errorf("%v gives %v", rows.Values, predictions)
		}
	}
}

// Units differ between editions, as those of a Parquet duration do, so a fit must keep its own.
func TestAFitReadsByTheRulesOfItsData(t *testing.T) {
	path := filepath.Join(t.TempDir(), "rows.csv")
	if err := os.WriteFile(path, []byte("x,y\n1,2\n2,5\n4,6\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for rules, want := range map[int]int{0: datasets.LatestRules, 1: 1} {
		game := must(models.Regression{Data: must(datasets.ReadTable(path, datasets.ReadOptions{Rules: rules}))}.Game())
		if got := must(models.LoadFit(must(game.Answer()).Model)).ReadOptions().Rules; got != want {
			t.Errorf("data read by edition %d gives %d", rules, got)
		}
	}
	released := must(models.LoadFit([]byte(`{"target":"y","features":["x"],"intercept":0,"coefficients":[1]}`)))
	if got := released.ReadOptions().Rules; got != 1 {
		t.Errorf("a fit with no edition gives %d", got)
	}
}

func TestAPredictionDoesNotDependOnOtherRows(t *testing.T) {
	fit := &models.Fit{
		Target: "y", Features: []string{"x", "ok=yes"}, Coefficients: []float64{1, 10},
		Columns: []string{"x", "ok"}, Kinds: []column.Kind{{Type: column.Number}, {Type: column.Flag, Levels: []string{"no", "yes"}}},
	}
	none := math.NaN()
	want := map[string]float64{"yes": 11, "y": 11, "TRUE": 11, "T": 11, "No": 1, "n": 1, "false": 1, "maybe": none, "1": none, "2024-01-05": none, "NA": none, "": none}
	path := filepath.Join(t.TempDir(), "rows.csv")
	for first := range want {
		for second := range want {
			if err := os.WriteFile(path, fmt.Appendf(nil, "x,ok\n1,%s\n1,%s\n", first, second), 0o600); err != nil {
				t.Fatal(err)
			}
			got, _, err := fit.PredictOrNaN(must(datasets.ReadTable(path, fit.ReadOptions())))
			if err != nil || fmt.Sprint(got) != fmt.Sprint([]float64{want[first], want[second]}) {
				t.Errorf("%q and %q give %v, %v", first, second, got, err)
			}
		}
	}
}

func rentFit() *models.Fit {
	return &models.Fit{
		Target: "rent", Features: []string{"area", "zone=south"}, Intercept: 1, Coefficients: []float64{10, 5},
		Columns: []string{"area", "zone"}, Kinds: []column.Kind{{Type: column.Number}, {Type: column.Category, Levels: []string{"north", "south"}}},
	}
}

// rentRows makes a table of areas and zones, in which zone 0 is south and zone 1 is west.
func rentRows(values ...float64) *datasets.Table {
	return &datasets.Table{
		Columns: []string{"area", "zone"}, Rows: len(values) / 2, Values: values,
		Kinds: []column.Kind{{Type: column.Number}, {Type: column.Category, Levels: []string{"south", "west"}}},
	}
}
