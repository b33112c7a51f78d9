package report

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

func TestLongRunMakesASmallReport(t *testing.T) {
	dir, metrics := t.TempDir(), []byte("epoch,step,calls,seconds,residual\n0,0,0,0,\n")
	for i := 1; i <= 200_000; i++ {
		metrics = fmt.Appendf(metrics, "%d,%[1]d,%[1]d,1,%g\n", i, (2+math.Sin(float64(i)))/float64(i))
	}
	if err := os.WriteFile(filepath.Join(dir, "metrics.csv"), metrics, 0o666); err != nil {
		t.Fatal(err)
	}
	m, err := ReadMetrics(dir)
	if epochs := m["epoch"]; err != nil || len(epochs) > 3000 || epochs[20] != 20 || epochs[len(epochs)-1] != 200_000 || !math.IsNaN(m["residual"][0]) {
		t.Fatalf("%d rows are kept (%v)", len(epochs), err)
	}
	if err := (Run{Method: "arg", Answer: models.Answer{Text: "<script>"}}).Write(dir); err != nil {
		t.Fatal(err)
	}
	if page, _ := os.ReadFile(filepath.Join(dir, "report.html")); len(page) > 300_000 || !bytes.Contains(page, []byte("&lt;script&gt;")) {
		t.Errorf("the page has %d bytes, or lacks the escaped text", len(page))
	}
}

func TestAwkwardDataStillDraws(t *testing.T) {
	for _, y := range [][]float64{nil, {0, 0}, {3}, {3, 3}, {math.NaN(), math.Inf(1)}, {1e-300, 1e140}, {1, 1 + 1e-15}} {
		for _, log := range []bool{false, true} {
			if _, err := (Chart{LogX: log, LogY: log, Curves: []Curve{{Name: "c", Style: Style("c"), X: y, Y: y, Low: y, High: y}}}).Figure().SVG(); err != nil {
				t.Errorf("%v, log %v: %v", y, log, err)
			}
		}
	}
	for _, table := range []*datasets.Table{
		{Columns: []string{"$x^"}, Rows: 2, Values: []float64{1, 1}},
		{Columns: []string{"a\nb", "名"}, Rows: 1, Values: []float64{1, 1}},
		{Columns: []string{"a", "b"}, Rows: 1, Values: []float64{1, 1}, Image: [2]int{2, 1}},
	} {
		for _, answer := range []models.Answer{{Samples: table, Real: table}, {Vectors: []models.Vector{{Labels: table.Columns[:1], Values: []float64{0}}}}} {
			_, picture, err := answerPicture(answer)
			if _, notPNG := png.Decode(bytes.NewReader(picture)); err != nil || notPNG != nil {
				t.Errorf("%q: %v, %v", table.Columns, err, notPNG)
			}
		}
	}
}

func TestEveryMethodLooksDifferent(t *testing.T) {
	seen := map[string]string{}
	for _, method := range optim.Methods() {
		name := method.Traits().Name
		look := fmt.Sprint(Style(name))
		if other, taken := seen[look]; taken {
			t.Errorf("%s looks like %s", name, other)
		}
		seen[look] = name
	}
}

func TestOnlyResolvedResidualsReadAsNumbers(t *testing.T) {
	for want, ends := range map[string][2]float64{"0.5": {0.45, 0.55}, "0": {0, 0}, "< 0.41": {0.1, 0.401}, "< 3.1e-07": {0, 3.01e-7}, "unknown": {0, math.Inf(1)}} {
		if got := Reading(ends[0], ends[1]); got != want {
			t.Errorf("%v reads %q, want %q", ends, got, want)
		}
	}
}
