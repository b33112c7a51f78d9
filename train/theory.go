package train

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/fit"
)

// plan is a method fitted to what is known of a game.
type plan struct {
	method       optim.Method
	traits       optim.Traits // with the calls as they count on this game
	settings     optim.Settings
	gradients    fit.Gradients
	randomGraph  bool // it draws random numbers of its own
	noisy        bool // the method's values of F are, even at a solution
	constrained  bool // some player has a prox
	finishes     bool // the game's exact finish is tried
	setupCalls   int
	stepsPerCall int      // 2 where each of the solver's steps takes half a call
	extras       []string // all that departs from the published rule

	guarantee   optim.Guarantee
	safe        bool     // the step is guaranteed or adaptive
	chasesNoise bool     // it is adaptive, on minibatches
	bounded     bool     // the theorem's bound applies
	distance    float64  // from the start to the solution, or 0 if that is not known
	cautions    []string // for the log
}

func newPlan(game *models.Game, method optim.Method, o Options) plan {
	method = fit.Method(method, game, o.Seed)
	set := method.Settings()
	p := plan{
		method: method, traits: fit.Traits(method, game), settings: set,
		gradients: fit.GradientsOf(game), randomGraph: fit.HasRandomGraph(game), noisy: fit.IsNoisy(method, game),
		constrained: slices.ContainsFunc(game.Players, hasProxes), finishes: o.Finish && game.Finish != nil,
		safe: set.AdaptiveStep && set.StepMultiple <= 1,
	}
	p.stepsPerCall = method.Traits().Calls / max(p.traits.Calls, 1) // the solver refuses a method that has no calls
	p.chasesNoise = p.noisy && (set.AdaptiveStep || p.choosesOwnStep())
	if game.Theory.Distance != nil {
		p.distance = game.Theory.Distance()
	}
	if !p.hasOwnMetric() && (slices.ContainsFunc(game.Players, hasStepScales) || set.GivenStep == 0) {
		p.setupCalls = game.Theory.Calls
	}
	p.listExtras(game, o)
	p.cautions = slices.Clone(game.Notes)
	p.cautionAboutOptions(o)
	p.consultTheory(game)
	return p
}

func hasProxes(p models.Player) bool     { return p.Proxes != nil }
func hasStepScales(p models.Player) bool { return p.StepScales != nil }
func hasStepFactor(p models.Player) bool { return p.StepFactor != 0 && p.StepFactor != 1 }

// hasOwnMetric reports whether the method scales each coordinate by its field, so that the game's scales and L do not count.
func (p *plan) hasOwnMetric() bool { return !p.traits.Scaling || p.settings.RMSDecay > 0 }

// choosesOwnStep reports whether the rule itself adapts its step size, as aGRAAL does.
func (p *plan) choosesOwnStep() bool { return p.traits.Scaling && !p.traits.Adaptive }

func (p *plan) restarts() bool { return p.settings.AdaptiveRestart || p.settings.RestartEvery > 0 }

func (p *plan) listExtras(game *models.Game, o Options) {
	p.extras = p.settings.Extras()
	if o.Decay > 0 {
		p.extras = append(p.extras, fmt.Sprint("decay over the last ", o.Decay))
	}
	for _, player := range game.Players {
		if hasStepFactor(player) {
			p.extras = append(p.extras, fmt.Sprintf("%s step ×%g", player.Name, player.StepFactor))
		}
	}
	if slices.ContainsFunc(game.Players, hasStepScales) && !p.hasOwnMetric() {
		p.extras = append(p.extras, "data scaling")
	}
	if game.ColdStart != nil && !o.ColdStart {
		p.extras = append(p.extras, fit.WarmStart)
	}
	if p.finishes {
		p.extras = append(p.extras, "exact finish")
	}
}

func (p *plan) caution(message string) { p.cautions = append(p.cautions, message) }

// cautionAboutOptions names those that work against each other, or against the game.
func (p *plan) cautionAboutOptions(o Options) {
	set := p.settings
	if (p.traits.Anchored || set.Halpern) && !p.restarts() && (o.Decay > 0 || set.Scheduled) {
		p.caution(fmt.Sprintf("as the step size falls, %s's anchor pulls the iterate back to the start; turn on restarts, or keep the step size constant", p.traits.Name))
	}
	if set.AverageDecay > 0 && p.constrained && o.Tolerance > 0 {
		p.caution("an average of the iterates is seldom exactly sparse or on a boundary, so its tangent residual may never reach the tolerance; watch natural_residual")
	}
	if p.isSampled() && o.MeasureBatches == 1 {
		p.caution("one batch cannot tell the residual from noise, so the residual has no interval, is not plotted, and never meets the tolerance")
	}
	if o.SameBatch && p.gradients == fit.FiniteSum && !p.noisy {
		p.caution("one batch for both calls applies only without variance reduction, so it has no effect here")
	}
	if p.chasesNoise || p.noisy && set.AdaptiveRestart {
		p.caution("adaptive step sizes and adaptive restarts need exact gradients; on minibatches, set a step size and use RMS scaling")
	}
}

// consultTheory holds the method against what is known of the game. Its theorem speaks only of one fixed step size for all players.
func (p *plan) consultTheory(game *models.Game) {
	known, rho := game.Theory, p.settings.Rho
	oneFixedStep := !p.settings.AdaptiveStep && !p.hasOwnMetric() && !slices.ContainsFunc(game.Players, hasStepFactor)
	switch warning := fit.NeedsBilinear(p.method, game); {
	case warning != "":
		p.caution(warning)
	case known.Lipschitz > 0 && oneFixedStep:
		p.consultTheorem(known)
	case known.Lipschitz > 0 && rho < 0:
		if _, err := p.method.Guarantee(known.Lipschitz, rho); err != nil {
			p.caution(err.Error())
		}
	}
}

// isSampled reports whether the residual has an interval.
func (p *plan) isSampled() bool { return p.gradients == fit.Sampled }

func (p *plan) consultTheorem(known models.Theory) {
	name, step := p.method.Traits().Name, p.settings.Step
	g, err := p.method.Guarantee(known.Lipschitz, p.settings.Rho)
	switch {
	case err != nil:
		p.caution(err.Error())
	case known.WeakMVI && g.Assumes != "weak MVI":
		p.caution(fmt.Sprintf("%s is proven for %s problems, and this one satisfies only the weak MVI (Minty variational inequality)", name, g.Assumes))
	case !g.Covers(step):
		p.caution(fmt.Sprintf("the step size %g is outside the range that %s is proven for; with L = %.6g, %.6g is within it", step, name, known.Lipschitz, g.Step))
	default:
		p.safe = true
		p.bounded = len(p.extras) == 0 && p.distance > 0 && p.gradients != fit.FiniteSum
	}
	p.guarantee = g
}

func (p *plan) bound(step float64, start optim.Residual, iterations int) float64 {
	if !p.bounded {
		return math.Inf(1)
	}
	return p.guarantee.Bound(step, p.distance, start, iterations)
}

// advice says what to change after a divergence.
func (p *plan) advice(cause error, step float64) string {
	switch {
	case p.chasesNoise || errors.Is(cause, optim.ErrNoisy):
		return noiseAdvice
	case p.safe && p.settings.AdaptiveStep:
		return "the extras have no guarantee, so try the plain rule; if that diverges too, check that the problem has a solution and is monotone, or give its ρ"
	case p.settings.AdaptiveStep:
		return fmt.Sprintf("lower the multiple of the adaptive step size from %g to 1", p.settings.StepMultiple)
	case p.safe:
		return "check that the problem has a solution and is monotone, or give its ρ"
	case p.guarantee.Step > 0 && p.guarantee.Step < step:
		return fmt.Sprintf("lower the step size from %.4g to %.4g, at which convergence is proven", step, p.guarantee.Step)
	case p.method.Traits().Name == "altgda" && !p.restarts():
		return fmt.Sprintf("restart it, or lower the step size from %.4g: without restarts, altgda only circles the solution of a bilinear game", step)
	case p.method.Traits().Name == "gda":
		return fmt.Sprintf("lower the step size from %.4g, or choose another method: gda diverges on bilinear games at any step size", step)
	}
	return fmt.Sprintf("lower the step size from %.4g; try a tenth of it first", step)
}
