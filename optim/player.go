package optim

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/optim/prox"
)

// Player is a set of parameters that move together. Its methods return changed copies.
type Player struct {
	params gorgonia.Nodes
	role   role
	proxes []placedProx
	method *Method // nil for the solver's
}

type placedProx struct {
	op prox.Operator
	on gorgonia.Nodes
}

// Minimize returns a player who descends the gradient of its parameters.
func Minimize(params ...*gorgonia.Node) Player {
	return Player{params: slices.Clone(params), role: role{sign: 1, factor: 1}}
}

// Maximize returns a player who ascends the gradient of its parameters, so that
// one gorgonia.Grad of one objective serves both sides of a zero-sum game.
func Maximize(params ...*gorgonia.Node) Player {
	return Player{params: slices.Clone(params), role: role{sign: -1, factor: 1}}
}

// With puts a constraint or penalty on some of the player's parameters, or on
// all if none is named. The prox sees them as one vector, in order. A penalty
// counts against the player whichever side it is on.
func (p Player) With(op prox.Operator, params ...*gorgonia.Node) Player {
	if len(params) == 0 {
		params = p.params
	}
	p.proxes = append(slices.Clip(p.proxes), placedProx{op, slices.Clone(params)})
	return p
}

// WithStepFactor multiplies the player's step.
func (p Player) WithStepFactor(factor float64) Player {
	p.role.factor = factor
	return p
}

// WithStepScales multiplies the step of each coordinate, through all of the
// player's parameters in order. RMS scaling and the Adam methods replace it.
func (p Player) WithStepScales(scales []float64) Player {
	p.role.scales = slices.Clone(scales)
	return p
}

// Following gives the player a method of its own, which may be the solver's. The player
// can then take turns, by a Step that names only its parameters, and be restarted alone.
func (p Player) Following(method Method) Player {
	p.method = &method
	return p
}

// addTo adds the player to a layout, with a segment for each parameter.
func (p Player) addTo(l *layout) error {
	if len(p.params) == 0 {
		return errors.New("it has no parameters")
	}
	sizes := make([]int, len(p.params))
	for i, n := range p.params {
		if n == nil || !n.IsVar() {
			return fmt.Errorf("its parameter %d is not an input node", i+1)
		}
		sizes[i] = n.Shape().TotalSize()
	}
	first, err := l.addPlayer(p.role, sizes...)
	if err != nil {
		return err
	}
	for _, placed := range p.proxes {
		var segments []int
		for _, n := range placed.on {
			i := slices.Index(p.params, n)
			if i < 0 {
				return fmt.Errorf("prox %v is on a node that is not one of its parameters", placed.op)
			}
			segments = append(segments, first+i)
		}
		if err := l.addBlock(placed.op, segments...); err != nil {
			return err
		}
	}
	return nil
}
