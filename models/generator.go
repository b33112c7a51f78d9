package models

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/internal/values"
)

// Generator draws samples from a GAN's generator. It is not safe for concurrent use.
type Generator struct {
	format
	network        Network
	latent, output node
	program        compiler.Program
	noise, rows    []float64
}

func newGenerator(b builder, network Network, batch, latent int, f format) (*Generator, error) {
	g := &Generator{
		format: f, network: network, latent: b.zeros("latent", batch, latent),
		noise: make([]float64, batch*latent), rows: make([]float64, batch*len(f.columns)),
	}
	var err error
	if g.output, err = network.Apply(g.latent); err != nil {
		return nil, err
	}
	if shape := g.output.Shape(); !slices.Equal(shape, []int{batch, len(f.columns)}) {
		return nil, fmt.Errorf("the generator gives shape %v, but the data needs (%d, %d)", shape, batch, len(f.columns))
	}
	if f.image != [2]int{} {
		g.output = must(gorgonia.Tanh(g.output))
	}
	g.program, err = compiler.Compile(gorgonia.Nodes{g.output}, compiler.Options{})
	return g, err
}

// Columns returns the names of the data's columns.
func (g *Generator) Columns() []string { return slices.Clone(g.columns) }

// Sample fills dst with rows in the data's own units.
func (g *Generator) Sample(dst []float64, rng *rand.Rand) error {
	for len(dst) > 0 {
		for i := range g.noise {
			g.noise[i] = rng.NormFloat64()
		}
		values.Write(g.latent.Value(), g.noise)
		if err := g.program.Run(); err != nil {
			return err
		}
		values.Read(g.rows, g.program.Output(0))
		g.restore(g.rows)
		dst = dst[copy(dst, g.rows):]
	}
	return nil
}
