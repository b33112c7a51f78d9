package models

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dense"
	"github.com/saddle/saddle/models/internal/expr"
	"github.com/saddle/saddle/models/internal/inclusion"
	"github.com/saddle/saddle/models/internal/listing"
	"github.com/saddle/saddle/models/internal/scaling"
	"github.com/saddle/saddle/optim/prox"
)

// Affine is the inclusion with F(z) = Matrix·z + Offset. Its answer has the vector "solution".
type Affine struct {
	Matrix        [][]float64
	Offset, Start []float64 // nil means zeros
	Blocks        []Block   // nil means one, with no prox

	// Scale gives each coordinate a step to suit the size of its row and column, if those sizes differ greatly.
	Scale bool
	Dtype tensor.Dtype // default float64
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
	m, err := check.Matrix("matrix", c.Matrix)
	if err != nil {
		return nil, err
	}
	n := m.Rows
	if err := c.fillDefaults(n); err != nil {
		return nil, err
	}
	if m.Columns != n {
		return nil, fmt.Errorf("matrix must be square, but is %d×%d", n, m.Columns)
	}

	b, game := expr.NewBuilder(c.Dtype), &Game{Fingerprint: check.Fingerprint(m.Data, c.Offset, c.Start)}
	var parts gorgonia.Nodes
	var blocks []inclusion.Block
	start := 0
	for i, block := range c.Blocks {
		name := fmt.Sprint("block", i+1)
		parts = append(parts, b.Vector(name, c.Start[start:start+block.Size]))
		game.Players = append(game.Players, Player{Name: name, Params: parts[i : i+1], Proxes: []Prox{{Op: block.Prox}}})
		game.Fingerprint += fmt.Sprint(" ", block.Size, block.Prox)
		blocks = append(blocks, inclusion.Block{From: start, To: start + block.Size, Prox: cmp.Or(block.Prox, prox.None())})
		start += block.Size
	}
	z := parts[0]
	if len(parts) > 1 {
		z = expr.Must(gorgonia.Concat(0, parts...))
	}
	for i, block := range blocks {
		p := &game.Players[i]
		rows := b.Input(p.Name+".matrix", m.Data[block.From*n:block.To*n], block.To-block.From, n)
		p.Field = gorgonia.Nodes{expr.Add(expr.Mul(rows, z), b.Vector(p.Name+".offset", c.Offset[block.From:block.To]))}
	}
	problem := inclusion.New(m, c.Offset, c.Start, blocks)
	constant, residual := problem.FieldAt(make([]float64, n))
	game.Tolerance = c.tolerance(problem, m, scaling.FieldSize(constant, residual, m, c.Dtype))
	game.Notes = scaling.Cancellation(constant, residual, c.Dtype)
	game.judgeBy(problem)
	game.Theory.Bilinear = c.bilinear()
	if steps := c.stepScales(m); steps != nil {
		m, game.Theory.Calls = m.Clone(), scaling.Passes
		for i, step := range steps {
			for j := range steps {
				m.Row(i)[j] *= math.Sqrt(step) * math.Sqrt(steps[j])
			}
		}
		for i, part := range c.byBlock(steps) {
			game.Players[i].StepScales = part
		}
	}
	norm, iterations := m.Norm()
	game.Theory.Lipschitz, game.Theory.Calls = norm, game.Theory.Calls+2*iterations
	game.Answer = func() (Answer, error) {
		z := expr.Read(parts...)
		return Answer{Text: listing.Aligned(listing.Entries("solution", z)), Vectors: []Vector{{Name: "solution", Values: z}}}, nil
	}
	return game, nil
}

// bilinear reports whether the matrix is that of xᵀAy, with x and y the two blocks.
func (c Affine) bilinear() bool {
	if len(c.Blocks) != 2 {
		return false
	}
	first := c.Blocks[0].Size
	for i, row := range c.Matrix {
		for j, entry := range row {
			samePlayer := (i < first) == (j < first)
			if entry != -c.Matrix[j][i] || samePlayer && entry != 0 {
				return false
			}
		}
	}
	return true
}

func (c Affine) byBlock(v []float64) (parts [][]float64) {
	for _, block := range c.Blocks {
		parts, v = append(parts, v[:block.Size]), v[block.Size:]
	}
	return parts
}

// tolerance follows the field's size at 0, or at the start if 0 is a solution.
func (c Affine) tolerance(problem inclusion.Problem, m dense.Matrix, sizeAtZero float64) float64 {
	constant, residual := problem.FieldAt(c.Start)
	sizeAtStart := scaling.FieldSize(constant, residual, m, c.Dtype)
	return scaling.Tolerance(cmp.Or(sizeAtZero, min(sizeAtStart, scaling.Size(m.Data))))
}

// stepScales returns a step for each coordinate, or nil if one serves all.
func (c Affine) stepScales(m dense.Matrix) []float64 {
	if !c.Scale {
		return nil
	}
	sizes := dense.Zeros(m.Rows, m.Rows) // symmetric, so that a monotone field stays so
	sizes.Gonum().Apply(func(i, j int, entry float64) float64 { return math.Hypot(entry, m.Row(j)[i]) }, m.Gonum())
	steps, _ := scaling.Centred{Stored: sizes.Operator()}.Equilibrate(dense.Filled(m.Rows, 1), dense.Filled(m.Rows, 1))
	for i, part := range c.byBlock(steps) {
		if _, level := c.Blocks[i].Prox.(prox.Isotropic); level {
			copy(part, dense.Filled(len(part), slices.Min(part)))
		}
	}
	const leastRatio = 30 // of two steps, below which scaling does not pay
	if slices.Max(steps) < leastRatio*slices.Min(steps) {
		return nil
	}
	return steps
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
	return cmp.Or(check.Vector("offset", c.Offset, n), check.Vector("start", c.Start, n))
}
