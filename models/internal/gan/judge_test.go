package gan

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/models/internal/dense"
)

func TestCopiesOfTrainingRowsGetAWarningAndFreshRowsDoNot(t *testing.T) {
	const width = 4
	rng := rand.New(rand.NewPCG(1, 1))
	for _, rows := range []int{100, 400, 2000} {
		table := &datasets.Table{
			Columns: strings.Fields("a b c d"), Kinds: slices.Repeat([]column.Kind{{Type: column.Number}}, width),
			Rows: rows, Values: dense.Random(rows, width, rng.NormFloat64).Data,
		}
		data, err := Prepare(table, true, rng)
		if err != nil {
			t.Fatal(err)
		}
		fresh := dense.Random(len(data.seen)/width, width, rng.NormFloat64).Data
		for copies, samples := range map[bool][]float64{true: data.seen, false: fresh} {
			j := NewJudge(1, data, nil)
			j.samples = samples
			_, scores := j.scoreSamples()
			if warnings := fmt.Sprint(j.Warnings()); strings.Contains(warnings, "stop training earlier") != copies {
				t.Errorf("%d rows, copied %t: the scores %v give the warnings %s", rows, copies, scores, warnings)
			}
		}
	}
}
