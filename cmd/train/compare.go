package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/sirupsen/logrus"
	"golang.org/x/term"

	"github.com/saddle/saddle/models"
	"github.com/saddle/saddle/train"
	"github.com/saddle/saddle/train/compare"
)

func (in *invocation) compare(ctx context.Context) error {
	notHere := func(s setting) bool { return slices.Contains([]string{"opt", "eta-times", "resume", "version"}, s.key) }
	flags, err := parseFlags(in.args, slices.DeleteFunc(slices.Clone(compareSettings), notHere))
	if err != nil {
		return err
	}
	s, err := in.sources(flags)
	if err != nil {
		return badInput{err}
	}
	sweep, err := newSweep(s)
	if err != nil {
		return badInput{err}
	}
	v := s.resolve("")
	log := in.logger(v.on("quiet"))
	if sweep.Logger = log; !v.on("quiet") && !in.jsonLog {
		sweep.Progress = in.stderr
	}
	logTable(log, s.input.table)

	in.training.Store(true)
	results, err := compare.Run(ctx, sweep)
	if errors.Is(err, context.Canceled) {
		return interrupted(sweep.Command + " -out " + shellQuote(sweep.Dir))
	}
	if err != nil || sweep.Shards > 0 {
		_ = os.Remove(sweep.Dir) // only if it is still empty
		return err
	}
	log.WithField("report", filepath.Join(sweep.Dir, "report.html")).Info("compared")
	return in.printTable(results.Table, log)
}

// sweepDefaults measure often enough to tell methods apart, and to draw paths in the plane.
// They leave the methods to finish on their own.
func sweepDefaults(v values) values {
	switch {
	case gan.met(v):
		return nil
	case v.is("model", "comonotone", "polar", "global-forsaken", "dirac-gan"):
		return values{"calls": "3000", "steps": "2"}
	}
	return values{"calls": "60000", "steps": "20", "finish": "false"}
}

func newSweep(s *sources) (sweep compare.Sweep, err error) {
	maps.Copy(s.base.values, sweepDefaults(s.resolve("")))
	maps.Copy(s.base.values, keptDefaults(s.resolve("")))
	v := s.resolve("")
	opts := v.list("opts")
	if err := s.check(opts...); err != nil {
		return sweep, err
	}
	if s.flags.has("etas") && (s.flags.has("grid") || s.flags.has("eta")) {
		return sweep, errors.New("-etas lists every step to try, so it takes no -grid or -eta")
	}
	budget := func(v values) int {
		return cmp.Or(v.count("calls"), int(min(v.number("epochs")*v.number("steps"), 1e15)))
	}
	sweep = compare.Sweep{
		Calls: budget(s.resolve(opts[0])), Every: s.resolve(opts[0]).count("steps"), Seed: v.seed(), Seeds: v.count("seeds"), TuningSeeds: v.count("tuning-seeds"),
		Grid: v.count("grid"), EveryStep: v.on("every-eta"), Jobs: v.count("jobs"),
	}
	var all []values
	for _, opt := range opts {
		v := s.resolve(opt)
		entry, err := newEntry(v, s.input, sweep)
		if err != nil {
			return sweep, err
		}
		if budget(v) != sweep.Calls || v.count("steps") != sweep.Every {
			return sweep, fmt.Errorf("%s has another budget or epoch than %s, which would not be fair", opt, opts[0])
		}
		sweep.Entries, all = append(sweep.Entries, entry), append(all, v)
	}
	sweep.Config = sweepConfig(all)

	if sweep.Shard, sweep.Shards, err = shard(v, os.Getenv); err != nil {
		return sweep, err
	}
	if sweep.Shards > 0 && !v.has("out") {
		return sweep, errors.New("shards need a common folder: give -out")
	}
	sweep.Dir, err = outFolder(v["out"], v["model"]+"-compare")
	sweep.Command = "train compare -config " + shellQuote(filepath.Join(sweep.Dir, "config.yaml"))
	if sweep.EveryStep {
		sweep.Command += " -every-eta"
	}
	return sweep, err
}

func newEntry(v values, in *input, sweep compare.Sweep) (compare.Entry, error) {
	if _, err := newGame(v, in); err != nil { // which settles the tolerance
		return compare.Entry{}, err
	}
	method, err := newMethod(v)
	return compare.Entry{
		Method: method, Steps: numbers[float64](v.list("etas")), Tolerance: v.number("tol"),
		Game: func(seed uint64) (*models.Game, error) {
			seeded := maps.Clone(v)
			seeded["seed"] = fmt.Sprint(seed)
			return newGame(seeded, in)
		},
		Options: func(t compare.Trial) train.Options { // with a config.yaml that repeats the run alone
			run := maps.Clone(v)
			run["seed"], run["eta-times"], run["calls"], run["epochs"] = fmt.Sprint(t.Seed), formatNumber(t.Multiple), fmt.Sprint(sweep.Calls), ""
			run["steps"] = fmt.Sprint(max(sweep.Every/method.Traits().Calls, 1))
			if t.Step > 0 {
				run["eta"] = formatNumber(t.Step)
			}
			options := trainOptions(run)
			options.Command = "train -config config.yaml"
			return options
		},
	}, err
}

// sweepConfig writes the settings that all methods share, and then each one's own.
func sweepConfig(all []values) string {
	settings := slices.DeleteFunc(slices.Concat(recorded, compareGroup.settings), func(s setting) bool {
		return slices.Contains([]string{"opt", "eta-times", "every-eta"}, s.key) // the last changes only what is shown
	})
	for i, v := range all {
		if !v.on("finish") { // as in folders from before there was one
			all[i] = maps.Clone(v)
			delete(all[i], "finish")
		}
	}
	shared := maps.Clone(all[0])
	maps.DeleteFunc(shared, func(key, value string) bool {
		return slices.ContainsFunc(all, func(v values) bool { return v[key] != value })
	})
	sections := ""
	for _, v := range all {
		own := maps.Clone(v)
		maps.DeleteFunc(own, func(key, _ string) bool { return shared.has(key) })
		if text := encode(own, settings, "    "); text != "" {
			sections += "  " + v["opt"] + ":\n" + text
		}
	}
	if sections != "" {
		sections = "per-method:\n" + sections
	}
	return encode(shared, settings, "") + sections
}

// printTable keeps timings off standard output unless that is a terminal, so that it is the same on every run.
func (in *invocation) printTable(table [][]string, log logrus.FieldLogger) error {
	file, isFile := in.stdout.(*os.File)
	seconds := slices.Index(table[0], "seconds")
	w := tabwriter.NewWriter(in.stdout, 0, 0, 2, ' ', 0)
	for i, row := range table {
		if !isFile || !term.IsTerminal(int(file.Fd())) {
			if i > 0 {
				log.WithFields(logrus.Fields{"opt": row[0], "eta": row[1], "seconds": row[seconds]}).Info("timing")
			}
			row = slices.Delete(row, seconds, seconds+1)
		}
		if _, err := fmt.Fprintln(w, strings.Join(row, "\t")); err != nil {
			return err
		}
	}
	return w.Flush()
}
