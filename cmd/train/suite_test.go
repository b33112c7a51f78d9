package main

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/compare"
)

func TestTheLibrarysSuiteIsTheCommands(t *testing.T) {
	status, stdout, stderr := call(t, "compare", "-suite", "nonmonotone", "-opts", "arg,eg+", "-out", t.TempDir())
	results := must(compare.Run(t.Context(), compare.Sweep{
		Entries:  []compare.Entry{{Method: optim.ARG().ForExactGradients()}, {Method: optim.EGPlus().ForExactGradients()}},
		Problems: compare.Nonmonotone(), Seed: 1, Dir: t.TempDir(),
	}))
	want := strings.Join(slices.Concat(results.Table...), " ")
	if got := strings.Join(strings.Fields(stdout), " "); status != 0 || got != want {
		t.Errorf("got %s, want %s: %s", got, want, stderr)
	}
}

func TestTheGaussianSweepIsSmall(t *testing.T) {
	flags, mostBytes := "-opts gda -grid 1 -seeds 2", int64(3e6) // gda spends its whole budget, and so has the longest logs
	if long() {
		flags, mostBytes = "", 19e6
	}
	dir := t.TempDir()
	succeed(t, "compare -model gaussian-gan "+flags+" -out "+dir)
	var size int64
	err := filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			size += must(entry.Info()).Size()
		}
		return err
	})
	if err != nil || size > mostBytes {
		t.Errorf("the folder has %d bytes (%v)", size, err)
	}
}
