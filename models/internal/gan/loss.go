package gan

import (
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/models/internal/autodiff"
	"github.com/saddle/saddle/models/internal/expr"
)

// Objective is a loss with its penalties, as models.GAN describes them.
type Objective struct {
	Loss                string
	R1, GradientPenalty float64
}

// Losses returns what each player minimises. The generator's is nil if it
// maximises the discriminator's, in which case one backward pass serves both.
func (c Objective) Losses(discriminator Network, data, fake, blend expr.Node) (generator, loss expr.Node) {
	onData, onFake := expr.Must(discriminator.Apply(data)), expr.Must(discriminator.Apply(fake))
	switch c.Loss {
	case "zero-sum", "non-saturating":
		loss = expr.Add(expr.Mean(expr.Softplus(expr.Neg(onData))), expr.Mean(expr.Softplus(onFake)))
	case "hinge":
		loss = expr.Add(expr.Mean(expr.ReLU(expr.Plus(1, expr.Neg(onData)))), expr.Mean(expr.ReLU(expr.Plus(1, onFake))))
	default:
		loss = expr.Sub(expr.Mean(onFake), expr.Mean(onData))
	}
	if c.R1 > 0 {
		loss = expr.Add(loss, expr.Times(c.R1/2, expr.Mean(squaredSlopes(onData, data))))
	}
	switch c.Loss {
	case "non-saturating":
		generator = expr.Mean(expr.Softplus(expr.Neg(onFake)))
	case "hinge":
		generator = expr.Neg(expr.Mean(onFake))
	case "wgan-gp":
		generator = expr.Neg(expr.Mean(onFake))
		between := expr.Add(fake, expr.Must(gorgonia.BroadcastHadamardProd(expr.Sub(data, fake), blend, nil, []byte{1})))
		slopes := expr.Must(gorgonia.Sqrt(expr.Plus(1e-12, squaredSlopes(expr.Must(discriminator.Apply(between)), between))))
		loss = expr.Add(loss, expr.Times(c.GradientPenalty, expr.Mean(expr.Square(expr.Plus(-1, slopes)))))
	}
	return generator, loss
}

// squaredSlopes returns ‖∇D‖² for each row of x, given D(x).
func squaredSlopes(scores, x expr.Node) expr.Node {
	gradients, err := autodiff.Gradients(expr.Sum(scores), x)
	if err != nil {
		panic(err)
	}
	return expr.Sum(expr.Square(gradients[0]), 1)
}
