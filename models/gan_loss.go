package models

import (
	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
	"github.com/saddle/saddle/optim/prox"
)

// GANLosses lists the values of GAN.Loss.
func GANLosses() []string {
	return []string{"zero-sum", "non-saturating", "hinge", "wasserstein", "wgan-gp"}
}

// setLosses gives the players their losses. Where the generator maximises the
// discriminator's own loss, one backward pass serves both.
func (c *GAN) setLosses(generator, discriminator *Player, data, fake, blend node) {
	onData, onFake := must(c.Discriminator.Apply(data)), must(c.Discriminator.Apply(fake))
	var loss node
	switch c.Loss {
	case "zero-sum", "non-saturating":
		loss = add(mean(softplus(neg(onData))), mean(softplus(onFake)))
	case "hinge":
		loss = add(mean(relu(plus(1, neg(onData)))), mean(relu(plus(1, onFake))))
	default:
		loss = sub(mean(onFake), mean(onData))
	}
	if c.R1 > 0 {
		loss = add(loss, times(c.R1/2, mean(squaredSlopes(onData, data))))
	}
	switch c.Loss {
	case "zero-sum":
		generator.Loss, generator.Maximize = loss, true
	case "wasserstein":
		generator.Loss, generator.Maximize = loss, true
		c.clip(discriminator)
	case "non-saturating":
		generator.Loss = mean(softplus(neg(onFake)))
	case "hinge":
		generator.Loss = neg(mean(onFake))
	case "wgan-gp":
		generator.Loss = neg(mean(onFake))
		between := add(fake, must(gorgonia.BroadcastHadamardProd(sub(data, fake), blend, nil, []byte{1})))
		slopes := must(gorgonia.Sqrt(plus(1e-12, squaredSlopes(must(c.Discriminator.Apply(between)), between))))
		loss = add(loss, times(c.GradientPenalty, mean(square(plus(-1, slopes)))))
	}
	discriminator.Loss = loss
}

// squaredSlopes returns ‖∇D‖² for each row of x, given D(x).
func squaredSlopes(scores, x node) node {
	gradients, err := Gradients(sum(scores), x)
	if err != nil {
		panic(err)
	}
	return sum(square(gradients[0]), 1)
}

// clip constrains a player to a box, and moves its start inside.
func (c *GAN) clip(p *Player) {
	box := prox.Box(-c.Clip, c.Clip)
	p.Proxes = []Prox{{Op: box}}
	for _, param := range p.Params {
		weights := read(param)
		box.Apply(weights, prox.Step{Size: 1})
		values.Write(param.Value(), weights)
	}
}
