package models

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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
// rows. The game is played on standardised features, from a rough first fit and
// in units of its typical error, so its residual has none. The objective and the
// coefficients are in the data's own. "lad" and "quantile" have a Game.Finish.
type Regression struct {
	Data   *datasets.Table // every column but the target is a feature
	Target string          // default: the last column

	Loss   string  // one of RegressionLosses; default "lad"
	Tau    float64 // default 0.5 for "quantile" and 0.1 for "cvar"
	Delta  float64 // default: 1.345 robust standard deviations of the fit's own errors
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
	game := &Game{Fingerprint: fingerprint(c.Data.Values, []float64{float64(target)}), Tolerance: c.Tolerance(), Revision: 1}
	g := newRegressionGame(c, target)
	game.Players, game.Notes, game.Adopt = g.players(), g.Notes, g.adopt
	game.Scores = func() ([]Score, error) { return []Score{{"objective", g.current().objective}}, nil }
	game.Answer = func() (Answer, error) { return g.answer(append([]scoredFit{g.current()}, g.compared...)) }
	if game.Theory.Lipschitz = 1; !g.Orthonormal() {
		game.Theory.Lipschitz, game.Theory.Calls = g.Q.Norm()
	} else if g.piecewiseLinear() {
		game.Finish = g.finish
	}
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
