package bisquare

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/linear"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/rowfit"
)

// Game is the minimum over Model of Loss. It stands for the fit start + Scale·basis·Model,
// where the basis makes the terms orthonormal on the rows that are within the limit at the start.
type Game struct {
	*Estimator
	Model, Loss expr.Node

	factor rowfit.Factor
	basis  dense.Matrix
	origin []float64 // the Model at which the method began
	first  float64   // the objective there
}

// Game builds the graph.
func (e *Estimator) Game(dtype tensor.Dtype) (*Game, error) {
	p, limit := e.problem, Limit*e.Scale
	errors, shares := p.Errors(e.start), slices.Clone(p.Weights)
	floats.Scale(1/floats.Sum(shares), shares)
	within := slices.Clone(shares)
	for i, r := range errors {
		if closeness(r/limit) == 0 {
			within[i] = 0
		}
	}
	g := &Game{Estimator: e, factor: p.Factor(within), first: e.objective(errors)}
	g.basis = g.factor.Inverse()
	basis, err := linear.FromValues(p.Terms(), p.Terms(), g.basis.Data)
	if err != nil {
		return nil, err
	}
	floats.Scale(1/limit, errors)
	terms, err := g.terms(errors)
	if err != nil {
		return nil, err
	}

	b := expr.NewBuilder(dtype)
	g.Model, g.origin = b.Zeros("model", p.Terms()), make([]float64, p.Terms())
	u := expr.Sub(b.Vector("errors", errors), compiler.Apply(terms, compiler.Apply(basis, g.Model)))
	inside := expr.ReLU(expr.Plus(1, expr.Neg(expr.Square(u))))
	g.Loss = expr.Times(Limit*Limit/6, expr.Plus(1, expr.Neg(expr.Dot(expr.Must(gorgonia.HadamardProd(b.Vector("shares", shares), inside)), expr.Square(inside)))))
	return g, nil
}

// terms returns the rows over Limit, given their errors in limits. It shortens a row whose error is vast, along with that error,
// so that no square overflows. The loss of such a row is constant either way, unless the fit takes up all but a trace of its error.
func (g *Game) terms(errors []float64) (*linear.Matrix, error) {
	const vast = 1e8
	p := g.problem
	entries := make([]linear.Entry, 0, p.Rows()*(len(p.Categories)+p.Dense.Columns))
	for i, u := range errors {
		factor := 1 / Limit
		if math.Abs(u) > vast {
			factor, errors[i] = factor*vast/math.Abs(u), math.Copysign(vast, u)
		}
		for _, term := range p.LevelTerms(nil, i) {
			entries = append(entries, linear.Entry{Row: i, Column: term, Value: factor})
		}
		for k, x := range p.Dense.Row(i) {
			entries = append(entries, linear.Entry{Row: i, Column: p.Intercept + k, Value: factor * x})
		}
	}
	return linear.FromEntries(p.Rows(), p.Terms(), entries)
}

// ColdStart moves the model back to the S-estimate.
func (g *Game) ColdStart() {
	g.origin = g.factor.Times(floats.SubTo(g.origin, g.sEstimate, g.start))
	floats.Scale(1/g.Scale, g.origin)
	values.Write(g.Model.Value(), g.origin)
	g.first = g.Objective()
}

func (g *Game) current() []float64 {
	return floats.AddScaledTo(make([]float64, len(g.start)), g.start, g.Scale, g.basis.TimesVector(expr.Read(g.Model)))
}

// Objective is the mean loss of the fit that the parameters stand for.
func (g *Game) Objective() float64 { return g.objective(g.problem.Errors(g.current())) }

// Strayed reports whether the loss is higher than at the start. The gradient also vanishes
// far from the data, where every row is set aside, so a small one alone proves nothing.
func (g *Game) Strayed() bool {
	const slack = 1e-4 // of the loss's range, which is more than a fit near the start can lose
	if g.Exact {       // the loss is then mostly rounding
		return floats.Distance(expr.Read(g.Model), g.origin, 2) > Limit
	}
	limit := Limit * g.Scale
	return g.Objective() > g.first+slack*limit*limit/6
}

// Errors returns the error of each of the table's rows, in scales.
func (g *Game) Errors() []float64 {
	distinct, errors := g.problem.Errors(g.current()), make([]float64, len(g.places))
	for i, place := range g.places {
		errors[i] = distinct[place] / g.Scale
	}
	return errors
}

// Fit returns the intercept, and the coefficients of the table's columns by their places: one for
// a number, and one for each level of a category but the first. A constant column has none.
func (g *Game) Fit() (intercept float64, coefficients map[int][]float64) {
	p, fit := g.problem, g.current()
	intercept, coefficients = p.Centre+fit[p.Intercept], map[int][]float64{}
	for k, n := range p.Numbers {
		slope := fit[p.Intercept+1+k] / n.Spread
		coefficients[n.Column] = []float64{slope}
		intercept -= slope * n.Centre
	}
	for _, c := range p.Categories {
		coefficients[c.Column] = fit[c.First:][:c.Levels-1]
	}
	return intercept, coefficients
}

// Collinear returns the columns that have a term which the others explain, on the rows that are not set aside.
func (g *Game) Collinear() (columns []int) {
	p := g.problem
	for k, n := range p.Numbers {
		if !g.factor.Determines(p.Intercept + 1 + k) {
			columns = append(columns, n.Column)
		}
	}
	for _, c := range p.Categories {
		for term := c.First; term < c.First+c.Levels-1; term++ {
			if !g.factor.Determines(term) {
				columns = append(columns, c.Column)
				break
			}
		}
	}
	return columns
}
