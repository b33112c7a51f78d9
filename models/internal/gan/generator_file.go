package gan

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/nlpodyssey/safetensors"
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/expr"
)

// description is the JSON under the key "saddle" in a generator file's metadata.
type description struct {
	Network string   `json:"network"` // "relu-mlp" or "custom"
	Output  string   `json:"output"`  // "tanh" or "linear", before the scale and shift
	Columns []string `json:"columns"`
	Image   [2]int   `json:"image"`
}

// Marshal returns the generator in the safetensors format: its parameters by
// name, "output.scale" and "output.shift".
func (g *Generator) Marshal(perceptron bool) ([]byte, error) {
	d := description{"custom", "linear", g.columns, g.image}
	if perceptron {
		d.Network = "relu-mlp"
	}
	if g.image != [2]int{} {
		d.Output = "tanh"
	}
	contents := map[string]gorgonia.Value{
		"output.scale": values.Wrap(g.scale, tensor.Shape{len(g.scale)}),
		"output.shift": values.Wrap(g.shift, tensor.Shape{len(g.shift)}),
	}
	for _, p := range g.network.Params {
		if contents[p.Name()] != nil {
			return nil, fmt.Errorf("two of the generator's tensors are named %s", p.Name())
		}
		contents[p.Name()] = p.Value()
	}
	tensors := map[string]safetensors.TensorView{}
	for name, value := range contents {
		shape := []uint64{}
		for _, length := range value.Shape() {
			shape = append(shape, uint64(length))
		}
		dtype := safetensors.F32
		data, err := binary.Append(nil, binary.LittleEndian, values.Elements[float32](value))
		if value.Dtype() == tensor.Float64 {
			dtype = safetensors.F64
			data, err = binary.Append(nil, binary.LittleEndian, values.Elements[float64](value))
		}
		if err == nil {
			tensors[name], err = safetensors.NewTensorView(dtype, shape, data)
		}
		if err != nil {
			return nil, err
		}
	}
	text, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	return safetensors.Serialize(tensors, map[string]string{"saddle": string(text)})
}

// Load reads what Marshal returns for a perceptron.
func Load(data []byte) (_ *Generator, err error) {
	defer expr.Catch(&err)
	var d description
	_, header, err := safetensors.ReadMetadata(data)
	if err != nil || json.Unmarshal([]byte(header.Metadata()["saddle"]), &d) != nil {
		return nil, errors.New("the model is not a GAN's generator")
	}
	if d.Network != "relu-mlp" {
		return nil, errors.New("the generator is a custom network: load its weights into your own graph")
	}
	file, err := safetensors.Deserialize(data)
	if err != nil {
		return nil, err
	}
	first, _ := file.Tensor("generator.0.weight")
	b := expr.NewBuilder(map[safetensors.DType]tensor.Dtype{safetensors.F32: tensor.Float32}[first.DType()])
	var params gorgonia.Nodes
	for i := range file.Len() - 2 {
		name := fmt.Sprintf("generator.%d.%s", i/2, []string{"weight", "bias"}[i%2])
		numbers, shape := decodeTensor(file, name)
		params = append(params, b.Input(name, numbers, shape...))
	}
	f := format{columns: d.Columns, image: d.Image}
	f.scale, _ = decodeTensor(file, "output.scale")
	f.shift, _ = decodeTensor(file, "output.shift")
	if len(f.columns) == 0 || len(f.scale) != len(f.columns) || len(f.shift) != len(f.columns) {
		return nil, errors.New("the generator's columns, scale and shift differ in length")
	}
	return NewGenerator(b, DenseLayers(params), 256, params[0].Shape()[0], &Data{format: f})
}

func decodeTensor(file safetensors.SafeTensors, name string) (numbers []float64, shape []int) {
	view, ok := file.Tensor(name)
	if !ok || view.DType() != safetensors.F32 && view.DType() != safetensors.F64 {
		panic("no float tensor " + name)
	}
	for _, length := range view.Shape() {
		shape = append(shape, int(length))
	}
	numbers = make([]float64, view.DataLen()/view.DType().Size())
	if view.DType() == safetensors.F64 {
		_, _ = binary.Decode(view.Data(), binary.LittleEndian, numbers) // the length fits
		return numbers, shape
	}
	singles := make([]float32, len(numbers))
	_, _ = binary.Decode(view.Data(), binary.LittleEndian, singles)
	values.Convert(numbers, singles)
	return numbers, shape
}
