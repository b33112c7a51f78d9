package models

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/datasets/column"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dummy"
	"github.com/saddle/saddle/models/internal/listing"
	"github.com/saddle/saddle/models/internal/ranking"
)

// AUC fits a linear score w·x that ranks the rows of one class above those of the other. As a
// convex stand-in for the area under the ROC curve, it minimises
//
//	mean (1 − w·(x⁺ − x⁻))² + L1·‖w‖₁
//
// over all pairs of a positive row x⁺ and a negative row x⁻. The min-max form of Ying, Wen and Lyu (2016)
// turns that into a mean over single rows, so the game is a [FiniteSum]. It is played on
// whitened features, so its residual has no units. The objective and the coefficients are in the data's own.
//
// Its scores are "auc" and "objective". [LoadFit] reads its Answer.Model, whose predictions are the rows' scores.
type AUC struct {
	Data   *datasets.Table // every column but the target is a feature; categories are dummy-coded
	Target string          // a column with two values; default: the last

	L1    float64
	Batch int          // rows in each call; 0, or more than there are, means all
	Dtype tensor.Dtype // default float64
}

// Game builds the graph. The game keeps Data, which must not change afterwards.
func (c AUC) Game() (*Game, error) {
	if err := check.NonNegative("the ℓ1 weight", c.L1); err != nil {
		return nil, err
	} else if c.Batch < 0 {
		return nil, fmt.Errorf("the batch must not be negative, but is %d", c.Batch)
	}
	target, classes, err := c.split()
	if err != nil {
		return nil, err
	}
	names, coded, target, err := newFit(withNumberColumn(c.Data, target), target)
	if err != nil {
		return nil, err
	}
	if ranking.Whitens(len(names.Features), c.L1 > 0) {
		if written, tooLarge := dummy.Dense(coded); tooLarge == nil {
			coded = written
		}
	}
	batch := min(cmp.Or(c.Batch, coded.Rows), coded.Rows)
	bytes := float64(dummy.Matrix(coded).Bytes())
	if batch < coded.Rows {
		bytes += 8 * float64(batch) * float64(coded.Width())
	}
	const copies = 1.5 // of the coded table: in the game's units, and in float32
	if err := memory.Check(copies * bytes); err != nil {
		return nil, err
	}
	design, err := ranking.NewDesign(coded, target, classes)
	if err != nil {
		return nil, err
	}
	g := design.Game(c.L1, batch, c.Dtype)
	game := &Game{
		Players: []Player{
			{Name: "model", Params: gorgonia.Nodes{g.Weights, g.Means}, Loss: g.Payoff},
			{Name: "adversary", Params: gorgonia.Nodes{g.Alpha}, Loss: g.Payoff, Maximize: true},
		},
		Sum: &FiniteSum{Rows: coded.Rows, Batch: batch}, Theory: Theory{Lipschitz: g.Lipschitz()},
		Tolerance: c.tolerance(design), Notes: g.Notes, Fingerprint: check.TableFingerprint(coded, false, []float64{float64(target)}),
	}
	if batch < coded.Rows {
		game.Sum.Load = func(rows []int) error {
			g.Load(rows)
			return nil
		}
	}
	if c.L1 > 0 {
		game.Notes = append(game.Notes, unevenPenalty(names, design.Spreads(), " (with both classes weighing the same)", "give the features like units")...)
	}
	if g.Penalty != nil {
		game.Players[0].Proxes = []Prox{{g.Penalty, gorgonia.Nodes{g.Weights}}}
	}
	game.Scores = func() ([]Score, error) { return c.scores(classes, g.Current()), nil }
	game.Answer = func() (Answer, error) { return c.answer(names, classes, g.Current()) }
	return game, nil
}

// Classes returns the target's two values, as the data spells them. The positive
// one, which gets the higher scores, is true, the larger number, or the later word in the alphabet.
func (c AUC) Classes() (negative, positive string, err error) {
	_, classes, err := c.split()
	return classes.Names[ranking.Negative], classes.Names[ranking.Positive], err
}

func (c AUC) split() (target int, classes ranking.Classes, err error) {
	if err := check.SparseOr(check.Table, c.Data); err != nil {
		return 0, classes, err
	}
	target = c.Data.Width() - 1
	if c.Target != "" {
		if target, err = c.Data.Index(c.Target); err != nil {
			return 0, classes, err
		}
	}
	classes, err = ranking.Split(c.Data, target)
	return target, classes, err
}

// withNumberColumn returns a view of a table in which one column is plain numbers, so that it is not dummy-coded.
func withNumberColumn(t *datasets.Table, j int) *datasets.Table {
	view := *t
	if t.Kinds != nil {
		view.Kinds = slices.Clone(t.Kinds)
		view.Kinds[j] = column.Kind{Type: column.Number}
	}
	return &view
}

// tolerance suits any data, since the game's curvature and its solution are of size 1.
// On a wide table it is also a small share of the penalty, or any perfect score would meet it.
func (c AUC) tolerance(design *ranking.Design) float64 {
	usual, shareOfPenalty := 1e-10, 1e-4
	if c.Dtype == tensor.Float32 {
		usual, shareOfPenalty = 1e-5, 1e-2
	}
	return max(min(usual, shareOfPenalty*design.ChoosingSlope(c.L1)), math.SmallestNonzeroFloat64) // since 0 would mean none
}

func (c AUC) scores(classes ranking.Classes, fit ranking.Fit) []Score {
	objective := classes.PairLoss(fit.Scores) + c.L1*floats.Norm(fit.Coefficients, 1)
	return []Score{{"auc", classes.ROC(fit.Scores).Area()}, {"objective", objective}}
}

// rocResolution is finer than a picture of the curve, and keeps it to some hundreds of points.
const rocResolution = 0.005

func (c AUC) answer(model Fit, classes ranking.Classes, fit ranking.Fit) (a Answer, err error) {
	rows := [][]string{{"term", "coefficient"}, {"intercept", listing.Number(fit.Intercept, 10)}}
	rows = append(rows, listing.Terms(model.Features, fit.Coefficients)...)
	rows = append(rows, scoreRows(c.scores(classes, fit), 10)...)
	a.Text = listing.Aligned(append(rows, []string{"positive class", model.Target + "=" + classes.Names[ranking.Positive]}))
	a.Numbers = []Score{{"intercept", fit.Intercept}}
	a.Vectors = []Vector{{Name: "coefficients", Labels: model.Features, Values: fit.Coefficients}}
	for class, name := range [2]string{ranking.Negative: "negative_rows", ranking.Positive: "positive_rows"} {
		a.Vectors = append(a.Vectors, Vector{Name: name, Labels: []string{classes.Names[class]}, Values: []float64{float64(classes.Counts[class])}})
	}
	a.Vectors = append(a.Vectors, Vector{Name: "roc", Values: classes.ROC(fit.Scores).Rates(rocResolution), Width: 2})

	model.Target, model.Intercept, model.Coefficients = "score", fit.Intercept, fit.Coefficients
	a.Model, err = json.Marshal(model)
	return a, err
}
