package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/models"
)

// Run is what a run's report shows beyond its metrics.
type Run struct {
	Method, Extras, Status string
	BestIterate            bool    // the bound is on the least residual so far
	ExactAt                int     // the calls after which an exact finish took over, or 0
	ExactFrom              float64 // the residual that the method had reached
	Scores                 []models.Score
	Answer                 models.Answer
	Config, Command        string
}

// Write adds residual.png, a picture of the answer and report.html to a run's folder.
func (r Run) Write(dir string) error {
	m, err := ReadMetrics(dir)
	if err != nil {
		return err
	}
	page := Page{
		Title: r.Method + ": " + r.Status, Lead: "Extras beyond the published rule: " + r.Extras + ".",
		Table: [][]string{nil, nil}, Text: r.Answer.Text, Config: r.Config, Command: r.Command,
	}
	names := []string{"epoch", "step", "calls", "seconds", "residual"}
	for _, s := range r.Scores {
		names = append(names, s.Name)
	}
	for _, name := range names {
		if column := m[name]; len(column) > 0 {
			page.Table[0], page.Table[1] = append(page.Table[0], name), append(page.Table[1], Number(column[len(column)-1]))
		}
	}

	residual, err := r.residualChart(m).Figure().PNG()
	if err == nil {
		err = files.Write(dir, "residual.png", residual)
	}
	if err != nil {
		return err
	}
	page.Pictures = []Picture{{"The tangent residual at the end of each epoch.", residual}}
	name, picture, err := answerPicture(r.Answer)
	if err == nil && name != "" {
		err = files.Write(dir, name, picture)
		page.Pictures = append(page.Pictures, Picture{"The " + strings.TrimSuffix(name, ".png") + " at the end of the run.", picture})
	}
	if err != nil {
		return err
	}
	return page.Write(dir)
}

func (r Run) residualChart(m Metrics) Chart {
	c := Chart{XLabel: "calls of F", YLabel: "tangent residual", LogY: true}
	c.Curves = []Curve{{Name: r.Method, Style: Style(r.Method), X: m["calls"], Y: m["residual"]}}
	if i := slices.IndexFunc(m["calls"], func(calls float64) bool { return calls >= float64(r.ExactAt) }); r.ExactAt > 0 && i >= 0 {
		own, at := &c.Curves[0], []float64{float64(r.ExactAt)}
		drop := Curve{Name: "exact finish", Style: Guide(5, 2.5), X: slices.Concat(at, own.X[i:]), Y: slices.Concat([]float64{r.ExactFrom}, own.Y[i:])}
		drop.Y[1] = cmp.Or(drop.Y[1], 1e-17) // a log axis has no 0
		own.X, own.Y = slices.Concat(own.X[:i], at), slices.Concat(own.Y[:i], drop.Y[:1])
		c.Curves = append(c.Curves, drop)
	}
	if noise := m["residual_noise"]; noise != nil {
		c.Curves = append(c.Curves, Curve{Name: "sampling error", Style: Guide(1.5, 2), X: m["calls"], Y: noise})
	}
	if bound := m["bound"]; bound != nil {
		name := "theorem's bound"
		if r.BestIterate {
			name = "bound on the best so far"
		}
		c.LogX, c.Curves = true, append(c.Curves, Curve{Name: name, Style: Guide(5, 2.5), X: m["calls"], Y: bound})
	}
	return c
}

// Number writes a count in full, a missing number as a dash, and any other to four digits.
func Number(x float64) string {
	switch {
	case math.IsNaN(x):
		return "–"
	case x == math.Trunc(x) && math.Abs(x) < 1e12:
		return fmt.Sprintf("%.0f", x)
	case math.Abs(x) >= 1000 && math.Abs(x) < 1e6:
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.4g", x)
}
