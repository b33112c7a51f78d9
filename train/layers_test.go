package train

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	G "gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/models/nn"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/machine"
)

func filled(g *G.ExprGraph, name string, rows int, x float64) *G.Node {
	return G.NewMatrix(g, G.Float64, G.WithShape(rows, 2), G.WithName(name), G.WithInit(G.ValuesOf(x)))
}

func squaredError(a, b *G.Node) *G.Node { return must(G.Sum(must(G.Square(must(G.Sub(a, b)))))) }

// noisyFit is min ‖layer(w) − 1‖², with no Draw.
func noisyFit(layer nn.Layer, seed uint64) (*models.Game, *G.Node) {
	g := G.NewGraph()
	w, net := filled(g, "w", 1, 0), must(nn.New(g, G.Float64, "net", rand.New(rand.NewPCG(seed, 2)), layer))
	loss := squaredError(must(net.Apply(w)), filled(g, "target", 1, 1))
	return &models.Game{Players: []models.Player{{Params: G.Nodes{w}, Loss: loss}}}, w
}

// autoencoder fits a network to be the identity on Gaussian batches.
func autoencoder(layers ...nn.Layer) (*models.Game, *nn.Sequential) {
	g := G.NewGraph()
	x, net := filled(g, "x", 8, 0), must(nn.New(g, G.Float64, "net", rand.New(rand.NewPCG(1, 2)), layers...))
	draw := func(rng *rand.Rand, _ float64) error {
		for i := range values.Slice[float64](x.Value()) {
			values.Slice[float64](x.Value())[i] = rng.NormFloat64()
		}
		return nil
	}
	return &models.Game{Players: []models.Player{{Params: net.Params, Loss: squaredError(must(net.Apply(x)), x)}}, Draw: draw}, net
}

func TestDropoutConvergesOnlyAtItsSolution(t *testing.T) {
	for seed := range uint64(12) {
		rate := []float64{0.2, 0.5, 0.8}[seed%3]
		game, w := noisyFit(nn.Dropout{Rate: rate}, seed)
		o := Options{Epochs: 60, Steps: 20, Tolerance: 1e-6, Tape: seed == 1}
		if seed%4 == 3 {
			game.Sum = &models.FiniteSum{Rows: 1, Batch: 1}
		}
		if seed == 4 {
			o.Tolerance = 0 // the noise then vanishes, which is no sign of a dead network
		}
		result, err := Run(t.Context(), game, optim.OG(optim.WithStep(0.008)), o)
		for _, x := range values.Floats(w.Value()) {
			if err != nil || (result.Status == Converged) != (o.Tolerance > 0) || math.Abs(x-(1-rate)) > 1e-6 {
				t.Errorf("seed %d, rate %v: %s at %v, %v", seed, rate, result.Status, x, err)
			}
		}
	}
}

func TestARandomGraphIsSampledAndResumes(t *testing.T) {
	dropout := func(rate float64) nn.Func { return func(x *G.Node) (*G.Node, error) { return G.Dropout(x, rate) } }
	noise := func(x *G.Node) (*G.Node, error) {
		return G.Add(x, G.GaussianRandomNode(x.Graph(), G.Float64, 0, 1, 1, 2))
	}
	for i, layer := range []nn.Layer{nn.Dropout{}, dropout(0), nn.Dropout{Rate: 0.5}, dropout(0.5), nn.Func(noise)} {
		o, isRandom := Options{Dir: t.TempDir(), Steps: 1, Resume: true, Lean: true}, i >= 2
		for o.Epochs = 1; o.Epochs <= 4; o.Epochs++ {
			game, _ := noisyFit(layer, 1)
			result, err := Run(t.Context(), game, optim.OG(optim.WithStep(0.01)), o)
			if r := result.Last.Residual; err != nil || (r.Noise > 0) != isRandom {
				t.Errorf("layer %d, epoch %d: %+v, %v", i, o.Epochs, r, err)
			}
		}
	}
}

func TestAValidationBranchLeavesTrainingAlone(t *testing.T) {
	for _, method := range []optim.Method{optim.OG(optim.WithStep(0.01)), optim.EG(optim.WithStep(0.01))} {
		for _, tape := range []bool{false, true} {
			trained := func(validates bool) []byte {
				game, net := autoencoder(nn.BatchNorm{Channels: 2}, nn.Dropout{Rate: 0.2}, nn.Dense{In: 2, Out: 2})
				if g := net.Params[0].Graph(); validates {
					vm := machine.New(g, machine.EvalMode(), machine.Only(must(net.Apply(filled(g, "validation", 4, 100)))))
					game.Scores = func() ([]models.Score, error) { return nil, vm.RunAll() }
				}
				must(Run(t.Context(), game, method, Options{Epochs: 2, Steps: 3, Tape: tape}))
				return must(net.MarshalBinary())
			}
			if !slices.Equal(trained(false), trained(true)) {
				t.Errorf("%s, tape %t: the branch changed the network", method.Traits().Name, tape)
			}
		}
	}
}

func TestGorgoniasDropoutKeepsTheModeOfItsBranch(t *testing.T) {
	for _, tape := range []bool{false, true} {
		game, w := noisyFit(nn.Func(func(x *G.Node) (*G.Node, error) { return G.Dropout(x, 0.5) }), 1)
		sum := must(G.Sum(must(G.Dropout(filled(w.Graph(), "validation", 50, math.Pi), 0.37))))
		vm := machine.New(w.Graph(), machine.EvalMode(), machine.Only(sum))
		result := must(Run(t.Context(), game, optim.GDA(optim.WithStep(0.001)), Options{Epochs: 2, Steps: 1, Tape: tape, OnEpoch: func(Epoch) {
			if err := vm.RunAll(); err != nil || math.Abs(values.Floats(sum.Value())[0]-100*math.Pi) > 1e-9 {
				t.Errorf("tape %t: the validation gave %v, %v", tape, sum.Value(), err)
			}
			machine.New(w.Graph(), machine.EvalMode(), machine.Only(sum))
		}}))
		if result.Last.Residual.Noise == 0 {
			t.Errorf("tape %t: a machine for validation turned off the dropout of training", tape)
		}
	}
}

func TestARevisionMayAddOrRemoveDropout(t *testing.T) {
	norm, dense, drop := nn.BatchNorm{Channels: 2}, nn.Dense{In: 2, Out: 2}, nn.Dropout{Rate: 0.2}
	versions := [][]nn.Layer{{norm, dense}, {norm, dense, drop}, {drop, norm, dense}, {drop, norm, drop, dense}}
	statistics := func(game *models.Game) []byte {
		g := game.Players[0].Loss.Graph()
		state := values.StateOf(g)
		return statisticsOf(state, layoutOf(g, state)).Bytes()
	}
	for i, before := range versions {
		for j, after := range versions {
			if i == j {
				continue
			}
			first, _ := autoencoder(before...)
			second, _ := autoencoder(after...)
			o := Options{Dir: t.TempDir()}
			err := errors.Join(resumeFor(t, 1, first, o), resumeFor(t, 1, second, o))
			if !errors.Is(err, ErrInvalid) || !strings.Contains(err.Error(), "raise Game.Revision") {
				t.Errorf("from %d to %d: got %v", i, j, err)
			}
			second, _ = autoencoder(after...)
			second.Revision++
			if err := resumeFor(t, 1, second, o); err != nil || !slices.Equal(statistics(first), statistics(second)) {
				t.Errorf("from %d to %d with a revision: the statistics were lost, or %v", i, j, err)
			}
		}
	}
}
