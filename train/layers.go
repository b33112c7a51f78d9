package train

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
)

// A layerPart describes one tensor of the layers' state.
type layerPart struct {
	Bytes int  `json:"bytes"`
	Key   bool `json:"key,omitempty"` // of a dropout; any other part is a running statistic
}

// layoutOf describes the state of a graph's layers.
func layoutOf(g *gorgonia.ExprGraph, state values.State) (layout []layerPart) {
	keys := map[*byte]bool{}
	for _, n := range g.AllNodes() {
		if dropout := compiler.DropoutOf(n); dropout != nil {
			keys[&dropout.Key.Raw[0]] = true
		}
	}
	for _, part := range state {
		layout = append(layout, layerPart{Bytes: len(part), Key: keys[&part[0]]})
	}
	return layout
}

// layersFit reports whether the game has the layers whose state a checkpoint holds. Earlier formats give only its length, if that.
func (t *trainer) layersFit(saved header) bool {
	if saved.Layout != nil {
		return slices.Equal(saved.Layout, t.engine.layout)
	}
	return len(saved.Layers) == 0 || len(saved.Layers) == len(t.engine.layers.Bytes())
}

// adoptLayers takes what it can of the state of another revision's layers. Dropouts may have come or gone, and the running statistics are still kept.
func (t *trainer) adoptLayers(saved header) error {
	if t.layersFit(saved) {
		return t.engine.layers.Set(saved.Layers)
	}
	stored, err := splitLayers(saved.Layers, saved.Layout)
	if err != nil {
		return err
	}
	from, to := statisticsOf(stored, saved.Layout), statisticsOf(t.engine.layers, t.engine.layout)
	if slices.EqualFunc(from, to, func(a, b []byte) bool { return len(a) == len(b) }) {
		return to.Set(from.Bytes())
	}
	if len(to) > 0 {
		t.caution("the stored run had other layers, so the running statistics of batch normalisation begin anew")
	}
	return nil
}

func splitLayers(data []byte, layout []layerPart) (state values.State, err error) {
	for _, part := range layout {
		if part.Bytes < 0 || part.Bytes > len(data) {
			return nil, fmt.Errorf("the checkpoint is damaged: a layer has %d bytes of state, of which it holds %d", part.Bytes, len(data))
		}
		state, data = append(state, data[:part.Bytes]), data[part.Bytes:]
	}
	return state, nil
}

// statisticsOf leaves out the dropouts' keys.
func statisticsOf(state values.State, layout []layerPart) (statistics values.State) {
	for i, part := range layout {
		if !part.Key {
			statistics = append(statistics, state[i])
		}
	}
	return statistics
}
