package models

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dual"
	"github.com/saddle/saddle/models/internal/dummy"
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
//	bisquare   mean of Tukey's loss, which is constant for large errors: the MM-estimator
//
// Only "bisquare" is robust to outliers in the features. Under the others,
// Game.Notes names any such leverage points that decide the fit. It is not convex, takes
// no L1, and has one player, whose start is an S-estimate. Answer.Rows says which rows it sets aside.
//
// Each of the others is a bilinear game between the model and an adversary who weighs the
// rows. The game is played on standardised features, from a warm start (see Game.ColdStart)
// and in units of its typical error, so its residual has none. The objective and the
// coefficients are in the data's own. "lad" and "quantile" have a Game.Finish, as has "squared"
// with L1 on a large or wide table. Data that is mostly zeros stays sparse: see docs/scale.md.
type Regression struct {
	Data   *datasets.Table // every column but the target is a feature; categories are dummy-coded
	Target string          // default: the last column, but for Weights
	// Weights names a column that weighs the rows, and is no feature. A whole weight is
	// the same as repeating the row, and 0 as leaving it out. None may be negative.
	Weights string

	Loss   string  // one of RegressionLosses; default "lad"
	Tau    float64 // default 0.5 for "quantile" and 0.1 for "cvar"
	Delta  float64 // default: 1.345 robust standard deviations of the fit's own errors
	Radius float64
	L1     float64
	// Standardize puts L1 and Radius on the coefficients of features with a standard
	// deviation of 1, as glmnet does by default. The answer is still in the data's units.
	Standardize bool

	Seed uint64 // of the search for the start of "bisquare"

	ShowLeastSquares bool         // beside the answer
	Dtype            tensor.Dtype // default float64
}

// matrixCopies is how many times its table a regression allocates, at its peak.
const matrixCopies = 2.4

// Game builds the graph.
func (c Regression) Game() (*Game, error) {
	c.Loss = cmp.Or(c.Loss, "lad")
	if err := c.check(); err != nil {
		return nil, err
	}
	data, err := weighed(c.Data, c.Weights)
	if err != nil {
		return nil, err
	}
	target, err := c.targetIn(data)
	if err != nil {
		return nil, err
	}
	names, coded, codedTarget, err := newFit(data.Table, target)
	if err != nil {
		return nil, err
	}
	game := &Game{Tolerance: c.Tolerance()}
	game.Fingerprint = check.TableFingerprint(coded, names.wasDense(coded), []float64{float64(codedTarget)}, data.weights)
	if c.Loss == "bisquare" {
		var compared []dual.Fit
		if c.ShowLeastSquares {
			compared = dual.New(coded, codedTarget, c.objective("squared", data.weights), true, c.Dtype).Compared
		}
		if err := c.bisquareGame(game, names, data, target, compared); err != nil {
			return nil, err
		}
		return game, nil
	}
	if err := c.convexGame(game, names, coded, codedTarget, data.weights); err != nil {
		return nil, err
	}
	game.Notes = append(game.Notes, c.leverageNotes(data, target)...)
	return game, nil
}

func (c Regression) objective(loss string, weights []float64) dual.Objective {
	o := dual.Objective{Loss: loss, Tau: c.Tau, Delta: c.Delta, L1: c.L1}
	o.RowWeights, o.Standardize = weights, c.Standardize
	if loss == "worstcase" {
		o.Radius = c.Radius
	}
	return o
}

// convexGame gives a game the model and the adversary of a convex loss.
func (c Regression) convexGame(game *Game, names Fit, coded *datasets.Table, target int, weights []float64) error {
	if err := memory.Check(matrixCopies * float64(dummy.Matrix(coded).Bytes())); err != nil {
		return err
	}
	g := dual.New(coded, target, c.objective(c.Loss, weights), c.ShowLeastSquares, c.Dtype)
	game.Players, game.Revision = playersOf(g), revisionOf(g)
	game.Notes = append(g.Notes, c.scaleNotes(names, g.Spreads())...)
	game.Theory = Theory{Lipschitz: 1, Bilinear: true}
	if !g.Orthonormal() {
		game.Theory.Lipschitz, game.Theory.Calls = g.Q.Norm()
	}
	if g.ModelProx == nil { // a prox needs the coefficients themselves, which start at 0
		game.ColdStart = g.ColdStart
	}
	if g.HasFinish() {
		game.Finish = g.Finish
	}
	if g.PenaltyChooses() {
		game.Solved = func(residual float64) bool { return residual <= game.Tolerance && g.Balanced() }
	}
	game.Scores = func() ([]Score, error) { return []Score{{"objective", g.Current().Objective}}, nil }
	loss := c.Loss // since c would keep the table in memory
	game.Answer = func() (Answer, error) {
		a, err := names.answer(loss, append([]dual.Fit{g.Current()}, g.Compared...))
		if loss == "huber" {
			a.Numbers = append(a.Numbers, Score{"delta", g.Delta})
		}
		return a, err
	}
	game.Adopt = func(model []byte) error {
		fit, err := LoadFit(model)
		if err != nil || len(fit.Coefficients) != len(names.Features) {
			return errors.New("the stored model is not a fit of this table")
		}
		g.Adopt(fit.Intercept, fit.Coefficients)
		return nil
	}
	return nil
}

func playersOf(g *dual.Game) []Player {
	model := Player{Name: "model", Params: gorgonia.Nodes{g.Model}, Loss: g.Payoff}
	if g.ModelProx != nil {
		model.Proxes = []Prox{{Op: g.ModelProx}}
	}
	adversary := Player{Name: "adversary", Loss: g.Payoff, Maximize: true}
	for _, u := range g.Duals {
		adversary.Params = append(adversary.Params, u.Node)
		adversary.Proxes = append(adversary.Proxes, Prox{u.Op, gorgonia.Nodes{u.Node}})
	}
	return []Player{model, adversary}
}

// revisionOf returns the earliest revision that posed a table as it is posed now, so that runs stored under it keep their state.
func revisionOf(g *dual.Game) int {
	switch {
	case g.Reposed:
		return 3
	case g.Wild > 0: // revision 1 took its unit from those rows
		return 2
	}
	return 1
}

// targetIn returns the place of the target among the columns that are not weights.
func (c Regression) targetIn(data observations) (int, error) {
	if c.Target == "" {
		return data.Width() - 1, nil
	}
	place, err := c.Data.Index(c.Target)
	if err != nil {
		return 0, err
	}
	place = slices.Index(data.Columns, c.Data.Columns[place])
	if place < 0 {
		return 0, fmt.Errorf("the column %.60q is both the target and the weights", c.Target)
	}
	return place, nil
}

// RegressionLosses lists the values of Regression.Loss.
func RegressionLosses() []string { return append([]string{"bisquare"}, dual.Losses()...) }

func (c *Regression) check() error {
	c.Tau = cmp.Or(c.Tau, map[string]float64{"quantile": 0.5, "cvar": 0.1}[c.Loss])
	if c.Loss == "quantile" && !(c.Tau > 0 && c.Tau < 1) || c.Loss == "cvar" && !(c.Tau > 0 && c.Tau <= 1) {
		return fmt.Errorf("τ must lie between 0 and 1, not %v; only cvar also takes 1", c.Tau)
	}
	if c.Loss == "bisquare" && c.L1 > 0 {
		return errors.New("the bisquare loss takes no ℓ1 penalty, which would pull the fit away from its rows until it set them aside; huber and lad take one")
	}
	return cmp.Or(check.OneOf("regression loss", c.Loss, RegressionLosses()),
		check.NonNegative("δ", c.Delta), check.NonNegative("the radius", c.Radius), check.NonNegative("the ℓ1 weight", c.L1))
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
