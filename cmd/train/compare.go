package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/internal/files"
	"github.com/saddle/saddle/internal/memory"
	"github.com/saddle/saddle/train/compare"
)

func (in *invocation) compare(ctx context.Context) error {
	flags, err := in.parseSweepFlags()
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
	sweep.Logger, sweep.Progress = in.reporters(v, s.warnings)
	warnOfSize(sweep.Logger, epochsOfSweep(sweep), metricsBytes)

	in.training.Store(true)
	results, err := compare.Run(ctx, sweep)
	if errors.Is(err, context.Canceled) {
		return interrupted(resumeShareCommand(sweep, v))
	}
	if errors.Is(err, memory.ErrAtOnce) {
		err = fmt.Errorf("%w; -jobs sets how many run at once", err)
	}
	if err != nil {
		_ = os.Remove(sweep.Dir) // only if it is still empty
		return err
	}
	if sweep.Shards > 0 {
		warnOfTheRest(sweep, v)
		return nil
	}
	sweep.Logger.WithField("report", filepath.Join(sweep.Dir, "report.html")).Info("compared")
	return in.printTable(results.Table, sweep.Logger)
}

// parseSweepFlags is parseFlags for a comparison. It answers -resume with the command that does what was meant.
func (in *invocation) parseSweepFlags() (values, error) {
	withResume := allSettings().without(listed(optFlag, etaTimesFlag, versionFlag))
	flags, err := in.parseFlags(withResume.without(listed(resumeFlag)))
	if err == nil {
		return flags, nil
	}
	flags, _ = in.parseFlags(withResume) // there are none if anything else is wrong
	dir := resumeFlag.of(flags)
	_, isSweep := storedSweep(dir)
	switch {
	case dir == "":
		return nil, err
	case isSweep:
		err = fmt.Errorf("-resume is for single runs; go on with this comparison with: %s", resumeCommand(dir, flags))
	case exists(dir, files.Checkpoint):
		err = fmt.Errorf("%s is a single run; go on with: train -resume %s", dir, shellQuote(dir))
	default:
		err = fmt.Errorf("-resume is for single runs, and %s holds no comparison that this command began", dir)
	}
	return nil, badInput{err}
}

// printTable keeps timings off standard output unless that is a terminal, so that it is the same on every run.
func (in *invocation) printTable(table [][]string, log logrus.FieldLogger) error {
	seconds := slices.Index(table[0], "seconds")
	w := tabwriter.NewWriter(in.stdout, 0, 0, 2, ' ', 0)
	for i, row := range table {
		if seconds >= 0 && !in.terminal {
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
