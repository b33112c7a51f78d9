package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/tensorfile"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train"
)

// trips has a street that decides its town, a fare that follows the town, a toll that is mostly 0, a count with gaps, and a minute of a day.
func trips(rows int) *datasets.Table {
	rng, number := rand.New(rand.NewPCG(1, 1)), column.Kind{Type: column.Number}
	t := &datasets.Table{Rows: rows, Columns: []string{"street", "town", "fare", "toll", "count", "when"}, Kinds: []column.Kind{
		{Type: column.Category, Levels: strings.Fields("a b c d e f")}, {Type: column.Flag, Levels: []string{"no", "yes"}},
		number, number, {Type: column.Whole}, {Type: column.Date, Layout: "2006-01-02 15:04"},
	}}
	for range rows {
		street, toll, count := float64(rng.IntN(6)), 0.0, float64(rng.IntN(40))
		if rng.IntN(5) == 0 {
			toll = float64(rng.IntN(900)) / 100
		}
		if rng.IntN(4) == 0 {
			count = math.NaN()
		}
		town := math.Floor(street / 3)
		t.Values = append(t.Values, street, town, math.Round(4*math.Exp(rng.NormFloat64()/2+2*town))/4, toll, count, float64(60*(28e6+rng.IntN(1e5)))/86400)
	}
	return t
}

func columnOf(rows []float64, j, width int) (values []float64) {
	for row := range slices.Chunk(rows, width) {
		values = append(values, row[j])
	}
	return values
}

func trained(t *testing.T, data *datasets.Table, calls int) (r train.Result, samples []float64, game *models.Game) {
	c := models.GAN{Data: data, Hidden: []int{64, 64}, Latent: 8, Batch: 64, Loss: "non-saturating", R1: 0.1}
	game = must(c.Game())
	r = must(train.Run(t.Context(), game, optim.OG(optim.WithStep(2e-3), optim.WithExponentialAverage(0.998)).ForMinibatches(), train.Options{Calls: calls, Steps: calls, Decay: 0.5, MeasureBatches: 2}))
	samples = make([]float64, 4000*data.Width())
	if err := must(models.LoadGenerator(r.Answer.Model)).Sample(samples, rand.New(rand.NewPCG(2, 2))); err != nil {
		t.Fatal(err)
	}
	return r, samples, game
}

func TestSampledRowsAreValidAndKeepTheirShape(t *testing.T) {
	data := trips(2000)
	r, samples, _ := trained(t, data, 5000)
	if closeness := r.Last.Scores[2].Value; closeness > 0.56 {
		t.Errorf("the closeness is %v, though the rows are too many to copy", closeness)
	}
	zeros, gaps := 0.0, 0.0
	for row := range slices.Chunk(samples, 6) {
		onGrid := func(x, perUnit float64) bool { return x >= 0 && math.Abs(x*perUnit-math.Round(x*perUnit)) < 1e-6 }
		if !onGrid(row[0], 1) || row[1] != math.Floor(row[0]/3) || !onGrid(row[2], 4) || !onGrid(row[3], 100) || row[3] > 9 || !onGrid(row[5], 1440) ||
			!math.IsNaN(row[4]) && (!onGrid(row[4], 1) || row[4] > 39) {
			t.Fatalf("the row %v is impossible", row)
		}
		if row[3] == 0 {
			zeros += 1.0 / 4000
		}
		if math.IsNaN(row[4]) {
			gaps += 1.0 / 4000
		}
	}
	link := func(rows []float64) float64 { return stat.Correlation(columnOf(rows, 1, 6), columnOf(rows, 2, 6), nil) }
	if math.Abs(zeros-0.8) > 0.06 || math.Abs(gaps-0.25) > 0.06 || math.Abs(link(samples)-link(data.Values)) > 0.1 {
		t.Errorf("%v are zeros and %v gaps, and the town's correlation with the fare is %v, not %v", zeros, gaps, link(samples), link(data.Values))
	}
}

func TestCopyingIsNoticed(t *testing.T) {
	r, _, _ := trained(t, trips(50), 6000)
	if closeness := r.Last.Scores[2].Value; closeness < 0.75 {
		t.Errorf("the closeness is %v on few rows", closeness)
	}
}

func TestAnUntrainedGeneratorIsNotToldToStopEarlier(t *testing.T) {
	rng, flag := rand.New(rand.NewPCG(3, 3)), column.Kind{Type: column.Flag, Levels: []string{"no", "yes"}}
	data := &datasets.Table{Columns: strings.Fields("a b c d e f g h i j k l"), Rows: 1000, Kinds: append(slices.Repeat([]column.Kind{{Type: column.Number}}, 10), flag, flag)}
	for range data.Rows {
		data.Values = slices.Concat(data.Values, dense.Random(1, 10, rng.NormFloat64).Data, []float64{float64(rng.IntN(2)), float64(rng.IntN(2))})
	}
	r, _, game := trained(t, data, 2)
	if warnings := fmt.Sprint(game.Warnings(r.Last.Losses, r.Last.Scores)); !strings.Contains(warnings, "train longer") {
		t.Errorf("the scores %v give the warnings %s", r.Last.Scores, warnings)
	}
}

// This is the manual's snippet.
func TestTheFileOfATableOfNumbersIsAPerceptronInItsUnits(t *testing.T) {
	data := edited(500, 2, func(x []float64) { x[0], x[1], x[2] = 5e6+1e3*math.Exp(x[0]), 1e-3*max(x[1], 0), x[0]+x[1] })
	data.Kinds = slices.Repeat([]column.Kind{{Type: column.Number}}, 3)
	r, want, _ := trained(t, data, 50)
	w, x := must(tensorfile.Decode(r.Answer.Model)).Tensors, dense.Random(4000, 8, rand.New(rand.NewPCG(2, 2)).NormFloat64)
	for i := range len(w)/2 - 1 {
		weight, bias := w[fmt.Sprintf("generator.%d.weight", i)], w[fmt.Sprintf("generator.%d.bias", i)].Numbers
		for j := 0; j < len(x.Data) && i > 0; j++ {
			x.Data[j] = max(x.Data[j], 0)
		}
		x = x.Times(dense.New(weight.Shape[0], weight.Shape[1], weight.Numbers))
		for j := range x.Data {
			x.Data[j] += bias[j%len(bias)]
		}
	}
	for i, got := range x.Data {
		if got = w["output.shift"].Numbers[i%3] + w["output.scale"].Numbers[i%3]*got; math.Abs(got-want[i]) > 0.1*[]float64{1e3, 1e-3, 1}[i%3] {
			t.Fatalf("number %d is %v, want %v", i, got, want[i])
		}
	}
}
