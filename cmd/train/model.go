package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/internal/suggest"
	"github.com/saddle/saddle/internal/text"
	"github.com/saddle/saddle/models"
)

// allModels are the values of -model, of which the first is the default. To add one, write its file and list it here.
var allModels []model

func init() { // not an initialiser, since the models use flags that list them
	allModels = append([]model{ganModel, gaussianGANModel, regressionModel, l1GameModel, matrixGameModel, affineModel, aucModel, bilinearSumModel}, testProblemModels()...)
	suiteModel.sweep = suiteDefaults
}

// A model is all that the command knows of one. Only its name, summary and load are required.
type model struct {
	name, summary string
	losses        []string // the values of -loss
	builtIn       []string // the values of -data that are no files

	own   group                  // its flags
	takes map[*setting]condition // those that some other models take too, or that it takes only at times
	// defaults say what it is when nothing else does. Presets say how to train it, and sweep how to compare on it.
	defaults values
	sweep    func(values) values
	// presets lists those that its training may start from, without reading the data. If there are several, load chooses one.
	presets func(values) []string

	sampled condition                 // whether it runs on minibatches; default: never
	summed  condition                 // whether those are rows of a finite sum, in place of sampled
	implies func(layer values) values // what a source's settings bring with them
	check   func(values) error
	load    func(v values, bar io.Writer) (problem, error) // bar is where to show progress, or nil
}

// A problem is a model with its data, which is read once and shared by all runs.
type problem struct {
	game     func(values) (*models.Game, error)
	preset   string   // that its data chooses among the model's
	defaults values   // that its data calls for
	notes    []string // on what was decided in reading
	hint     string   // for the log
}

func modelOf(v values) model {
	if suiteFlag.in(v) {
		return suiteModel
	}
	name := modelFlag.of(v)
	return allModels[max(0, slices.IndexFunc(allModels, func(m model) bool { return m.name == name }))]
}

// startsFrom is presets, with its default.
func (m model) startsFrom(v values) []string {
	if m.presets == nil {
		return []string{"exact"}
	}
	return m.presets(v)
}

// chosen returns the flag that chooses m.
func (m model) chosen() values {
	if m.name == suiteModel.name {
		return suiteFlag.is(suiteNames()[0])
	}
	return modelFlag.is(m.name)
}

func modelNames() []string { return each(allModels, func(m model) string { return m.name }) }

// checkLoss refuses a loss that no model has, and offers those of the chosen model.
func checkLoss(v values) error {
	loss := lossFlag.of(v)
	switch {
	case !lossFlag.in(v), slices.ContainsFunc(allModels, func(m model) bool { return slices.Contains(m.losses, loss) }):
		return nil
	case loss == "lasso" && modelOf(v).name == regressionModel.name:
		return errors.New("the lasso is a penalty, not a loss; give -loss squared -l1 0.1, or another weight")
	}
	return suggest.Unknown("loss", loss, modelOf(v).losses)
}

func sampled(v values) bool { return modelOf(v).sampled != nil && modelOf(v).sampled(v) }

func onFile(v values) bool {
	return dataFlag.in(v) && !slices.Contains(modelOf(v).builtIn, dataFlag.of(v))
}

func onFolder(v values) bool {
	if !onFile(v) {
		return false
	}
	info, err := os.Stat(dataFlag.of(v))
	return err == nil && info.IsDir()
}

func onOneFile(v values) bool { return onFile(v) && !onFolder(v) }

func generated(v values) bool { return !onFile(v) }

func lossIs(names ...string) (string, condition) {
	return "-loss " + strings.Join(names, " or "), func(v values) bool { return slices.Contains(names, lossFlag.of(v)) }
}

// lists returns when m takes a setting that is not for every model. One of its own that has needs is left to those.
func (m model) lists(s *setting) condition {
	if m.takes[s] == nil && s.needs == nil && slices.Contains(m.own.settings, s) {
		return always
	}
	return m.takes[s]
}

// modelsThat names the models of which something holds.
func modelsThat(holds func(model) bool) string {
	names := each(slices.DeleteFunc(slices.Clone(allModels), func(m model) bool { return !holds(m) }), func(m model) string { return m.name })
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	} else if last == 0 {
		return "-model " + names[0]
	}
	return ""
}

// build makes the game that v describes, and returns v with a -tol of auto settled.
func (p problem) build(v values) (*models.Game, values, error) {
	game, err := p.game(v)
	if err != nil && onFile(v) {
		return nil, nil, fmt.Errorf("%s: %w", dataFlag.of(v), err)
	} else if err != nil {
		return nil, nil, err
	}
	game.Notes = slices.Concat(p.notes, game.Notes)
	if !dataFlag.in(v) && modelOf(v).builtIn == nil {
		game.Fingerprint = "" // the settings decide the data, but for last digits in which processors differ
	}
	if rho := rhoFlag.of(v); rhoFlag.in(v) {
		if rho > game.Theory.Rho { // the theorems' bounds would be wrong
			game.Theory.Distance = nil
		}
		game.Theory.Rho = rho
	}
	if tolFlag.of(v) == auto {
		v = v.with(tolerance(game.Tolerance))
	}
	return game, v, nil
}

// title names the model and its data.
func title(v values) string {
	if suiteFlag.in(v) {
		return suiteTitle(v)
	}
	data := dataFlag.of(v)
	if builtIn := modelOf(v).builtIn; data == "" && builtIn != nil {
		data = builtIn[0]
	} else if data == "" && dataFlag.applies(v) {
		data = "generated data"
	}
	return strings.TrimSuffix(modelFlag.of(v)+" on "+filepath.Base(text.Name(data)), " on .")
}

func tolerance(r float64) values { return tolFlag.is(either[float64]{number: r}) }

// checkGenerated refuses a generated problem that is too large.
func checkGenerated(rows, columns int) error {
	if float64(rows)*float64(columns) > 1<<26 {
		return errors.New("a generated problem may have at most 2^26 entries; lower -dim or -rows")
	}
	const copies = 3 // as drawn, scaled, and in the graph
	return memory.Check(copies * 8 * float64(rows) * float64(columns))
}
