package main

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

// One pixel tells the label but for a tenth of the images. All the others tell it always, by less than an attack can change.
func TestTrainingResistsTheAttack(t *testing.T) {
	const count = 200
	rng := rand.New(rand.NewPCG(1, 1))
	*data, *gradients = t.TempDir(), 1000
	*out = filepath.Join(*data, "weights")
	images, labels := []byte{0, 0, 8, 3, 0, 0, 0, count, 0, 0, 0, 4, 0, 0, 0, 4}, []byte{0, 0, 8, 1, 0, 0, 0, count}
	for i := range count {
		label := byte(rng.IntN(2))
		labels, images = append(labels, label), append(images, 255*(label^byte(i%10/9)))
		for range 15 {
			images = append(images, 120+15*label)
		}
	}
	for _, part := range []string{"train", "t10k"} {
		check(os.WriteFile(filepath.Join(*data, part+"-images"), images, 0o600))
		check(os.WriteFile(filepath.Join(*data, part+"-labels"), labels, 0o600))
	}
	if clean, attacked := run(); clean < 0.89 || attacked < 0.85 || attacked > 0.905 || len(must(os.ReadFile(*out))) == 0 {
		t.Errorf("the accuracy is %v clean and %v attacked", clean, attacked)
	}
}
