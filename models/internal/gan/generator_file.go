package gan

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/nn"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/tensorfile"
)

// description is the JSON under the key "saddle" in a generator file's metadata.
type description struct {
	Network string   `json:"network"` // "relu-mlp", "conv", "table" or "custom"
	Output  string   `json:"output"`  // "tanh" or "linear", before the scale and shift
	Columns []string `json:"columns"`
	Image   [2]int   `json:"image"`

	// The tensors of a convolutional generator are only those that PyTorch expects, so the rest is here.
	*Convolutional
	Scale float64 `json:"scale,omitempty"`
	Shift float64 `json:"shift,omitempty"`

	Table *tableFile `json:"table,omitempty"`
}

// MarshalConvolutional returns the state of a convolutional generator's layers.
func (g *Generator) MarshalConvolutional(c Convolutional, layers *nn.Sequential) ([]byte, error) {
	state, err := layers.MarshalBinary()
	file, other := tensorfile.Decode(state)
	text, third := json.Marshal(description{"conv", "tanh", g.columns, g.image, &c, g.scale[0], g.shift[0], nil})
	if err := cmp.Or(err, other, third); err != nil {
		return nil, err
	}
	file.Metadata["saddle"], file.Metadata["torch"] = string(text), c.torch()
	return file.Encode()
}

func loadConvolutional(data []byte, d description, b expr.Builder) (*Generator, error) {
	network, layers, err := d.Generator(b, rand.New(rand.NewPCG(0, 0)))
	if err == nil {
		err = layers.UnmarshalBinary(data)
	}
	if err != nil {
		return nil, err
	}
	f := format{d.Columns, d.Image, dense.Filled(len(d.Columns), d.Shift), dense.Filled(len(d.Columns), d.Scale), nil}
	return NewGenerator(b, network, 64, d.Latent, &Data{format: f})
}

// Marshal returns any other generator in the safetensors format: its parameters by
// name, "output.scale" and "output.shift".
func (g *Generator) Marshal(perceptron bool) ([]byte, error) {
	d := description{Network: "custom", Output: "linear", Columns: g.columns, Image: g.image}
	if perceptron {
		d.Network = "relu-mlp"
	}
	if g.image != [2]int{} {
		d.Output = "tanh"
	}
	tensors := map[string]tensorfile.Tensor{}
	if g.codec == nil {
		tensors["output.scale"], tensors["output.shift"] = vector(g.scale), vector(g.shift)
	}
	for _, p := range g.network.Params {
		if _, taken := tensors[p.Name()]; taken {
			return nil, fmt.Errorf("two of the generator's tensors are named %s", p.Name())
		}
		tensors[p.Name()] = tensorfile.Of(p.Value())
	}
	if g.codec != nil {
		if d.Table = (&tableFile{codec: *g.codec}); g.codec.sizes == nil {
			d.Table.addQuantileLayers(tensors, len(g.network.Params)/2)
		} else {
			d.Network = "table"
		}
	}
	text, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	return tensorfile.File{Tensors: tensors, Metadata: map[string]string{"saddle": string(text)}}.Encode()
}

// Load reads the file of a perceptron or of a convolutional generator.
func Load(data []byte) (_ *Generator, err error) {
	defer expr.Catch(&err)
	var d description
	file, err := tensorfile.Decode(data)
	if err != nil || json.Unmarshal([]byte(file.Metadata["saddle"]), &d) != nil {
		return nil, errors.New("the model is not a GAN's generator")
	}
	if d.Network == "conv" && d.Convolutional != nil {
		return loadConvolutional(data, d, expr.NewBuilder(file.Tensors["0.weight"].Dtype))
	} else if d.Network != "relu-mlp" && d.Network != "table" {
		return nil, errors.New("the generator is a custom network: load its weights into your own graph")
	}
	f := format{columns: d.Columns, image: d.Image, scale: file.Tensors["output.scale"].Numbers, shift: file.Tensors["output.shift"].Numbers}
	if d.Table != nil {
		f.codec, err = &d.Table.codec, d.Table.restore(file.Tensors, len(d.Columns))
	} else if len(f.scale) != len(f.columns) || len(f.shift) != len(f.columns) {
		err = errors.New("the generator's columns, scale and shift differ in length")
	}
	if err != nil || len(f.columns) == 0 {
		return nil, cmp.Or(err, errors.New("the generator has no columns"))
	}
	delete(file.Tensors, "output.scale")
	delete(file.Tensors, "output.shift")
	b := expr.NewBuilder(file.Tensors["generator.0.weight"].Dtype)
	var params gorgonia.Nodes
	for i := range len(file.Tensors) {
		name := fmt.Sprintf("generator.%d.%s", i/2, []string{"weight", "bias"}[i%2])
		t, ok := file.Tensors[name]
		if !ok {
			return nil, fmt.Errorf("the generator lacks %s", name)
		}
		params = append(params, b.Input(name, t.Numbers, t.Shape...))
	}
	return NewGenerator(b, DenseLayers(params), 256, params[0].Shape()[0], &Data{format: f})
}
