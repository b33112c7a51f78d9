package main

import (
	"io"

	"github.com/saddle/saddle/models"
)

var l1GameModel = model{
	name: "l1game", summary: "a bilinear game with ℓ1 penalties",
	takes:    map[*setting]condition{dataFlag.setting: always, l1Flag.setting: always, finishFlag.setting: always, dimFlag.setting: generated},
	defaults: dimFlag.is(100).with(l1Flag.is(1), scaleFlag.is("data"), tolFlag.is(auto)),
	load: func(v values, _ io.Writer) (p problem, err error) {
		var file struct {
			Payoff [][]float64
			File   string // that holds the payoff instead
			B, C   []float64
		}
		payoff, err := readGame(v, &file, &file.Payoff)
		if err == nil && file.File != "" {
			payoff, err = readNamedPayoff(v, file.File, file.Payoff)
		}
		if err == nil {
			err = refusePairs(v, payoff)
		}
		p.notes = payoff.Notes
		if onFile(v) && file.B == nil && file.C == nil {
			p.notes = append(p.notes, "b and c are taken as 0, so the start, x = y = 0, is already a solution; to set them, give -data a YAML file with the keys b, c, and payoff or file")
		}
		p.game = func(v values) (*models.Game, error) {
			c, n := models.L1Game{Payoff: file.Payoff, Matrix: payoff.Matrix, B: file.B, C: file.C, Labels: payoff.Labels}, dimFlag.of(v)
			if err := checkGenerated(n, n); err != nil {
				return nil, err
			} else if n > 0 {
				c = models.RandomL1Game(n, seed(v))
			}
			c.L1, c.Scale, c.Dtype = l1Flag.of(v), scaleFlag.of(v) == "data", dtype(v)
			return c.Game()
		}
		return p, err
	},
}
