package main

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/saddle/saddle/configs"
	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

const synopsis = `Min-max training with one gradient a step.

Usage:
  train [flags]                          one run; with no flags, ARG on the ring GAN
  train compare [flags]                  several methods on one model
  train sample -from DIR -n N [-seed S]  a GAN's samples, as CSV; -out DIR gives PNG files, and -out FILE.npy an array
  train predict -from DIR -data FILE     a regression's predictions, as CSV
  train list                             methods, models, losses, proxes and presets

Examples:
  train -opt arg -data grid
  train -data photos/ -image 32x32
  train -model regression -data houses.csv -target price -loss lad
  train -model matrixgame -data payoff.csv
  train compare -model l1game -opts arg,og,rg,eg,feg
  train -resume runs/20260101-120000-gan-arg -calls 40000
`

const epilogue = `
The result goes to standard output, and logs to standard error. The exit status is
0 if the run converged or spent its budget, 1 if it diverged or failed, 2 for bad
flags or input, and 130 if it was interrupted.
`

func usage() string {
	var text strings.Builder
	text.WriteString(synopsis)
	for _, g := range groups() {
		if g.title != "" {
			fmt.Fprintf(&text, "\n%s:\n", g.title)
		}
		for _, s := range g.settings {
			fmt.Fprintf(&text, "  %-26s %s\n", "-"+s.key+" "+s.argument, s.help)
		}
	}
	return text.String() + epilogue
}

func (in *invocation) list() error {
	if _, err := parseFlags(in.args, nil); err != nil {
		return err
	}
	var text strings.Builder
	line := func(kind, name, summary string) { fmt.Fprintf(&text, "%-7s %-26s %s\n", kind, name, summary) }
	for _, m := range optim.Methods() {
		line("method", m.Traits().Name, m.Traits().Summary)
	}
	for _, m := range allModels {
		line("model", m.name, m.summary)
	}
	for _, m := range allModels {
		for _, name := range m.losses {
			line("loss", name, "for -model "+m.name)
		}
	}
	for _, entry := range prox.Catalog() {
		line("prox", entry.Usage, entry.Summary)
	}
	for _, name := range presetNames() {
		data, err := configs.Presets.ReadFile(name + ".yaml")
		if err != nil {
			return err
		}
		summary, _, _ := strings.Cut(string(data), "\n")
		line("preset", name, strings.TrimPrefix(summary, "# "))
	}
	return in.print(text.String())
}

func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		release = info.Main.Version
	}
	return fmt.Sprintf("saddle %s, %s %s/%s, %s kernels\n", release, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.InstructionSet())
}
