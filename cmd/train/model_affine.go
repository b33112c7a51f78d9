package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim/prox"
)

var affineModel = model{
	name: "affine", summary: "a variational inequality with F(z) = matrix·z + offset, and a prox for each block",
	takes:    map[*setting]condition{dataFlag.setting: always},
	defaults: scaleFlag.is("data").with(tolFlag.is(auto)),
	check: func(v values) error {
		if !dataFlag.in(v) {
			return errors.New("-model affine needs -data, a YAML or JSON file with matrix, offset, start and blocks")
		}
		return nil
	},
	load: func(v values, _ io.Writer) (p problem, err error) {
		var file struct {
			Matrix        [][]float64
			Offset, Start []float64
			Blocks        []struct {
				Size int
				Prox string
			}
		}
		if p.notes, err = readDense(v, &file, &file.Matrix); err != nil {
			return p, err
		}
		if file.Offset == nil && file.Start == nil && len(file.Blocks) == 0 {
			p.notes = append(p.notes, "the offset is taken as 0, so the start, z = 0, is already a solution; to change that, give -data a YAML file with the keys matrix, offset and start")
		}
		var blocks []models.Block
		for i, block := range file.Blocks {
			op, err := prox.Parse(cmp.Or(block.Prox, "none"))
			if err != nil {
				return p, fmt.Errorf("%s: block %d: %w", dataFlag.of(v), i+1, err)
			}
			blocks = append(blocks, models.Block{Size: block.Size, Prox: op})
		}
		p.game = func(v values) (*models.Game, error) {
			scale := scaleFlag.of(v) == "data" && !rhoFlag.in(v) // ρ holds in the metric that it was given for
			return models.Affine{Matrix: file.Matrix, Offset: file.Offset, Start: file.Start, Blocks: blocks, Scale: scale, Dtype: dtype(v)}.Game()
		}
		return p, nil
	},
}
