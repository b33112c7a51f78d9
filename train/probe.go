package train

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim/prox"
	"github.com/saddle/saddle/train/internal/fit"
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

// takeProbe leaves training as it was, so it never calls Draw, which may keep state of its own.
func (t *trainer) takeProbe() probe {
	p := t.proxTraits()
	maps.Copy(p, t.gradientTraits())
	return p
}

func (t *trainer) proxTraits() probe {
	p := probe{}
	for i, player := range t.players {
		p[fmt.Sprint("the proxes of player ", i+1)] = proxTrait(player)
	}
	return p
}

// gradientTraits returns none if the game fails at the points, or has random numbers that cannot be repeated.
func (t *trainer) gradientTraits() probe {
	if slices.ContainsFunc(fit.Nodes(t.game), compiler.IsUnseeded) {
		return nil
	}
	name := "the gradient of player %d"
	if t.game.Draw != nil {
		name += " on fixed inputs"
		for i, input := range t.inputs {
			restore := values.StandIn(input, probeInput(input, i))
			defer restore()
		}
	}
	gradients := make([]trait, len(t.players))
	if t.atIterate(func() error { return t.probeGradients(gradients) }) != nil {
		return nil
	}
	p := probe{}
	for i, gradient := range gradients {
		p[fmt.Sprintf(name, i+1)] = gradient
	}
	return p
}

// dropUnsteadyTraits forgets those that have changed during the run, as under a penalty that OnEpoch raises, or
// with randomness that is not the run's. They would not tell an edit.
func (t *trainer) dropUnsteadyTraits() {
	t.probe.dropDifferences(t.proxTraits())
	if midway := t.reprobed && t.status == ""; midway && t.game.Draw != nil {
		return // no change in an input can show in these gradients, so the first checkpoint and the last are enough
	}
	t.probe.dropDifferences(t.gradientTraits())
	t.reprobed = true
	// The caller may read the graph's values after the run, so they must be of the iterate again. A measurement reports any error.
	_ = t.atIterate(func() error { return run(t.engine.measuring) })
}

func (p probe) dropDifferences(other probe) {
	for _, name := range p.differences(other) {
		delete(p, name)
	}
}

// probeGradients sets each player's trait, on a finite sum's first batches. It overwrites the parameters and the layers' state.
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
		if t.gradients == fit.FiniteSum {
			if err := t.draw(random.Training, point, 0); err != nil {
				return err
			}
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

// probeInput returns what stands in for an input's value. Its floats lie between 0 and 1, as a probability or
// a weight must, and any other element is 0, which is a valid label or index.
func probeInput(input *gorgonia.Node, place int) gorgonia.Value {
	const firstSeed = 1 << 32 // beyond those of the parameters
	v := zerosFor(input)
	if input.Dtype() == gorgonia.Float64 || input.Dtype() == gorgonia.Float32 {
		numbers := sketch.Scatter(sizeOf(input), firstSeed+uint64(place))
		for i, x := range numbers {
			numbers[i] = math.Abs(x)
		}
		values.Write(v, numbers)
	}
	return v
}

// zerosFor returns a value of a node's type and shape. Gorgonia has types of its own for scalars.
func zerosFor(n *gorgonia.Node) gorgonia.Value {
	if n.IsScalar() {
		switch n.Dtype() {
		case gorgonia.Float64:
			return gorgonia.NewF64(0)
		case gorgonia.Float32:
			return gorgonia.NewF32(0)
		case gorgonia.Int:
			return gorgonia.NewI(0)
		}
	}
	return tensor.New(tensor.Of(n.Dtype()), tensor.WithShape(n.Shape().Clone()...))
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
