package gan

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models/internal/expr"
)

// Generator is a network with its input, and the way back to the data's units.
type Generator struct {
	format
	network              Network
	Latent, Output       expr.Node
	Chances              expr.Node // the noise that decides a table's choices, if it has any
	program              compiler.Program
	noise, rows, decoded []float64
}

func NewGenerator(b expr.Builder, network Network, batch, latent int, d *Data) (*Generator, error) {
	g := &Generator{
		format: d.format, network: network, Latent: b.Zeros("latent", batch, latent),
		noise: make([]float64, batch*latent), rows: make([]float64, batch*d.Width()), decoded: make([]float64, batch*len(d.columns)),
	}
	var err error
	if g.Output, err = network.Apply(g.Latent); err != nil {
		return nil, err
	}
	if shape := g.Output.Shape(); !slices.Equal(shape, []int{batch, d.Width()}) {
		return nil, fmt.Errorf("the generator gives shape %v, but the data needs (%d, %d)", shape, batch, d.Width())
	}
	if d.image != [2]int{} {
		g.Output = expr.Must(gorgonia.Tanh(g.Output))
	}
	if d.codec != nil && d.codec.sizes != nil {
		const temperature = 0.5
		g.Chances = b.Zeros("chances", batch, d.Width())
		g.Output = compiler.Choose(expr.Add(g.Output, g.Chances), d.codec.sizes, temperature)
	}
	g.program, err = compiler.Compile(gorgonia.Nodes{g.Output}, compiler.Options{})
	return g, err
}

// Columns returns the names of the data's columns.
func (g *Generator) Columns() []string { return slices.Clone(g.columns) }

// Image returns the height and width of its samples, and the range of their pixels. They are zeros for other data.
func (g *Generator) Image() (size [2]int, darkest, lightest float64) {
	if g.image == [2]int{} {
		return size, 0, 0
	}
	return g.image, g.shift[0] - g.scale[0], g.shift[0] + g.scale[0]
}

// Sample fills dst with rows in the data's own units.
func (g *Generator) Sample(dst []float64, rng *rand.Rand) error {
	for len(dst) > 0 {
		for i := range g.noise {
			g.noise[i] = rng.NormFloat64()
		}
		values.Write(g.Latent.Value(), g.noise)
		if g.Chances != nil {
			g.codec.drawChances(g.rows, rng)
			values.Write(g.Chances.Value(), g.rows)
		}
		if err := g.program.Run(); err != nil {
			return err
		}
		if values.Read(g.rows, g.program.Output(0)); g.codec != nil {
			g.codec.decode(g.decoded, g.rows)
		} else {
			copy(g.decoded, g.rows)
			g.restore(g.decoded)
		}
		dst = dst[copy(dst, g.decoded):]
	}
	return nil
}
