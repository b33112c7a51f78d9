package models

import (
	"cmp"
	"fmt"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/optim/prox"
)

// Affine is the inclusion with F(z) = Matrix·z + Offset. Its answer has the vector "solution".
type Affine struct {
	Matrix        [][]float64
	Offset, Start []float64    // nil means zeros
	Blocks        []Block      // nil means one, with no prox
	Dtype         tensor.Dtype // default float64
}

// Block is one player's run of coordinates.
type Block struct {
	Size int
	Prox prox.Operator // nil means none
}

// maxBlocks keeps the graph small enough for Gorgonia to build quickly.
const maxBlocks = 1000

// Game builds the graph.
func (c Affine) Game() (*Game, error) {
	m, err := matrixOf("matrix", c.Matrix)
	if err != nil {
		return nil, err
	}
	n := m.rows
	if err := c.fillDefaults(n); err != nil {
		return nil, err
	}
	if m.columns != n {
		return nil, fmt.Errorf("matrix must be square, but is %d×%d", n, m.columns)
	}

	b, game := newBuilder(c.Dtype), &Game{Fingerprint: fingerprint(m.data, c.Offset, c.Start)}
	var parts gorgonia.Nodes
	var ends []int
	start := 0
	for i, block := range c.Blocks {
		name := fmt.Sprint("block", i+1)
		parts = append(parts, b.vector(name, c.Start[start:start+block.Size]))
		game.Players = append(game.Players, Player{Name: name, Params: parts[i : i+1], Proxes: []Prox{{Op: block.Prox}}})
		game.Fingerprint += fmt.Sprint(" ", block.Size, block.Prox)
		start += block.Size
		ends = append(ends, start)
	}
	z := parts[0]
	if len(parts) > 1 {
		z = must(gorgonia.Concat(0, parts...))
	}
	for i, end := range ends {
		size, p := c.Blocks[i].Size, &game.Players[i]
		rows := b.input(p.Name+".matrix", m.data[(end-size)*n:end*n], size, n)
		p.Field = gorgonia.Nodes{add(mul(rows, z), b.vector(p.Name+".offset", c.Offset[end-size:end]))}
	}
	norm, iterations := m.norm()
	game.Theory = Theory{Lipschitz: norm, Calls: 2 * iterations}
	game.Answer = vectorAnswer(nil, func() []Vector { return []Vector{{Name: "solution", Values: read(parts...)}} })
	return game, nil
}

func (c *Affine) fillDefaults(n int) error {
	if c.Offset == nil {
		c.Offset = make([]float64, n)
	}
	if c.Start == nil {
		c.Start = make([]float64, n)
	}
	if len(c.Blocks) == 0 {
		c.Blocks = []Block{{Size: n}}
	}
	if len(c.Blocks) > maxBlocks {
		return fmt.Errorf("there may be at most %d blocks, not %d", maxBlocks, len(c.Blocks))
	}
	total := 0
	for i, block := range c.Blocks {
		if block.Size < 1 || block.Size > n {
			return fmt.Errorf("block %d has size %d; it must be from 1 to %d", i+1, block.Size, n)
		}
		if v, ok := block.Prox.(prox.Validator); ok {
			if err := v.Validate(block.Size); err != nil {
				return fmt.Errorf("block %d: %w", i+1, err)
			}
		}
		total += block.Size
	}
	if total != n {
		return fmt.Errorf("the blocks' sizes add up to %d, but matrix has %d rows", total, n)
	}
	return cmp.Or(checkVector("offset", c.Offset, n), checkVector("start", c.Start, n))
}
