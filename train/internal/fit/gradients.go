package fit

import (
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// Gradients is a game's kind of gradient, which decides how it is trained and measured.
type Gradients int

// The kinds.
const (
	Exact     Gradients = iota // one call gives F
	Sampled                    // each call draws a batch or other random numbers, so the residual is known only within an interval
	FiniteSum                  // each call loads some rows, and a pass over them all gives the residual
)

// GradientsOf returns a game's kind. A finite sum whose batch has all its rows is exact, unless its graph is random.
func GradientsOf(game *models.Game) Gradients {
	switch {
	case game.Draw != nil:
		return Sampled
	case game.Sum != nil && game.Sum.Batch != game.Sum.Rows:
		return FiniteSum
	case HasRandomGraph(game):
		return Sampled
	}
	return Exact
}

// HasRandomGraph reports whether a game's losses or fields draw random numbers of their own, as dropout does.
func HasRandomGraph(game *models.Game) bool {
	return slices.ContainsFunc(Nodes(game), compiler.IsRandom)
}

// Nodes returns a game's losses and fields, and all that they depend on. The game need not be valid.
func Nodes(game *models.Game) gorgonia.Nodes {
	if values.CheckGorgonia() != nil { // the solver reports that
		return nil
	}
	var roots gorgonia.Nodes
	for _, p := range game.Players {
		roots = append(append(roots, p.Loss), p.Field...)
	}
	return values.Ancestry(slices.DeleteFunc(roots, func(n *gorgonia.Node) bool { return n == nil })...)
}

// SumOf returns the shape of a game that is a mean over rows, or the zero value.
func SumOf(game *models.Game, seed uint64) optim.FiniteSum {
	if game.Sum == nil {
		return optim.FiniteSum{}
	}
	return optim.FiniteSum{Rows: game.Sum.Rows, Batch: game.Sum.Batch, Seed: seed}
}

// Calls returns how many fit in some passes over a finite sum, and at least 1.
func Calls(sum optim.FiniteSum, passes float64) int {
	const rounding = 1 + 1e-12
	return max(int(passes*float64(sum.Rows)/float64(sum.Batch)*rounding), 1)
}

// Method tells a method what is known of a game.
func Method(method optim.Method, game *models.Game, seed uint64) optim.Method {
	if rho := game.Theory.Rho; rho != 0 {
		method = method.With(optim.WithRho(rho))
	}
	if lipschitz := game.Theory.Lipschitz; lipschitz != 0 {
		method = method.With(optim.WithLipschitz(lipschitz))
	}
	if GradientsOf(game) == FiniteSum {
		method = method.With(optim.WithFiniteSum(SumOf(game, seed)))
	}
	return method
}

// IsNoisy reports whether a method gets values of F whose noise does not fade at a solution.
func IsNoisy(method optim.Method, game *models.Game) bool {
	return GradientsOf(game) == Sampled || Method(method, game, 0).Settings().Estimator == optim.Minibatch
}
