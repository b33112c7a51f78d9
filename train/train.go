// Package train is a ready-made training loop, which runs a method of package optim
// on a game of package models.
//
// Begin with [Run], whose examples show a built-in model and a game of your own:
//
//	result, err := train.Run(ctx, game, optim.ARG().ForExactGradients(), train.Options{Tolerance: 1e-6})
//
// Run counts calls, which are gradient evaluations, and measures the tangent residual
// after every epoch. [Options] sets the budget and the tolerance for early stopping.
// Given a Dir, Run also keeps a folder with metrics, a report, and checkpoints from
// which a run can resume.
//
// To write the loop yourself, use [optim.NewSolver] instead. To compare several
// methods, use package train/compare.
package train

import (
	"context"
	"errors"
	"syscall"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/refusal"
)

// Status says how a run ended.
type Status string

// The statuses.
const (
	Converged   Status = "converged" // the residual is within the tolerance
	Finished    Status = "finished"  // the budget is spent, or an exact finish is as near the tolerance as rounding allows
	Diverged    Status = "diverged"
	Interrupted Status = "interrupted"
	NoSolution  Status = "no solution" // the game has proved that it has none
)

// failed reports whether a run that ends so has no answer.
func (s Status) failed() bool { return s == Diverged || s == NoSolution }

// Epoch is the state of a run at a measurement.
type Epoch struct {
	Epoch    int
	Steps    int     // iterations so far
	Calls    int     // evaluations of F so far, not counting measurements
	Passes   float64 // over a finite sum's rows, that those calls come to
	Seconds  float64 // spent on those calls and steps
	StepSize float64 // η, before any schedule

	Residual optim.Residual
	Bound    float64   // the theorem's, or +Inf
	Losses   []float64 // what each player minimises; 0 for one that has only a field
	Scores   []models.Score

	solved     bool // it meets the tolerance
	lossVaries bool // from one minibatch to another
}

// Result is how a run ended. The game's parameters then hold its answer.
type Result struct {
	Status Status
	Last   Epoch         // the last that was finite
	Answer models.Answer // empty if the run diverged, or there is no solution
	Pivots int           // that the exact finish took, in all its tries
}

// ErrInvalid is matched by the error of a run that was refused before it
// began, for its game, method, options or folder.
var ErrInvalid = refusal.Err

// Run trains a game from the values that its parameters hold. Without a step
// of its own, the method takes one from the game's Theory, or adapts one. On minibatches
// it cannot, so there it needs a step or RMS scaling, unless the game is a finite sum. That gets variance
// reduction by default, and the options for exact gradients suit it.
//
// If ctx ends, the run diverges, or the game proves to have no solution, Run saves what it has
// and returns the result with ctx's error, or one that matches optim.ErrDiverged or ErrNoSolution.
func Run(ctx context.Context, game *models.Game, method optim.Method, options Options) (result Result, err error) {
	t, err := newTrainer(game, method, options)
	if err != nil {
		return Result{}, refusal.Of(err)
	}
	defer func() { err = errors.Join(err, t.close()) }()
	if err := t.checkStepless(); err != nil {
		return Result{}, refusal.Of(err)
	}
	if err := t.open(); errors.Is(err, syscall.ENOSPC) { // a failure, not the caller's fault
		return Result{}, err
	} else if err != nil {
		return Result{}, refusal.Of(err)
	}
	return t.end(t.loop(ctx))
}

// Check returns the error with which Run would refuse a game, a method and options, or nil. It
// measures the game once, but trains nothing, and does not look into the folder.
func Check(game *models.Game, method optim.Method, options Options) (err error) {
	t, err := newTrainer(game, method, options)
	if err != nil {
		return refusal.Of(err)
	}
	defer func() { err = errors.Join(err, t.close()) }()
	if err := t.checkStepless(); err != nil {
		return refusal.Of(err)
	}
	e, err := t.measureOn(context.Background(), 1, 0)
	if err != nil {
		return nil // a run would end with that as its result, and not be refused
	}
	if err := t.checkNames(e); err != nil {
		return refusal.Of(err)
	}
	return nil
}
