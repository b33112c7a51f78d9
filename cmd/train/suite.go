package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train/compare"
)

var suites = map[string]func() []compare.Problem{"monotone": compare.Monotone, "nonmonotone": compare.Nonmonotone, stochasticSuite: compare.Stochastic}

const (
	stochasticSuite     = "stochastic"
	stochasticTolerance = 1e-8 // far below where the noise of plain minibatches stops a method
)

func suiteNames() []string { return slices.Sorted(maps.Keys(suites)) }

var (
	suiteFlag   = define("suite", "NAME", choiceOf("suite", suiteNames), "monotone, nonmonotone or stochastic: a benchmark suite, in place of -model")
	problemFlag = define("problem", "A,B", listOf(anyText, 0), "only these problems of the suite, or the one for a single run: see train list").otherwise("all").only("-suite", suiteFlag.in)
)

func outsideSuite(v values) bool { return !suiteFlag.in(v) }

func isStochastic(v values) bool { return suiteFlag.of(v) == stochasticSuite }

func hasRegressions(v values) bool { return suiteFlag.of(v) == "monotone" }

// suiteModel stands for the model under -suite. It takes none of the flags that describe a problem.
var suiteModel = model{
	name: "suite", summary: "a benchmark suite",
	summed: isStochastic, takes: map[*setting]condition{tuningSeedsFlag.setting: isStochastic, warmStartFlag.setting: hasRegressions},
	check: func(v values) error {
		switch {
		case presetFlag.in(v):
			return errors.New("-preset does not apply here: a suite runs each method with its defaults for exact gradients")
		case rhoFlag.in(v):
			return errors.New("-rho does not apply here: each problem of a suite has its own")
		case dtypeFlag.of(v) != "float64":
			return errors.New("-dtype float32 does not apply here: a suite's tolerance needs float64")
		case tolFlag.of(v) == either[float64]{number: 0}:
			return errors.New("-tol 0 does not apply here: a suite counts the calls to the tolerance")
		}
		_, err := suiteProblems(v)
		return err
	},
	load: func(values, io.Writer) (problem, error) { return problem{game: suiteGame}, nil },
}

// suiteDefaults are as compare.Sweep has them. The stochastic suite shows what variance reduction gains, unless that is turned off.
func suiteDefaults(v values) values {
	if !summed(v) {
		return callsFlag.is(60_000).with(stepsFlag.is(2), gridFlag.is(1), optsFlag.is([]string{"arg", "og", "rg", "eg", "feg", "pdhg"}))
	}
	defaults := gridFlag.is(1).with(optsFlag.is([]string{"arg", "og", "eg", "feg"}))
	if estimatorFlag.of(v) != svrg {
		return defaults
	}
	return defaults.with(estimatorsFlag.is([]string{svrg, minibatch, fullBatch}))
}

// suiteProblems returns the problems that -suite and -problem name, or none outside a suite.
func suiteProblems(v values) (chosen []compare.Problem, err error) {
	if outsideSuite(v) {
		return nil, nil
	}
	all := suites[suiteFlag.of(v)]()
	if !problemFlag.in(v) {
		return all, nil
	}
	names := problemNames(all)
	for _, name := range problemFlag.of(v) {
		i := slices.Index(names, name)
		if i < 0 {
			return nil, fmt.Errorf("-suite %s: %w", suiteFlag.of(v), suggest.Unknown("problem", name, names))
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func problemNames(problems []compare.Problem) []string {
	return each(problems, func(p compare.Problem) string { return p.Name })
}

// suiteGame builds the game of a single run, as a sweep does.
func suiteGame(v values) (*models.Game, error) {
	problems, err := suiteProblems(v)
	if err != nil {
		return nil, err
	} else if len(problems) != 1 {
		return nil, errors.New("a single run needs one -problem of the suite; train compare runs them all")
	}
	game, err := problems[0].Game(seed(v))
	if err != nil {
		return nil, err
	}
	game.Tolerance = cmp.Or(tolFlag.of(v).number, game.Tolerance)
	return game, nil
}

func suiteTitle(v values) string {
	title := "the " + suiteFlag.of(v) + " suite"
	if problemFlag.in(v) {
		return strings.Join(problemFlag.of(v), ", ") + " of " + title
	}
	return title
}
