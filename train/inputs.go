package train

import (
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/random"
)

// inputsAmong returns the nodes that take a value from outside and are no parameters. Draw may write any of them.
func inputsAmong(nodes, params gorgonia.Nodes) (inputs gorgonia.Nodes) {
	for _, n := range nodes {
		if n.Op() == nil && !slices.Contains(params, n) {
			inputs = append(inputs, n)
		}
	}
	return inputs
}

// A drawWatch notices a Draw that keeps state of its own, without calling it. The first two batches of a measurement
// have the same progress, so if neither takes a number from its generator, they should be the same.
type drawWatch struct {
	firstIgnoredRNG bool
	first           uint64 // the checksum of the inputs, in that case
}

// watchDraw looks at a measuring batch, counted from 1, which has just been drawn from rng.
func (t *trainer) watchDraw(batch int, rng *rand.Rand) {
	if batch > 2 {
		return
	}
	next := rng.Uint64()
	ignoredRNG := next == t.streams.At(random.Measuring, batch).Uint64()
	switch {
	case batch == 1 && ignoredRNG:
		t.watch = drawWatch{firstIgnoredRNG: true, first: checksum(t.inputs)}
	case batch == 1:
		t.watch = drawWatch{}
	case ignoredRNG && t.watch.firstIgnoredRNG && checksum(t.inputs) != t.watch.first:
		t.warn("Draw gives different batches without using its rng, so it has state of its own, such as a cursor: measuring takes batches " +
			"away from training, and a resumed run will differ from an unbroken one; choose each batch with rng alone")
	}
}
