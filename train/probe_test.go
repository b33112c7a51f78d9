package train

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

// A script is what a user may edit between two runs of min over x and max over y of weight·‖x − data‖² + xᵀy − ‖y‖²/2.
type script struct {
	dtype                             tensor.Dtype
	start, weight, target, noise      float64
	penalty, bound                    float64
	bothMinimize, unbounded, inDomain bool
	exact, quartic                    bool
	name                              string
	revision                          int
}

func firstScript(dtype tensor.Dtype) script {
	return script{dtype: dtype, start: 1, weight: 1, target: 0.5, noise: 0.2, penalty: 0.01, bound: 50}
}

// game also returns the input that holds the weight.
func (c script) game() (game *models.Game, weight *G.Node) {
	g := G.NewGraph()
	input := func(name string, x float64) *G.Node {
		n := G.NewVector(g, c.dtype, G.WithName(name), G.WithShape(2), G.WithInit(G.Zeroes()))
		values.Write(n.Value(), []float64{x, x})
		return n
	}
	times := func(a, b *G.Node) *G.Node { return must(G.HadamardProd(a, b)) }
	x, y, data, weight := input("x", c.start), input("y", 0), input("data", c.target), input("weight", c.weight)
	miss := must(G.Sub(x, data))
	if c.inDomain {
		miss = must(G.Sub(must(G.Sqrt(x)), data))
	}
	if c.quartic {
		miss = times(miss, miss)
	}
	loss := must(G.Sum(must(G.Add(times(weight, times(miss, miss)), times(y, must(G.Sub(x, times(input("half", 0.5), y))))))))
	game = &models.Game{
		Players: []models.Player{
			{Name: c.name, Params: G.Nodes{x}, Loss: loss, Proxes: []models.Prox{{Op: prox.L1(c.penalty)}}},
			{Params: G.Nodes{y}, Loss: loss, Maximize: !c.bothMinimize, Proxes: []models.Prox{{Op: prox.Box(-c.bound, c.bound)}}},
		},
		Draw: func(rng *rand.Rand, _ float64) error {
			values.Write(data.Value(), []float64{c.target, c.noise * rng.NormFloat64()})
			return nil
		},
		Revision: c.revision,
	}
	if c.exact {
		game.Draw = nil
	}
	if c.unbounded {
		game.Players[1].Proxes = nil
	}
	return game, weight
}

func resumeFor(t *testing.T, epochs int, game *models.Game, o Options) error {
	o.Epochs, o.Steps, o.Resume, o.Lean = epochs, 2, true, true
	_, err := Run(t.Context(), game, optim.OG(optim.WithStep(0.01)), o)
	return err
}

func (c script) resumeFor(t *testing.T, epochs int, o Options) error {
	game, _ := c.game()
	return resumeFor(t, epochs, game, o)
}

func TestAnEditedGameIsRefused(t *testing.T) {
	edits := map[string]func(*script){
		"loss": func(c *script) { c.weight = 1.05 }, "data": func(c *script) { c.target = 0.6 }, "formula": func(c *script) { c.quartic = true },
		"penalty": func(c *script) { c.penalty = 0.011 }, "bound": func(c *script) { c.bound = 51 },
		"no prox": func(c *script) { c.unbounded = true }, "side": func(c *script) { c.bothMinimize = true },
	}
	for i, dtype := range slices.Repeat([]tensor.Dtype{tensor.Float64, tensor.Float32, tensor.Float64}, 2) {
		first, o := firstScript(dtype), Options{Dir: t.TempDir(), Tape: i%3 == 2}
		first.inDomain, first.exact = i%3 == 2, i < 3
		if err := first.resumeFor(t, 1, o); err != nil {
			t.Fatal(err)
		}
		stored := outcome(o.Dir)
		for name, edit := range edits {
			if ofInput := name == "loss" || name == "data"; ofInput && !first.exact {
				continue // Draw may write any input
			}
			edited := first
			edit(&edited)
			if err := edited.resumeFor(t, 2, o); !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "the game has changed") || outcome(o.Dir) != stored {
				t.Fatalf("case %d, an edit of the %s: got %v", i, name, err)
			}
			copied := Options{Dir: t.TempDir(), Tape: o.Tape}
			edited.revision++
			if err := errors.Join(os.CopyFS(copied.Dir, os.DirFS(o.Dir)), edited.resumeFor(t, 2, copied)); err != nil {
				t.Errorf("case %d, an edit of the %s with a new revision: %v", i, name, err)
			}
		}
		same := first
		same.start, same.name, o.Tape = 2, "renamed", !o.Tape
		revised := same
		revised.weight, revised.revision = 2, 1
		if err := errors.Join(same.resumeFor(t, 2, o), revised.resumeFor(t, 3, o), revised.resumeFor(t, 4, o)); err != nil {
			t.Errorf("case %d: %v", i, err)
		}
		if revised.quartic = true; revised.resumeFor(t, 5, o) == nil {
			t.Errorf("case %d: an edit after a revision was accepted", i)
		}
	}
}

func TestAGameThatChangesByItselfResumes(t *testing.T) {
	c, o := firstScript(tensor.Float64), Options{Dir: t.TempDir()}
	c.exact = true
	annealed, weight := c.game()
	o.OnEpoch = func(e Epoch) { values.Write(weight.Value(), []float64{1, 1 + float64(e.Epoch)}) }
	if err := errors.Join(resumeFor(t, 1, annealed, o), resumeFor(t, 2, annealed, o), c.resumeFor(t, 3, o)); err != nil {
		t.Errorf("with a weight that OnEpoch raises: %v", err)
	}

	c.exact, o = false, Options{Dir: t.TempDir()}
	unseeded, _ := c.game()
	draw, own := unseeded.Draw, rand.New(rand.NewPCG(1, 2))
	unseeded.Draw = func(_ *rand.Rand, progress float64) error { return draw(own, progress) }
	if err := errors.Join(resumeFor(t, 1, unseeded, o), resumeFor(t, 2, unseeded, o)); err != nil {
		t.Errorf("with batches from a generator of its own: %v", err)
	}
}

func TestDropoutDoesNotHideAnEdit(t *testing.T) {
	game, o := must(layeredGAN()), Options{Dir: t.TempDir()}
	if err := errors.Join(resumeFor(t, 1, game, o), resumeFor(t, 2, game, o)); err != nil {
		t.Fatal(err)
	}
	game.Players[0].Maximize = !game.Players[0].Maximize
	if err := resumeFor(t, 3, game, o); !errors.Is(err, ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestAProbeLeavesTheGradientOfTheAnswerInTheGraph(t *testing.T) {
	var gradients [2][]float64
	for i, dir := range []string{"", t.TempDir()} {
		game := smallGame()
		must(Run(t.Context(), game, optim.OG(), Options{Epochs: 1, Dir: dir, Lean: true}))
		gradients[i] = lastGradients(game.Players[0].Params)
	}
	if !slices.Equal(gradients[0], gradients[1]) {
		t.Errorf("got %v with a folder, and %v without", gradients[1], gradients[0])
	}
}

func TestAModelWithOtherSettingsNeedsARevision(t *testing.T) {
	model, o := models.Regression{Data: datasets.Outliers(20, 2, 1), Loss: "quantile", Tau: 0.3, L1: 0.1}, Options{Dir: t.TempDir()}
	if err := resumeFor(t, 1, must(model.Game()), o); err != nil {
		t.Fatal(err)
	}
	otherTau, otherPenalty := model, model
	otherTau.Tau, otherPenalty.L1 = 0.31, 0.11
	for _, edited := range []models.Regression{otherTau, otherPenalty} {
		if err := resumeFor(t, 2, must(edited.Game()), o); !strings.Contains(fmt.Sprint(err), "raise Game.Revision") {
			t.Errorf("τ = %v and λ = %v: got %v", edited.Tau, edited.L1, err)
		}
	}
	revised := must(otherTau.Game())
	revised.Revision++
	if err := resumeFor(t, 2, revised, o); err != nil {
		t.Error(err)
	}
}
