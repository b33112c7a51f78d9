package train

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/optim"
)

// The growth, from the start or from 1, that counts as divergence.
const (
	residualBlowUp = 1e6
	lossBlowUp     = 1e3 // on minibatches, where scaled steps let nothing grow fast enough for the first
	// Until its end, a run that finds each block's units may grow this much more: the residual adds up
	// blocks whose units can be that far apart, and the block with the largest may have begun at 0.
	unitsApart = 1e18
)

// findsUnits reports whether the method chooses a step size for each block, with no bound on their ratios.
func (t *trainer) findsUnits() bool {
	return t.settings.AdaptiveStep && t.settings.Balancing && t.settings.Rho >= 0
}

// clearFall is a factor by which a residual does not fall by chance.
const clearFall = 100

// hasProgressed reports whether the residual meets the tolerance, or has clearly fallen.
func (t *trainer) hasProgressed(e Epoch) bool {
	return e.solved || e.Residual.Tangent <= t.FirstResidual/clearFall
}

// noteStart keeps the first epoch that growth can be reckoned from.
func (t *trainer) noteStart(e Epoch) {
	if t.FirstResidual > 0 || math.IsInf(e.Residual.Tangent, 1) { // an infeasible start, or a prox that has no bound yet
		return
	}
	t.FirstResidual, t.FirstField, t.FirstNoise = e.Residual.Tangent, e.Residual.Field, e.Residual.Noise
	t.FirstLoss, t.FirstLosses = floats.Norm(e.Losses, math.Inf(1)), slices.Clone(e.Losses)
	t.FirstEpoch, t.FirstSize = e.Epoch, min(t.size(), math.MaxFloat64)
}

// checkResidual fails if the residual is more than a factor above its start.
func (t *trainer) checkResidual(e Epoch, factor float64) error {
	if r := e.Residual.Tangent; t.FirstResidual > 0 && !math.IsInf(r, 1) && r > factor*max(t.FirstResidual, t.FirstField, 1) {
		return fmt.Errorf("%w: the residual grew from %.3g to %.3g in %d iterations", optim.ErrDiverged, t.FirstResidual, r, e.Steps)
	}
	return nil
}

// checkLoss fails if a loss has blown up while the residual is above a multiple of its start. The loss alone may be rightly large.
func (t *trainer) checkLoss(e Epoch, multiple float64) error {
	r, loss := e.Residual.Tangent, floats.Norm(e.Losses, math.Inf(1))
	if !t.noisy || t.FirstResidual == 0 || math.IsInf(r, 1) || r <= multiple*t.FirstResidual || loss <= lossBlowUp*max(t.FirstLoss, 1) {
		return nil
	}
	return fmt.Errorf("%w: a loss grew from %.3g to %.3g in %d iterations", optim.ErrDiverged, t.FirstLoss, loss, e.Steps)
}

// checkGrowth stops a run that is running off. While the parameters keep their size, it may only have begun very near a stationary point, so its end decides.
func (t *trainer) checkGrowth(e Epoch) error {
	const residualRise, sizeRise = 10, 1.1 // more than a run shows that circles in to a solution, or jitters around one
	if t.choosesOwnStep() {                // agraal comes back from any first step
		return nil
	}
	factor := residualBlowUp
	if t.findsUnits() {
		factor *= unitsApart
	}
	err := cmp.Or(t.checkLoss(e, residualRise), t.checkResidual(e, factor))
	if err != nil && t.size() <= sizeRise*max(t.FirstSize, 1) {
		return nil
	}
	return err
}

// checkEnd also catches a step that is too large where nothing blows up: constraints
// keep the iterates bounded, the field fades far from the solution, or a network dies.
func (t *trainer) checkEnd() error {
	const hardlyFallen = 0.5 // of the first residual
	return cmp.Or(t.checkLoss(t.last, hardlyFallen), t.checkResidual(t.last, residualBlowUp), t.checkStall(), t.checkDistance(), t.checkAlive(), t.checkProgress())
}

// leeway returns how far from a solution a sound run may end, even if it began there.
func (t *trainer) leeway() float64 {
	const (
		jitterSteps, mostJitter        = 10, 0.1     // the latter is a share of the size
		singleRounding, doubleRounding = 1e-5, 1e-13 // a hundred roundings or more
	)
	size := max(t.FirstSize, 1)
	switch {
	case t.noisy:
		return size
	case t.hasOwnMetric() || t.settings.Sign: // each coordinate moves by about η, however small its field
		stepLength := t.settings.Step * math.Sqrt(float64(sizeOf(t.params()...)))
		return min(jitterSteps*stepLength, mostJitter*size)
	case t.isFloat32():
		return singleRounding * t.FirstSize
	}
	return doubleRounding * t.FirstSize
}

// checkDistance fails if the run has ended much farther from a known solution than it began.
func (t *trainer) checkDistance() error {
	const muchFarther = 3 // than the start
	known := t.game.Theory
	mayStray := t.findsUnits()                                    // the distance falls only in the metric of its steps
	nearAnother := known.Lipschitz > 0 && t.hasProgressed(t.last) // a monotone field does not fade far from all solutions
	if t.distance == 0 || !known.WeakMVI && (mayStray || nearAnother) {
		return nil
	}
	return t.askGame(func() error {
		if distance := known.Distance(); distance > max(muchFarther*t.distance, t.leeway()) {
			return fmt.Errorf("%w: the distance to the solution grew from %.3g to %.3g", optim.ErrDiverged, t.distance, distance)
		}
		return nil
	})
}

// checkAlive fails if the gradients have ceased to depend on the data, unless that is because the problem is solved.
func (t *trainer) checkAlive() error {
	if t.FirstNoise == 0 || t.last.Residual.Noise > 0 || t.constrained || t.fitsEveryBatch() { // a prox may zero a network on purpose
		return nil
	}
	if t.batchesDiffer(0) && !t.batchesDiffer(t.progress()) { // Draw has let the noise fade
		return nil
	}
	if noisy, err := t.isNoisyNearby(); noisy || err != nil {
		return err
	}
	return fmt.Errorf("%w: the gradients no longer depend on the data, as when a network's units have all died", optim.ErrDiverged)
}

// fitsEveryBatch reports whether every loss is the same on all minibatches, has fallen by half, and is
// either gone, as a hinge loss is, or still falling, as a penalty beside it is. A dead network's stays up.
func (t *trainer) fitsEveryBatch() bool {
	const gone = 1e-6 // of the first loss
	for i, loss := range t.last.Losses {
		first := t.FirstLoss // all that an earlier version kept
		if len(t.FirstLosses) == len(t.players) {
			first = t.FirstLosses[i]
		}
		halved := loss <= first-math.Abs(first)/2
		stuck := loss > gone*math.Abs(first) && t.last.Residual.Players[i] == 0
		if t.players[i].Loss == nil || !halved || stuck {
			return false
		}
	}
	return !t.last.lossVaries
}

// trialBatches is enough to show whether minibatches differ at all.
const trialBatches = 8

// batchesDiffer reports whether the minibatches at some progress give the graph different inputs.
func (t *trainer) batchesDiffer(progress float64) bool {
	inputs, seen := t.params()[0].Graph().Inputs(), map[uint64]bool{}
	for batch := range trialBatches {
		if t.draw(random.Measuring, batch+1, progress) == nil {
			seen[checksum(inputs)] = true
		}
	}
	return len(seen) > 1
}

// isNoisyNearby reports whether minibatches give different gradients right beside the iterate.
// They do if the noise vanishes only at the solution, and they do not in a dead network.
func (t *trainer) isNoisyNearby() (noisy bool, err error) {
	const nudge = 1e-5 // float32 resolves that
	err = t.atIterate(func() error {
		t.setPoint(nudged(t.point(), nudge))
		var nearby Epoch
		err := t.measureResidual(context.Background(), &nearby, trialBatches)
		noisy = nearby.Residual.Noise > 0
		return err
	})
	return noisy, err
}

// checkProgress fails if a step size that nothing vouches for has not lowered the residual.
func (t *trainer) checkProgress() error {
	r, steps, lipschitz := t.last.Residual.Tangent, t.last.Steps, t.game.Theory.Lipschitz
	if lipschitz == 0 || t.noisy || t.safe || t.settings.AverageDecay > 0 || t.converged() || t.FirstResidual == 0 || math.IsInf(r, 1) {
		return nil
	}
	const (
		unstableStep            = 3        // ηL, at which no fixed step is stable
		patience, shortPatience = 500, 100 // iterations; the latter at such a step
		realFall                = 10       // which such a step does not reach by luck
	)
	farTooLarge := t.settings.Step*lipschitz > unstableStep && t.settings.RMSDecay == 0
	risen := steps >= patience && r > t.FirstResidual
	stuck := farTooLarge && steps >= shortPatience && r > t.FirstResidual/realFall
	if (risen || stuck) && r > lipschitz*t.leeway() {
		return fmt.Errorf("%w: after %d iterations the residual is %.3g, and it began at %.3g", optim.ErrDiverged, steps, r, t.FirstResidual)
	}
	return nil
}

// A step that follows the slope cannot tell that from the minibatches' noise.
const noiseAdvice = "an adaptive step size needs exact gradients; with stochastic ones, use a method other than agraal, and set RMS scaling (optim.WithRMSScaling) or a fixed step size (optim.WithStep)"

// checkStepless refuses to begin on noisy gradients with nothing to take a step from.
func (t *trainer) checkStepless() error {
	if !t.noisy || t.settings.Step > 0 || t.Resume && exists(t.Dir, checkpointFile) {
		return nil
	}
	if !t.isSampled() {
		return fmt.Errorf("%s has no step size, which it needs without variance reduction; set one (optim.WithStep), or RMS scaling (optim.WithRMSScaling)", t.method.Traits().Name)
	}
	const batches, slightNoise = 4, 0.01 // the latter is a share of the field
	e, err := t.measureOn(context.Background(), batches, 0)
	if err == nil && e.Residual.Noise > slightNoise*e.Residual.Field { // the run itself reports an error
		return fmt.Errorf("%s has no step size, and %s", t.method.Traits().Name, noiseAdvice)
	}
	return nil
}

// checkStall fails if noise has shrunk a method's own step to nothing, clearly short of a solution. An adaptive step tells of noise itself.
func (t *trainer) checkStall() error {
	const (
		vanished     = 1e-4 // of the longest step size
		clearOfNoise = 3    // standard errors
	)
	e := t.last
	shrunk := e.StepSize < vanished*t.LongestStep && !t.settings.AdaptiveStep
	unsolved := e.Residual.Tangent > clearOfNoise*e.Residual.Noise && !t.hasProgressed(e)
	if !shrunk || !unsolved || e.Residual.Noise == 0 {
		return nil
	}
	return fmt.Errorf("%w: the step size fell from %.3g to %.3g in %d iterations", optim.ErrDiverged, t.LongestStep, e.StepSize, e.Steps)
}
