// Package fit says how a method suits a game, for runs and for sweeps.
package fit

import (
	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/optim"
)

// WarmStart is the name of that extra, which belongs to the game and not to the method.
const WarmStart = "warm start"

// Traits returns a method's traits, with the calls of an iteration as they count on a game. In a bilinear
// game the two halves of F share no work, so those that an alternating method takes add up to one call.
// On a finite sum, each call is of the whole field.
func Traits(method optim.Method, game *models.Game) optim.Traits {
	traits := method.Traits()
	if traits.Alternating && game.Theory.Bilinear && GradientsOf(game) != FiniteSum {
		traits.Calls = 1
	}
	return traits
}

// NeedsBilinear returns a warning if a method is proven only for bilinear games and this is not known to be one, or else "".
func NeedsBilinear(method optim.Method, game *models.Game) string {
	if g, _ := method.Guarantee(1, 0); g.Assumes != "bilinear" || game.Theory.Bilinear { // one with no guarantee assumes nothing
		return ""
	}
	return method.Traits().Name + " is proven only where the players' coupling is bilinear, which is not known here; each of its iterations counts as two calls"
}
