package train

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// plan is a method fitted to what is known of a game.
type plan struct {
	method     optim.Method
	setupCalls int
	extras     []string // all that departs from the published rule

	guarantee optim.Guarantee
	safe      bool     // the step is guaranteed or adaptive
	distance  float64  // to the solution, if the theorem's bound applies; else 0
	cautions  []string // for the log
}

func newPlan(game *models.Game, method optim.Method, o Options) plan {
	known, traits := game.Theory, method.Traits()
	if known.Rho != 0 {
		method = method.With(optim.WithRho(known.Rho))
	}
	if known.Lipschitz != 0 {
		method = method.With(optim.WithLipschitz(known.Lipschitz))
	}
	p := plan{method: method, extras: method.Extras()}
	adaptive := slices.ContainsFunc(p.extras, func(extra string) bool { return strings.HasPrefix(extra, "adaptive step") })
	ownMetric := !traits.Scaling || slices.Contains(p.extras, "rms scaling")
	if o.Decay > 0 {
		p.extras = append(p.extras, fmt.Sprint("decay over the last ", o.Decay))
	}
	var scaled, weighted bool
	for _, player := range game.Players {
		if player.StepFactor != 0 && player.StepFactor != 1 {
			p.extras, weighted = append(p.extras, fmt.Sprintf("%s step ×%g", player.Name, player.StepFactor)), true
		}
		scaled = scaled || player.StepScales != nil
	}
	if scaled && !ownMetric {
		p.extras = append(p.extras, "data scaling")
	}
	if _, given := method.Step(); !ownMetric && (scaled || !given) {
		p.setupCalls = known.Calls
	}

	p.safe = slices.Contains(p.extras, "adaptive step") // and no multiple of it
	if game.Draw != nil && (adaptive || slices.Contains(p.extras, "adaptive restart")) {
		p.cautions = append(p.cautions, "adaptive steps and restarts need exact gradients; on minibatches, set a step and use RMS scaling")
	}
	if known.Lipschitz > 0 && !adaptive && !ownMetric && !weighted {
		p.consultTheorem(known)
	}
	return p
}

func (p *plan) consultTheorem(known models.Theory) {
	name := p.method.Traits().Name
	step, _ := p.method.Step()
	g, err := p.method.Guarantee(known.Lipschitz, p.method.Rho())
	switch {
	case err != nil:
		p.cautions = append(p.cautions, err.Error())
	case known.WeakMVI && g.Assumes != "weak MVI":
		p.cautions = append(p.cautions, fmt.Sprintf("%s is proven for %s problems, and this one has only the weak MVI", name, g.Assumes))
	case !g.Covers(step):
		p.cautions = append(p.cautions, fmt.Sprintf("the step %g is outside the range that %s is proven for; with L = %.6g, %.6g is within it", step, name, known.Lipschitz, g.Step))
	default:
		if p.safe = true; len(p.extras) == 0 {
			p.distance = known.Distance
		}
	}
	p.guarantee = g
}

func (p *plan) bound(step float64, start optim.Residual, iterations int) float64 {
	if p.distance == 0 {
		return math.Inf(1)
	}
	return p.guarantee.Bound(step, p.distance, start, iterations)
}

// advice says what to change after a divergence.
func (p *plan) advice(step float64) string {
	switch {
	case p.safe:
		return "check that the problem has a solution and is monotone, or give its ρ"
	case p.guarantee.Step > 0 && p.guarantee.Step < step:
		return fmt.Sprintf("lower the step from %.4g to %.4g, which is guaranteed", step, p.guarantee.Step)
	case p.method.Traits().Name == "gda":
		return fmt.Sprintf("lower the step from %.4g, or choose another method: gda diverges on bilinear games at any step", step)
	}
	return fmt.Sprintf("lower the step from %.4g, to a tenth at first", step)
}
