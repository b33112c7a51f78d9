package train

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/machine"
)

// engine computes a game's field for training, and its losses too for measuring.
type engine struct {
	training  []gorgonia.VM // one, or one for each player's half of the field if they move in turn
	measuring gorgonia.VM
	losses    []gorgonia.Value // by player
	layers    values.State
	layout    []layerPart // of that state
}

func (e *engine) close() (err error) {
	for _, vm := range append(e.training, e.measuring) {
		err = errors.Join(err, vm.Close())
	}
	return err
}

func run(vm gorgonia.VM) error {
	vm.Reset()
	return vm.RunAll()
}

// newEngine differentiates the game. Players who share a loss share one backward pass.
func newEngine(players []models.Player, inTurn bool, o Options) (e *engine, err error) {
	values.Building.Lock()
	defer values.Building.Unlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("compiling the graph: %v", cause)
		}
	}()

	e = &engine{losses: make([]gorgonia.Value, len(players))}
	var fields, reads gorgonia.Nodes
	for i, p := range players {
		params, field := p.Params, p.Field
		if p.Loss != nil {
			reads = append(reads, gorgonia.Read(p.Loss, &e.losses[i]))
			if params = sharing(players, i); params == nil {
				continue
			}
			if field, err = models.Gradients(p.Loss, params...); err != nil {
				return nil, fmt.Errorf("player %s: %w", p.Name, err)
			}
		}
		for j, param := range params {
			gorgonia.SetDerivOf(field[j], param)
		}
		fields = append(fields, field...)
	}

	g := players[0].Params[0].Graph()
	e.layers = values.StateOf(g)
	e.layout = layoutOf(g, e.layers)
	// A machine runs nothing else, since another branch of the graph, as for validation, may share the layers' state.
	machineFor := func(outputs gorgonia.Nodes) gorgonia.VM {
		if o.Tape {
			return gorgonia.NewTapeMachine(g.SubgraphRoots(outputs...))
		}
		return machine.New(g, machine.Threads(o.Threads), machine.Only(outputs...))
	}
	e.measuring = machineFor(slices.Concat(fields, reads))
	switch {
	case inTurn:
		for _, p := range players {
			e.training = append(e.training, machineFor(gradientsOf(p.Params)))
		}
	case o.Tape:
		e.training = []gorgonia.VM{e.measuring}
	default:
		e.training = []gorgonia.VM{machineFor(fields)}
	}
	return e, nil
}

func gradientsOf(params gorgonia.Nodes) (gradients gorgonia.Nodes) {
	for _, param := range params {
		gradients = append(gradients, param.Deriv())
	}
	return gradients
}

// sharing returns the parameters of all who have player i's loss, or nil if an earlier player has it.
func sharing(players []models.Player, i int) (params gorgonia.Nodes) {
	for j, other := range players {
		if other.Loss == players[i].Loss {
			if j < i {
				return nil
			}
			params = append(params, other.Params...)
		}
	}
	return params
}

// checkPlayers returns the players with a name each.
func checkPlayers(game *models.Game) ([]models.Player, error) {
	if game == nil || len(game.Players) == 0 {
		return nil, errors.New("the game has no players")
	}
	players := slices.Clone(game.Players)
	for i := range players {
		p := &players[i]
		p.Name = cmp.Or(p.Name, fmt.Sprint("player", i+1))
		nodes := slices.Concat(p.Params, p.Field)
		if p.Loss != nil {
			nodes = append(nodes, p.Loss)
		}
		switch {
		case slices.ContainsFunc(players[:i], func(other models.Player) bool { return other.Name == p.Name }):
			return nil, fmt.Errorf("two players are named %s", p.Name)
		case len(p.Params) == 0 || slices.Contains(nodes, nil):
			return nil, fmt.Errorf("player %s has no parameters, or a nil node", p.Name)
		case (p.Loss == nil) == (p.Field == nil) || p.Field != nil && len(p.Field) != len(p.Params):
			return nil, fmt.Errorf("player %s needs either a loss, or a field for each parameter", p.Name)
		case slices.ContainsFunc(nodes, func(n *gorgonia.Node) bool { return n.Graph() != players[0].Params[0].Graph() }):
			return nil, fmt.Errorf("player %s is not on the same graph as the rest", p.Name)
		}
	}
	return players, nil
}

func solverPlayers(players []models.Player) (all []optim.Player) {
	for _, p := range players {
		player := optim.Minimize(p.Params...)
		if p.Maximize {
			player = optim.Maximize(p.Params...)
		}
		for _, prox := range p.Proxes {
			player = player.With(prox.Op, prox.On...)
		}
		all = append(all, player.WithStepFactor(cmp.Or(p.StepFactor, 1)).WithStepScales(p.StepScales))
	}
	return all
}
