package models

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
)

// Regression fits target ≈ intercept + features·w by minimising, with r the
// errors, a loss of r plus L1·‖w‖₁. The intercept is never penalised.
//
//	lad        mean |r|
//	quantile   mean max(τr, (τ−1)r)
//	huber      mean of r²/2 where |r| ≤ δ, and of δ(|r| − δ/2) elsewhere
//	squared    mean r²/2
//	worstcase  ‖r‖₂ + Radius·‖w‖₂: least squares against any change to the features of that spectral norm
//	cvar       the mean of r²/2 over the worst share τ of rows
//
// Each is a bilinear game between the model and an adversary who weighs the
// rows. The game is played on standardised data, so its residual has no units.
// The objective and the coefficients are in the data's own.
type Regression struct {
	Data   *datasets.Table // every column but the target is a feature
	Target string          // default: the last column

	Loss   string  // one of RegressionLosses; default "lad"
	Tau    float64 // default 0.5 for "quantile" and 0.1 for "cvar"
	Delta  float64 // default: 1.345 robust standard deviations of the least-squares errors
	Radius float64
	L1     float64

	ShowLeastSquares bool         // beside the answer
	Dtype            tensor.Dtype // default float64
}

// Game builds the graph.
func (c Regression) Game() (*Game, error) {
	c.Loss = cmp.Or(c.Loss, "lad")
	if err := c.check(); err != nil {
		return nil, err
	}
	target := c.Data.Width() - 1
	if c.Target != "" {
		var err error
		if target, err = c.Data.Index(c.Target); err != nil {
			return nil, err
		}
	}
	if c.Loss != "worstcase" {
		c.Radius = 0
	}
	penalised := c.L1 > 0 || c.Radius > 0
	d := newDesign(c.Data, target, !penalised)
	if c.Delta == 0 {
		c.Delta = 1.345 * d.robustSigma
	}
	loss := regressionLosses[c.Loss](&c, d)

	b := newBuilder(c.Dtype)
	v, u := b.zeros("model", d.q.columns), b.zeros("adversary", d.q.rows)
	misfit := sub(b.input("target", d.y, d.q.rows), mul(b.input("features", d.q.data, d.q.rows, d.q.columns), v))
	players := zeroSum(dot(u, misfit), v, u)
	players[1].Proxes = []Prox{{Op: loss.conjugate}}
	if penalised {
		weights := make([]float64, d.q.columns)
		for j, column := range d.kept {
			weights[j+1] = d.unit / d.spreads[column] / loss.unit
		}
		players[0].Proxes = []Prox{{Op: newPenalty(weights, c.L1, c.Radius)}}
	}

	objective := func(f *Fit, errors []float64) float64 {
		return loss.value(errors) + c.L1*floats.Norm(f.Coefficients, 1) + c.Radius*floats.Norm(f.Coefficients, 2)
	}
	current := func() scoredFit {
		fit := d.fit(read(v))
		return scoredFit{fit, objective(fit, d.errors(read(v)))}
	}
	var others []scoredFit
	if c.ShowLeastSquares && d.leastSquares != nil {
		others = append(others, scoredFit{d.leastSquares, objective(d.leastSquares, d.leastErrors)})
	}
	game := &Game{
		Players: players, Theory: d.theory, Fingerprint: fingerprint(c.Data.Values, []float64{float64(target)}),
		Scores: func() ([]Score, error) { return []Score{{"objective", current().objective}}, nil },
		Answer: func() (Answer, error) { return c.answer(append([]scoredFit{current()}, others...)) },
	}
	c.Data, d.leastErrors = nil, nil // so that the functions above do not keep them in memory
	return game, nil
}

var defaultTaus = map[string]float64{"quantile": 0.5, "cvar": 0.1}

func (c *Regression) check() error {
	if c.Tau == 0 {
		c.Tau = defaultTaus[c.Loss]
	}
	if c.Loss == "quantile" && !(c.Tau > 0 && c.Tau < 1) || c.Loss == "cvar" && !(c.Tau > 0 && c.Tau <= 1) {
		return fmt.Errorf("τ must lie between 0 and 1, not %v", c.Tau)
	}
	return cmp.Or(checkTable(c.Data), oneOf("regression loss", c.Loss, RegressionLosses()),
		nonNegative(Score{"δ", c.Delta}, Score{"the radius", c.Radius}, Score{"the ℓ1 weight", c.L1}))
}

type scoredFit struct {
	*Fit
	objective float64
}

// answer lays out the fit, and any others beside it.
func (c *Regression) answer(fits []scoredFit) (a Answer, err error) {
	fit := fits[0]
	rows := [][]string{[]string{"term", c.Loss, "least squares"}[:1+len(fits)], {"intercept"}}
	for _, name := range fit.Features {
		rows = append(rows, []string{name})
	}
	rows = append(rows, []string{"objective"})
	for i, f := range fits {
		for row, x := range slices.Concat([]float64{f.Intercept}, f.Coefficients, []float64{f.objective}) {
			rows[row+1] = append(rows[row+1], number(x, 10))
		}
		a.Vectors = append(a.Vectors, Vector{[]string{"coefficients", "least_squares"}[i], f.Features, f.Coefficients})
	}
	a.Text, a.Numbers = aligned(rows), []Score{{"intercept", fit.Intercept}}
	if c.Loss == "huber" {
		a.Numbers = append(a.Numbers, Score{"delta", c.Delta})
	}
	a.Model, err = fit.marshal()
	return a, err
}

// Tolerance returns a residual at which the regression is solved: 1e-10 up to
// 10,000 rows, which pins the coefficients, rising to 1e-5 at 100,000 rows, where
// the last digits come slowly and the objective is right long before. In float32 it is 1e-5.
func (c Regression) Tolerance() float64 {
	if c.Dtype == tensor.Float32 || c.Data == nil {
		return 1e-5
	}
	return min(max(1e-5*math.Pow(float64(c.Data.Rows)/1e5, 5), 1e-10), 1e-5)
}
