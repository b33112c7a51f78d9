package train

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
)

// cursorGame takes some batches in turn. Its inputs have no values until the first is drawn.
func cursorGame(batches int) (game *models.Game, net *nn.Sequential, draws *int) {
	g, draws := G.NewGraph(), new(int)
	x := G.NewMatrix(g, G.Float64, G.WithShape(2, 2), G.WithName("x"))
	labels := G.NewVector(g, G.Int, G.WithShape(2), G.WithName("labels"))
	weight := G.NewScalar(g, G.Float64, G.WithName("weight"))
	net = must(nn.New(g, G.Float64, "net", rand.New(rand.NewPCG(1, 2)), nn.Dense{In: 2, Out: 2}, nn.Dropout{Rate: 0.1}))
	loss := must(G.Mul(weight, must(G.Mean(must(nn.CrossEntropy(must(net.Apply(x)), labels))))))
	draw := func(*rand.Rand, float64) error {
		batch := *draws % batches
		*draws++
		_ = G.Let(x, tensor.New(tensor.WithShape(2, 2), tensor.WithBacking([]float64{float64(batch), 1, -1, 2})))
		_ = G.Let(labels, tensor.New(tensor.WithBacking([]int{batch % 2, 1})))
		return G.Let(weight, 1+float64(batch))
	}
	return &models.Game{Players: []models.Player{{Params: net.Params, Loss: loss}}, Draw: draw}, net, draws
}

func TestAFolderDoesNotChangeTraining(t *testing.T) {
	for _, tape := range []bool{false, true} {
		trained := func(dir string) ([]byte, int) {
			game, net, draws := cursorGame(7)
			o := Options{Epochs: 2, Steps: 20, Tape: tape, Dir: dir, Lean: true, CheckpointEvery: time.Nanosecond}
			must(Run(t.Context(), game, optim.OG(optim.WithStep(0.01)), o))
			return must(net.MarshalBinary()), *draws
		}
		want, wantDraws := trained("")
		if got, draws := trained(t.TempDir()); !slices.Equal(got, want) || draws != wantDraws {
			t.Errorf("tape %t: a folder changed the fit, which took %d batches and not %d", tape, draws, wantDraws)
		}
	}
}

func TestAGameWithACursorResumesUnlessEdited(t *testing.T) {
	for batches := 1; batches <= 8; batches++ {
		o := Options{Dir: t.TempDir(), Tape: batches%3 == 0}
		game, _, _ := cursorGame(batches)
		for epochs := 1; epochs <= 3; epochs++ {
			if err := resumeFor(t, epochs, game, o); err != nil {
				t.Errorf("%d batches, epoch %d: %v", batches, epochs, err)
			}
			if epochs == 2 {
				game, _, _ = cursorGame(batches)
			}
		}
		game, _, _ = cursorGame(batches)
		game.Players[0].Loss = must(G.Mul(game.Players[0].Loss, G.NewConstant(1.01)))
		if err := resumeFor(t, 4, game, o); err == nil || !strings.Contains(err.Error(), "the game has changed") {
			t.Errorf("%d batches, edited: got %v", batches, err)
		}
	}
}

func TestOnlyADrawWithStateIsWarnedOf(t *testing.T) {
	cursor, _, _ := cursorGame(5)
	constant, _, _ := cursorGame(1)
	seeded, _ := autoencoder(nn.Dense{In: 2, Out: 2})
	scheduled, _ := autoencoder(nn.Dense{In: 2, Out: 2})
	draw := scheduled.Draw
	scheduled.Draw = func(_ *rand.Rand, progress float64) error {
		return draw(rand.New(rand.NewPCG(uint64(100*progress), 1)), progress)
	}
	for i, game := range []*models.Game{cursor, constant, seeded, scheduled} {
		tr := must(newTrainer(game, optim.OG(optim.WithStep(0.01)), Options{Epochs: 2, Steps: 2}))
		must(tr.end(tr.loop(t.Context())))
		warned := strings.Contains(strings.Join(tr.warnings, "\n"), "state of its own")
		if err := tr.close(); err != nil || warned != (game == cursor) {
			t.Errorf("game %d: %q, %v", i, tr.warnings, err)
		}
	}
}
