package models

import (
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/models/internal/bisquare"
	"github.com/saddle/saddle/models/internal/dual"
	"github.com/saddle/saddle/models/internal/dummy"
	"github.com/saddle/saddle/models/internal/listing"
)

// RowErrors are the errors of a fit that sets some rows aside.
type RowErrors struct {
	Numbering string    // "line" if Numbers are lines of a file, or else "row"
	Numbers   []int     // of the rows, from 1
	Errors    []float64 // in units of the fit's scale
	Limit     float64   // a row whose error is as large has no say in the fit
}

// SetAside returns the numbers of the rows that have no say in the fit.
func (e RowErrors) SetAside() []int {
	numbers := e.beyondLimit()
	for k, row := range numbers {
		numbers[k] = e.Numbers[row]
	}
	return numbers
}

func (e RowErrors) beyondLimit() (rows []int) {
	for i, r := range e.Errors {
		if math.Abs(r) >= e.Limit {
			rows = append(rows, i)
		}
	}
	return rows
}

const strayed = "the method has left the minimum that it began near, and the loss is not convex; lower the step size"

// bisquareGame gives a game the one player who minimises Tukey's loss.
func (c Regression) bisquareGame(game *Game, names Fit, data observations, target int, compared []dual.Fit) error {
	table, err := dummy.Dense(data.Table)
	if err != nil {
		return err
	}
	estimator, err := bisquare.New(table, target, data.weights, c.Seed)
	if err != nil {
		return err
	}
	g, err := estimator.Game(c.Dtype)
	if err != nil {
		return err
	}
	game.Players = []Player{{Name: "model", Params: gorgonia.Nodes{g.Model}, Loss: g.Loss}}
	game.Notes = bisquareNotes(g, data, target)
	game.ColdStart = g.ColdStart
	game.Scores = func() ([]Score, error) { return []Score{{"objective", g.Objective()}}, nil }
	game.Solved = func(residual float64) bool { return residual <= game.Tolerance && !g.Strayed() }
	game.Answer = func() (Answer, error) {
		a, err := names.answer(c.Loss, append([]dual.Fit{bisquareFit(g, data, target)}, compared...))
		a.Numbers = append(a.Numbers, Score{"scale", g.Scale})
		a.Rows = &RowErrors{Numbering: data.numbering(), Errors: g.Errors(), Limit: bisquare.Limit}
		for i := range data.Rows {
			a.Rows.Numbers = append(a.Rows.Numbers, data.number(i))
		}
		aside := a.Rows.beyondLimit()
		a.Text += fmt.Sprintf("\nThe errors have a scale of %.4g, and %d of %d rows are set aside.\n", g.Scale, len(aside), data.Rows)
		if aside != nil {
			a.Text += data.list(aside) + "\n"
		}
		if g.Strayed() {
			a.Text += "This is no MM-estimate: " + strayed + ".\n"
		}
		return a, err
	}
	game.Warnings = func([]float64, []Score) []string {
		if g.Strayed() {
			return []string{strayed}
		}
		return nil
	}
	return nil
}

// bisquareFit lists the coefficients in the order of Fit.Features.
func bisquareFit(g *bisquare.Game, data observations, target int) dual.Fit {
	intercept, byColumn := g.Fit()
	fit := dual.Fit{Intercept: intercept, Objective: g.Objective(), Coefficients: []float64{}}
	for j := range data.Width() {
		if j == target {
			continue
		}
		own := make([]float64, 1)
		if kind := data.Kind(j); kind.HasLevels() {
			own = make([]float64, len(kind.Levels)-1)
		}
		copy(own, byColumn[j])
		fit.Coefficients = append(fit.Coefficients, own...)
	}
	return fit
}

func bisquareNotes(g *bisquare.Game, data observations, target int) (notes []string) {
	var constant []int
	_, fitted := g.Fit()
	for j := range data.Columns {
		if _, varies := fitted[j]; !varies && j != target {
			constant = append(constant, j)
		}
	}
	if constant != nil {
		notes = append(notes, fmt.Sprintf("constant, and so collinear with the intercept: %s; the coefficient of such a column is 0", listing.Columns(data.Columns, constant)))
	}
	if collinear := g.Collinear(); collinear != nil {
		slices.Sort(collinear)
		notes = append(notes, fmt.Sprintf("collinear with other columns, in the rows that are not set aside: %s; the data cannot tell their coefficients apart", listing.Columns(data.Columns, collinear)))
	}
	if g.Exact {
		notes = append(notes, "at least half of the rows lie exactly on one fit, so the errors have a scale of about 0, and the bisquare loss sets aside any row that is not on it")
	}
	return notes
}
