package train

import (
	"fmt"
	"math"
	"math/bits"

	"gonum.org/v1/gonum/floats"
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// atIterate calls look while the parameters hold the iterate, and then puts back them and the layers' state.
func (t *trainer) atIterate(look func() error) error {
	resume, err := t.solver.ShowIterate()
	if err != nil {
		return err
	}
	defer resume()
	restoreLayers := t.engine.layers.Keep()
	defer restoreLayers()
	return look()
}

// askGame is atIterate for the game's own functions, which should only read the parameters.
func (t *trainer) askGame(ask func() error) error {
	return t.atIterate(func() error {
		before := checksum(t.params())
		err := ask()
		if checksum(t.params()) != before {
			t.warn("a function of the game, such as Scores or Answer, wrote to the parameters, and that was undone; to constrain them, use a prox")
		}
		return err
	})
}

// callOnEpoch shows the iterate to OnEpoch. What that writes at epoch 0 becomes the start. Later, the method's state would not fit it.
func (t *trainer) callOnEpoch(e Epoch) error {
	if t.OnEpoch == nil {
		return nil
	}
	var written []float64
	err := t.atIterate(func() error {
		before := checksum(t.params())
		t.OnEpoch(e)
		if checksum(t.params()) != before {
			written = t.point()
		}
		return nil
	})
	if err != nil || written == nil {
		return err
	}
	if e.Epoch > 0 {
		return fmt.Errorf("a parameter was changed in OnEpoch, at epoch %d: constrain it with a prox, or begin another run from the new values", e.Epoch)
	}
	t.setPoint(written)
	return t.takeSnapshot(&t.good)
}

func (t *trainer) params() (all gorgonia.Nodes) {
	for _, p := range t.players {
		all = append(all, p.Params...)
	}
	return all
}

func (t *trainer) isFloat32() bool { return t.players[0].Params[0].Dtype() == gorgonia.Float32 }

// point returns what the parameters hold, in the players' order.
func (t *trainer) point() (z []float64) {
	for _, param := range t.params() {
		z = append(z, values.Floats(param.Value())...)
	}
	return z
}

func (t *trainer) setPoint(z []float64) {
	for _, param := range t.params() {
		size := sizeOf(param)
		values.Write(param.Value(), z[:size])
		z = z[size:]
	}
}

// sizeOf returns the number of coordinates in some parameters.
func sizeOf(params ...*gorgonia.Node) (size int) {
	for _, param := range params {
		size += max(param.Shape().TotalSize(), 1) // a scalar's is 0
	}
	return size
}

// nudged moves each coordinate of z by up to some share of its size, or of 1 if that is more.
func nudged(z []float64, share float64) []float64 {
	for i := range z {
		z[i] += share * max(math.Abs(z[i]), 1) * math.Sin(float64(i+1))
	}
	return z
}

// size returns the length of what the parameters hold.
func (t *trainer) size() float64 { return floats.Norm(t.point(), 2) }

// checksum tells whether the values of some nodes have changed, without a copy of them.
func checksum(nodes gorgonia.Nodes) (sum uint64) {
	const odd = 0x9e3779b97f4a7c15 // so that the product loses no bit
	add := func(word uint64) { sum = bits.RotateLeft64(sum^word, 29)*odd + 1 }
	for _, n := range nodes {
		for _, x := range values.Elements[float64](n.Value()) {
			add(math.Float64bits(x))
		}
		for _, x := range values.Elements[float32](n.Value()) {
			add(uint64(math.Float32bits(x)))
		}
		for _, x := range values.Integers(n.Value()) {
			add(uint64(x))
		}
	}
	return sum
}
