package train

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/former"
)

// recipe names the options that must not change when a run is resumed.
func (t *trainer) recipe() string { return t.recipeOf(t.settings) }

func (t *trainer) recipeOf(settings optim.Settings) string {
	options, _ := json.Marshal(settings) // the solver has found them finite
	return fmt.Sprintf("%s, seed %d, same batch %t, decay %v", options, t.Seed, t.SameBatch, t.Decay)
}

// sumOf describes the finite sum of a recipe.
func sumOf(recipe string) string {
	var settings optim.Settings
	if err := json.NewDecoder(strings.NewReader(recipe)).Decode(&settings); err != nil || settings.Sum.Rows == 0 {
		return "no batches of a finite sum"
	}
	return fmt.Sprintf("batches of %d from %d rows", settings.Sum.Batch, settings.Sum.Rows)
}

// open takes the folder, and the state in it if the run resumes.
func (t *trainer) open() (err error) {
	if t.Dir == "" {
		return nil
	}
	if t.folder, err = lockFolder(t.Dir, t.Resume, t.Logger); err != nil {
		return err
	}
	if !exists(t.Dir, checkpointFile) {
		t.Resume = false // it was stopped before its first checkpoint, or never began
	}
	t.probe = t.takeProbe()
	var saved checkpoint
	if t.Resume {
		if saved, err = readCheckpoint(t.Dir); err != nil {
			return err
		}
		if err := t.restore(saved); err != nil {
			return err
		}
	}
	return t.folder.begin(t.Config, saved.header, t.Lean)
}

// restore goes on from a checkpoint, if that is of this game and method, and within the budget.
func (t *trainer) restore(saved checkpoint) (err error) {
	if saved.Fingerprint != t.game.Fingerprint && t.game.Fingerprint != "" {
		return fmt.Errorf("the data has changed since the checkpoint in %s was written", t.Dir)
	}
	if err := t.matchRecipe(saved); err != nil {
		return err
	}
	t.position = saved.position
	if saved.Revision == t.game.Revision {
		err = t.goOn(saved)
	} else {
		err = t.adopt(saved)
	}
	if err = cmp.Or(err, t.checkBudget()); err != nil {
		return err
	}
	return t.takeSnapshot(&t.good)
}

// matchRecipe fails unless the run was stored with these options, or with what an earlier version made of them.
func (t *trainer) matchRecipe(saved checkpoint) error {
	isSaved := func(s optim.Settings) bool { return t.recipeOf(s) == saved.Recipe }
	earlier := saved.version < former.Version
	switch {
	case isSaved(t.settings), earlier && isSaved(former.Settings(t.method)):
		return nil
	case earlier && slices.ContainsFunc(former.Overwritten(t.method), isSaved):
		t.caution("an earlier version ran this method with the default restart and RMS decay; from here on it has those that you set")
		return nil
	case sumOf(saved.Recipe) != sumOf(t.recipe()):
		return fmt.Errorf("the run in %s is on %s, not on %s", t.Dir, sumOf(saved.Recipe), sumOf(t.recipe()))
	}
	return fmt.Errorf("the run in %s has %s, not %s", t.Dir, saved.Recipe, t.recipe())
}

// goOn takes up a run of the same revision where it stopped, unless the game has been edited.
func (t *trainer) goOn(saved checkpoint) error {
	if err := t.solver.UnmarshalBinary(saved.solver); err != nil {
		return err
	}
	changes := saved.Probe.differences(t.probe)
	if !t.layersFit(saved.header) {
		changes = append(changes, "the layers that keep state")
	}
	if len(changes) > 0 {
		return fmt.Errorf("the game has changed since the checkpoint in %s was written, as a probe shows in %s; "+
			"choose another folder, or raise Game.Revision to go on from the run's answer with the edited game", t.Dir, strings.Join(changes, " and "))
	}
	if saved.Probe != nil {
		t.probe = saved.Probe // which lacks the traits that were unsteady
	}
	switch {
	case saved.version >= former.Version:
	case t.settings.AdaptiveStep || t.settings.Balancing:
		t.caution("an earlier version chose this run's step sizes in another way, so the method begins anew from its iterate")
	case former.Differs(t.method):
		t.caution("an earlier version did not restart this method, which from here on restarts from the mean of its iterates")
	}
	return t.engine.layers.Set(saved.Layers)
}

// checkBudget fails if a restored run has taken more than its budget.
func (t *trainer) checkBudget() error {
	withinCalls := t.Calls > 0 && t.calls() <= t.Calls // the calls that chose the step may have been fewer
	switch {
	case t.steps() <= t.total || withinCalls:
		return nil
	case t.Passes > 0:
		return fmt.Errorf("the run in %s has taken %.4g passes, more than the budget of %g", t.Dir, t.passes(t.calls()), t.Passes)
	}
	return fmt.Errorf("the run in %s has taken %d iterations, more than the budget of %d", t.Dir, t.steps(), t.total)
}

// adopt takes up a run that was played in other units or on another form of the game, at its answer and its last epoch.
func (t *trainer) adopt(saved checkpoint) (err error) {
	if t.game.Adopt != nil {
		err = t.game.Adopt(saved.model)
	} else if err = t.solver.UnmarshalBinary(saved.solver); err == nil {
		_, err = t.solver.ShowIterate()
	}
	if err != nil {
		return err
	}
	t.caution("this run was stored in other units or under another revision of its game, so the method begins anew from its answer, and its earlier residuals are not comparable with the new ones")
	t.position = position{Measured: t.Measured, MeasuredStep: t.MeasuredStep, MeasuredCalls: t.MeasuredCalls, Elapsed: t.Elapsed}
	if err := t.adoptLayers(saved.header); err != nil {
		return err
	}
	return t.beginAnew(t.MeasuredStep, t.MeasuredCalls)
}
