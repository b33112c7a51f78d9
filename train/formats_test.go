package train

import (
	"errors"
	"os"
	"testing"

	"github.com/saddle/saddle/models/nn"
)

// The stored run has one epoch, a probe of its gradients, and its layers' state. Never write it again.
func TestAStoredNetworkResumesUnlessItIsEdited(t *testing.T) {
	resume := func(activation nn.Layer) error {
		o := Options{Dir: t.TempDir()}
		if err := os.CopyFS(o.Dir, os.DirFS("testdata/format3/layers")); err != nil {
			t.Fatal(err)
		}
		game, _ := autoencoder(nn.BatchNorm{Channels: 2}, nn.Dropout{Rate: 0.2}, nn.Dense{In: 2, Out: 2}, activation)
		return resumeFor(t, 2, game, o)
	}
	if err := resume(nn.Tanh{}); err != nil {
		t.Error(err)
	}
	if err := resume(nn.ReLU{}); !errors.Is(err, ErrInvalid) {
		t.Errorf("with another activation, got %v", err)
	}
}
