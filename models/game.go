// Package models builds min-max problems and other games as Gorgonia graphs, for
// package train to run.
//
// Begin with the struct that describes your problem, and call its Game method:
//
//	game, err := models.MatrixGame{Payoff: [][]float64{{2, -1}, {-1, 1}}}.Game()
//
// The built-in models are these:
//
//   - [GAN] trains a generator of points, tables or images.
//   - [GaussianGAN] fits a Gaussian with a linear generator.
//   - [Regression] is robust or quantile regression, posed as a saddle point problem.
//   - [AUC] fits a linear score that ranks one class above another.
//   - [MatrixGame] finds a Nash equilibrium of a zero-sum game.
//   - [L1Game] is a bilinear game with ℓ1 penalties.
//   - [Affine] is a variational inequality with an affine operator.
//   - [BilinearSum] is a mean over generated rows, to test methods on minibatches.
//   - [TestProblem] names a test problem from the literature.
//
// For a game of your own, fill in a [Game], which needs only its Players. Use
// [Gradients] in place of gorgonia.Grad to differentiate a graph more than once,
// as a gradient penalty must. docs/models.md describes each model.
package models

import (
	"context"
	"fmt"
	"math/rand/v2"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models/internal/autodiff"
	"github.com/saddle/saddle/models/internal/bilinear"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/inclusion"
	"github.com/saddle/saddle/models/internal/listing"
	"github.com/saddle/saddle/optim/prox"
)

// Game is a set of players on one graph. Only Players is required. The
// parameters hold the start before training and the answer after it.
type Game struct {
	Players []Player

	// Draw binds a new minibatch to the graph's inputs, taking all its randomness
	// from rng. progress goes from 0 to 1 over the run.
	//
	// The batch should depend on those arguments alone, since measuring calls Draw too, and a checkpoint
	// cannot hold its state. With a cursor or a generator of its own, Draw gives some of its batches to
	// measuring, and a resumed run differs from an unbroken one. A run warns where it can tell.
	//
	// Without Draw or Sum, gradients are exact, unless the losses or fields depend on dropout or on one of
	// Gorgonia's random nodes. If an op of your own is random, give a Draw that does nothing.
	Draw func(rng *rand.Rand, progress float64) error

	// DrawEvenly, if set, replaces Draw in measuring. Its batches must give the same
	// field on average, and should vary less, as stratified ones do.
	DrawEvenly func(rng *rand.Rand, progress float64) error

	// Sum, in place of Draw, says that the game is a mean over the rows of a data set.
	// It is then trained with variance reduction, and its residual is exact.
	Sum *FiniteSum

	// Scores judges the parameters as they are. It is logged every epoch, and
	// must return the same names each time.
	Scores func() ([]Score, error)
	// PathLabels say what the scores "point_x" and "point_y" mean, on the axes where a comparison draws their path.
	PathLabels [2]string
	// Warnings names what looks wrong, given each player's loss and the scores.
	Warnings func(losses []float64, scores []Score) []string
	// Badness orders runs on minibatches by their scores, lowest best, when a
	// comparison picks a step. Nil means by the residual.
	Badness func(scores []Score) float64
	// Answer reads the result from the parameters.
	Answer func() (Answer, error)

	// ColdStart, if set, says that the parameters hold a warm start, which the model has found by other means
	// than the method. It moves them to a start that owes nothing to those. See train.Options.ColdStart.
	ColdStart func()

	// Finish, if the game has one, tries to move the parameters from near a solution
	// to an exact one. If it fails, it leaves them as they were. In a run it may
	// decline, where pivots would cost far more than the calls so far. See train.Options.Finish.
	Finish func(ctx context.Context) (pivots int, solved bool)
	// Tolerance is a residual at which the game is solved, given the size of its data; 0 if that is not known.
	Tolerance float64
	// Solved, if set, decides when a run with that tolerance has converged, given the residual of the parameters
	// as they are. One number cannot suit rows in different units, nor foresee which of the data will bind.
	Solved func(residual float64) bool
	// Unsolvable, if set, reports whether a drift of the parameters leads to a proof that the game has
	// no solution. It has an entry for each of theirs, in the players' order, and need not be finite.
	Unsolvable func(drift []float64) bool
	// UnsolvableAdvice, if set, tells the user what to change in that case.
	UnsolvableAdvice string
	// Notes are warnings about the problem itself, which a run logs at its start.
	Notes []string

	Theory Theory
	// Fingerprint identifies the data, so that a run is not resumed on other data. An empty one matches any.
	Fingerprint string
	// Revision counts the changes in how a model poses its problem, such as its units.
	// A run stored under another one goes on from its answer, with the method begun anew.
	Revision int
	// Adopt sets the parameters from such a run's Answer.Model. Nil means that they kept their meaning.
	Adopt func(model []byte) error
}

// FiniteSum describes a game whose graph takes a batch of rows. Each loss or field must be the mean of one term
// for each row of the batch, plus any terms that depend on no row. That rules out dropout and batch normalisation.
type FiniteSum struct {
	Rows  int // in the data set
	Batch int // rows that the graph takes, which need not divide Rows
	// Load binds Batch rows to the graph's inputs. They are numbered from 0, and some may repeat. It must not
	// keep or change the slice. If Batch is Rows, it is called only once, or may be nil if the graph has them already.
	Load func(rows []int) error
}

// Player owns some parameters and has either a Loss or a Field.
type Player struct {
	Name   string
	Params gorgonia.Nodes

	// Loss is a scalar that the player minimises, or maximises if Maximize is set.
	// In a zero-sum game both players name the same node.
	Loss     *gorgonia.Node
	Maximize bool
	// Field gives F directly, a node for each parameter, where it is no gradient.
	Field gorgonia.Nodes

	Proxes     []Prox
	StepFactor float64   // multiplies the player's step; 0 means 1
	StepScales []float64 // multiply the step of each coordinate; optional
}

// Prox is a constraint or penalty on some of a player's parameters, taken as one vector.
type Prox struct {
	Op prox.Operator
	On gorgonia.Nodes // nil means all
}

// Theory is what is known of a game's field. The zero value knows nothing.
type Theory struct {
	Lipschitz float64 // in the metric of the players' StepScales
	Calls     int     // that finding Lipschitz cost, in evaluations of F
	Rho       float64 // negative for a non-monotone field
	WeakMVI   bool    // Rho holds only towards the solution, not between all points
	// Bilinear says that there are two players, and that the field of each is an affine function of the other's parameters
	// alone. Their halves of F then share no work, so an iteration of an alternating method is computed and counted as one call.
	Bilinear bool
	// Distance returns how far the parameters now are from the one solution, if that is known.
	Distance func() float64
}

// Score is a named number.
type Score struct {
	Name  string
	Value float64
}

// Answer is a trained game's result, in the user's units. Every part is optional.
type Answer struct {
	Text    string   // for people, the same on every run with one seed
	Numbers []Score  // beyond those of Game.Scores
	Vectors []Vector // a picture shows the first, or as an ROC curve one that is named "roc" and has a Width of 2

	Rows *RowErrors // of a fit that sets some rows aside

	// Samples of a generative model, from the same latent points each time, and of its data.
	Samples, Real *datasets.Table
	// Outlines are curves to draw over the first two columns: the data's, and then the model's.
	Outlines [2][][2]float64

	// Model is what predicts or samples later: see LoadFit and LoadGenerator.
	Model     []byte
	ModelFile string // a name under which to save Model on its own, if any
}

// Vector is a named list of numbers.
type Vector struct {
	Name   string
	Labels []string // one for each value; optional
	Values []float64
	Listed bool // summary.json has the values as a list even so, and the labels as NAME_labels
	Width  int  // if it is a matrix, the length of a row
}

// Gradients adds to the graph the gradient of a scalar with respect to each of
// wrt. Unlike gorgonia.Grad it may be called many times on one graph, on inner
// nodes, and on the result of another call, as gradient penalties and games with
// a loss for each player need. To hand a gradient to a solver, call
// gorgonia.SetDerivOf(gradient, parameter).
func Gradients(scalar *gorgonia.Node, wrt ...*gorgonia.Node) (gorgonia.Nodes, error) {
	return autodiff.Gradients(scalar, wrt...)
}

// zeroSum returns the players of min over x and max over y of objective.
func zeroSum(objective, x, y *gorgonia.Node) []Player {
	return []Player{
		{Name: x.Name(), Params: gorgonia.Nodes{x}, Loss: objective},
		{Name: y.Name(), Params: gorgonia.Nodes{y}, Loss: objective, Maximize: true},
	}
}

// constrain gives each player a prox on all its parameters.
func constrain(players []Player, ops ...prox.Operator) []Player {
	for i, op := range ops {
		players[i].Proxes = []Prox{{Op: op}}
	}
	return players
}

// judgeBy sets Solved and Unsolvable for a game that is an affine inclusion.
func (g *Game) judgeBy(problem inclusion.Problem) {
	var params gorgonia.Nodes
	for _, p := range g.Players {
		params = append(params, p.Params...)
	}
	g.Solved = func(residual float64) bool {
		return problem.Solved(expr.Read(params...), residual, g.Tolerance, params[0].Dtype())
	}
	if certifier := problem.Certifier(); certifier != nil {
		g.Unsolvable = certifier.Refutes
	}
}

// listAnswer sets Answer to list some of the scores, a vector for each player, and any further rows.
// Labels of the wrong number are left out, with a note.
func (g *Game) listAnswer(scores int, labels [2][]string, footer ...[]string) *Game {
	for i, side := range []string{"row", "column"} {
		if len(labels[i]) == 0 {
			continue
		}
		if want := len(expr.Read(g.Players[i].Params...)); len(labels[i]) != want {
			g.Notes = append(g.Notes, fmt.Sprintf("the %s labels are ignored, since their number is %d and that of the %[1]ss is %[3]d", side, len(labels[i]), want))
		}
	}
	g.Answer = func() (a Answer, err error) {
		all, err := g.Scores()
		rows := scoreRows(all[:scores], 10)
		for i, p := range g.Players {
			v := Vector{Name: p.Name, Values: expr.Read(p.Params...)}
			if i < len(labels) && len(labels[i]) == len(v.Values) {
				v.Labels, v.Listed = labels[i], true
			}
			a.Vectors, rows = append(a.Vectors, v), append(rows, listing.Entries(v.Name, v.Values, v.Labels...)...)
		}
		a.Text = listing.Aligned(append(rows, footer...))
		return a, err
	}
	return g
}

func scoreRows(scores []Score, digits int) (rows [][]string) {
	for _, s := range scores {
		rows = append(rows, []string{s.Name, listing.Number(s.Value, digits)})
	}
	return rows
}

// bilinearGame returns the game of a graph, with a prox for each player.
func bilinearGame(g bilinear.Graph, op prox.Operator) *Game {
	players := constrain(zeroSum(g.Objective, g.X, g.Y), op, op)
	players[0].StepScales, players[1].StepScales = g.XSteps, g.YSteps
	return &Game{Players: players, Theory: Theory{Lipschitz: g.Lipschitz, Calls: g.Calls, Bilinear: true}}
}
