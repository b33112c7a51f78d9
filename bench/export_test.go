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

func exampleOf(t *testing.T, w work) example {
	g := w.gradient()
	runs := 0
	once := func() bool {
		runs++
		return runs == 1
	}
	if err := g.repeat(1, once); err != nil {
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
