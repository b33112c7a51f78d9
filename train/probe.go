package train

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/internal/sketch"
)

// A probe is what a game's gradients and proxes give at fixed points, so that a run is not resumed on an edited game.
// The points do not depend on the start, which may be drawn anew each time that the game is built.
//
// Only traits of the same name are compared, so one that comes to be computed in another way needs a new name.
type probe map[string]trait

// A trait is one player's gradient or proxes, at two points.
type trait struct {
	At        [2]digest `json:"at"`
	Tolerance float64   `json:"tolerance"` // relative to the length
	// Either says that agreement at one point is enough, since in float32 another processor's rounding may switch a ReLU at the other.
	Either bool `json:"either,omitempty"`
}

// A digest stands for a vector.
type digest struct {
	Sketch float64 `json:"sketch"`
	Length float64 `json:"length"`
}

// digestOf overwrites with 0 the entries that are out of range, as they are outside a function's domain.
func digestOf(v []float64) digest {
	const largest = 1e150 // so that the sums are finite, as JSON needs
	for i, x := range v {
		if !(math.Abs(x) <= largest) {
			v[i] = 0
		}
	}
	return digest{sketch.Of(v), floats.Norm(v, 2)}
}

func (d digest) near(other digest, tolerance float64) bool {
	allowed := tolerance * max(d.Length, other.Length)
	return math.Abs(d.Sketch-other.Sketch) <= allowed && math.Abs(d.Length-other.Length) <= allowed
}

func (t trait) agrees(other trait) bool {
	first, second := t.At[0].near(other.At[0], t.Tolerance), t.At[1].near(other.At[1], t.Tolerance)
	if t.Either {
		return first || second
	}
	return first && second
}

// differences names the traits that both probes have, and in which they disagree.
func (p probe) differences(other probe) (names []string) {
	for _, name := range slices.Sorted(maps.Keys(p)) {
		if theirs, ok := other[name]; ok && !p[name].agrees(theirs) {
			names = append(names, name)
		}
	}
	return names
}

// takeProbe leaves training as it was. A game that fails at the points has no traits for its gradients.
func (t *trainer) takeProbe() probe {
	p := probe{}
	for i, player := range t.players {
		p[fmt.Sprint("the proxes of player ", i+1)] = proxTrait(player)
	}
	gradients := make([]trait, len(t.players))
	if t.atIterate(func() error { return t.probeGradients(gradients) }) != nil {
		return p
	}
	for i, gradient := range gradients {
		p[fmt.Sprint("the gradient of player ", i+1)] = gradient
	}
	return p
}

// dropUnsteadyTraits forgets those that have changed during the run, as under a penalty that OnEpoch raises, or
// with randomness that is not the run's. They would not tell an edit.
func (t *trainer) dropUnsteadyTraits() {
	for _, name := range t.probe.differences(t.takeProbe()) {
		delete(t.probe, name)
	}
	// The caller may read the graph's values after the run, so they must be of the iterate again. A measurement reports any error.
	_ = t.atIterate(func() error { return run(t.engine.measuring) })
}

// probeGradients sets each player's trait, on the run's first batches. It overwrites the parameters and the layers' state.
func (t *trainer) probeGradients(traits []trait) error {
	tolerance, single := sketch.DoubleTolerance, t.isFloat32()
	if single {
		tolerance = sketch.SingleTolerance
	}
	for point := range len(trait{}.At) {
		for i, param := range t.params() {
			values.Write(param.Value(), probePoint(sizeOf(param), i, point))
		}
		for _, state := range t.engine.layers { // so that it does not matter how far dropout has got
			clear(state)
		}
		if err := t.draw(random.Training, point, 0); err != nil {
			return err
		}
		if err := run(t.engine.measuring); err != nil {
			return err
		}
		for i, player := range t.players {
			field := lastGradients(player.Params)
			if player.Maximize {
				floats.Scale(-1, field)
			}
			traits[i].At[point] = digestOf(field)
			traits[i].Tolerance, traits[i].Either = tolerance, single
		}
	}
	return nil
}

// probePoint returns a parameter's values at point 0 or 1. An n × n matrix gets entries up to 1/√n, so that a network
// does not saturate. The two points have opposite signs, so that each coordinate is once in the domain of a logarithm.
func probePoint(size, param, point int) []float64 {
	z := sketch.Scatter(size, uint64(2*param+1))
	if point == 1 {
		for i, magnitude := range sketch.Scatter(size, uint64(2*param+2)) {
			z[i] = math.Copysign(magnitude, -z[i])
		}
	}
	floats.Scale(1/math.Sqrt(math.Sqrt(float64(size))), z)
	return z
}

// proxTrait applies a player's proxes to a near point, where a light penalty shows, and to a far one, where a wide constraint does.
func proxTrait(player models.Player) trait {
	const (
		far       = 1e4
		tolerance = 1e-6 // a prox works in float64, but its parameters may have been through float32
	)
	result := trait{Tolerance: tolerance}
	for point, radius := range [2]float64{1, far} {
		var images []float64
		for _, p := range player.Proxes {
			if p.Op == nil || p.Op == prox.None() {
				continue
			}
			on := p.On
			if len(on) == 0 {
				on = player.Params
			}
			z := sketch.Scatter(sizeOf(on...), 1)
			floats.Scale(radius, z)
			p.Op.Apply(z, prox.Step{Size: 1})
			images = append(images, z...)
		}
		result.At[point] = digestOf(images)
	}
	return result
}
