//go:build unix

package bench

import (
	"encoding/binary"
	"encoding/json"
	"flag"
	"os"
	"slices"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

var exportFlag = flag.String("export", "", "the file to which TestExport writes the example of the one work that -work names")

// An example gives a peer the weights and inputs of a work, and the gradients that it must get from them.
type example struct {
	Params    []array          `json:"params"`
	Inputs    map[string]array `json:"inputs"`
	Gradients []array          `json:"gradients"`
}

type array struct {
	Shape []int  `json:"shape"`
	Bytes []byte `json:"bytes"` // little-endian float32, or int64 for labels
	Whole bool   `json:"whole"`
}

func arrayOf(value G.Value) array {
	numbers := value.Data()
	labels, whole := numbers.([]int)
	if whole {
		fixed := make([]int64, len(labels))
		for i, label := range labels {
			fixed[i] = int64(label)
		}
		numbers = fixed
	}
	return array{value.Shape(), must(binary.Append(nil, binary.LittleEndian, numbers)), whole}
}

// times returns a function that is true so many times.
func times(left int) func() bool {
	return func() bool {
		left--
		return left >= 0
	}
}

func exampleOf(t *testing.T, w work) example {
	g := w.gradient()
	if err := g.repeat(1, times(1)); err != nil {
		t.Fatal(err)
	}
	e := example{Inputs: map[string]array{}}
	for _, param := range g.params {
		e.Params = append(e.Params, arrayOf(param.Value()))
		e.Gradients = append(e.Gradients, arrayOf(must(param.Grad())))
	}
	for _, input := range g.graph.Inputs() {
		if !slices.Contains(g.params, input) {
			e.Inputs[values.NameOf(input)] = arrayOf(input.Value())
		}
	}
	return e
}

// TestExport is how bench/run gets its examples.
func TestExport(t *testing.T) {
	if *exportFlag == "" {
		t.Skip("there is no -export")
	}
	content := must(json.Marshal(exampleOf(t, newWork(t, *worksFlag))))
	if err := os.WriteFile(*exportFlag, content, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestEachKindOfWorkRunsAndHasAnExample(t *testing.T) {
	for kind := range kinds {
		name := kind + "/batch=2/latent=3/hidden=5/side=8/channels=2,3/length=3/width=4/heads=2"
		if err := newWork(t, name).repeat(1, times(2)); err != nil {
			t.Errorf("%s: %v", kind, err)
		}
		for i, gradient := range exampleOf(t, newWork(t, name)).Gradients {
			if slices.Max(gradient.Bytes) == 0 {
				t.Errorf("%s: gradient %d is zero", kind, i)
			}
		}
	}
}
